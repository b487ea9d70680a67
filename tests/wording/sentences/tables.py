from hubeval.wording.findings import tables as findings

SENTENCES = [
    (
        findings.cut_levels_restored(["Net-q-2", "Net-q-97"], [0.025, 0.975], "net-q-2"),
        "The columns Net-q-2, Net-q-97 are read as the levels 0.025, 0.975. To choose: --column net-q-2.0=net-q-2.",
    ),
    (
        findings.end_dates_from_rounds("week"),
        "The horizon is read as weeks from the end of the round's week. To choose: --end-offset DAYS.",
    ),
    (
        findings.observations_in_no_category("flu", 2, "7", ["0", "1", "2", "3", "4", "5"]),
        "For 2 forecasts of flu, the observation matches no category, such as 7 beside 0, 1, 2, 3, 4 and more. "
        "Check its spelling, or list all categories with --categories.",
    ),
]
