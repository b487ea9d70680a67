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
        findings.source_read_in_another_layout("hub", "table", "declared"),
        "The store's source hub (table) is replaced: its folder is now read in another way (declared).",
    ),
    (
        findings.layout_drafted("hub", "forecasts: []"),
        "A layout file can say what hub holds. Save this draft as layout.yaml, fill in each ?, and add --layout "
        "layout.yaml.\n\nforecasts: []\n",
    ),
]
