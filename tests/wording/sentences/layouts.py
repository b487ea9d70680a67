from datetime import date

from hubeval.wording.findings import layouts as findings

SENTENCES = [
    (
        findings.end_dates_from_horizons(["flu"], "week"),
        "The horizons of flu are taken to count weeks from the round's date. To choose: step in the layout file.",
    ),
    (
        findings.step_assumed_despite_daily_truth(["flu"], "week"),
        "The horizons of flu are taken to count weeks, like the rounds, but the truth is daily. In the layout file, "
        "give the forecasts `step: week` or `step: day`.",
    ),
    (
        findings.horizons_from_end_dates(["flu"], "day"),
        "The horizons of flu are the days from the round's date to the end date. To choose: step in the layout file.",
    ),
    (
        findings.rounds_may_be_split(5, date(2030, 1, 6), date(2030, 1, 7), "monday"),
        "Models that date their forecasts 2030-01-06 are not compared with those that date them 2030-01-07. Rounds are "
        "split like this 5 times. If each week is one round, give the forecasts `round_day: monday` in the layout "
        "file.",
    ),
    (
        findings.source_read_in_another_layout("hub", "table", "declared"),
        "The store's source hub (table) is replaced: its folder is now read in another way (declared).",
    ),
    (
        findings.layout_drafted("hub", "forecasts: []"),
        "A layout file can say what hub holds. Save this draft as layout.yaml, fill in each ?, and add --layout "
        "layout.yaml.\n\nforecasts: []\n",
    ),
]
