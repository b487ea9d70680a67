from hubeval.wording.findings import report as findings

SENTENCES = [
    (findings.leaderboards_reused(18, 27), "The rankings of 18 of 27 evaluation sets were kept from the last run."),
    (findings.report_written("report.html", 1_234_567), "Wrote the report to report.html (1.2 MB)."),
    (
        findings.report_without_scores(),
        "The report has no scores yet. It shows who submitted what, and the forecasts themselves.",
    ),
    (findings.share_too_small(["a"]), "Left out, because the model's share is too small: a."),
    (
        findings.means_skip_undefined({"interval_coverage_95": 1200}),
        "Each mean skips the forecasts for which that score is not defined: 1,200 for 95% coverage.",
    ),
    (
        findings.compare_by_skill(),
        "Models made different forecasts, so compare them by skill, not by mean score. Skill allows for the gaps.",
    ),
    (
        findings.not_observed_yet(["Peak week", "Peak size"]),
        "Not scored, because no forecast has an observation yet: Peak week; Peak size.",
    ),
    (findings.no_truth_yet(), "There are no observations to compare the forecasts with."),
    (findings.in_no_set(["Deaths"]), "Not scored, because no forecast is in an evaluation set: Deaths."),
    (findings.no_score_applies(["Rate change"]), "Not scored, because no score applies on these scales: Rate change."),
    (
        findings.problems_of_kind("level spelling", "nothing", 12, 2),
        "Level spelling: 12 cases in 2 files, and the data was kept",
    ),
    (findings.problems_of_kind("unreadable", "file", 1, 1), "Unreadable: 1 file left out"),
    (
        findings.problems_of_kind("crossing quantiles", "forecast", 66, 3),
        "Crossing quantiles: 66 forecasts left out, in 3 files",
    ),
    (
        findings.tables_given_up(3, 12_000_000),
        "To keep the page under 12 MB, it lacks 3 tables of single locations or horizons. A chart that would need one "
        "says what it shows instead.",
    ),
    (findings.viewer_holds(3, [], 0, 9), "Forecasts are on the natural scale, and keep at most 3 digits."),
    (
        findings.viewer_holds(3, ["the 80% interval", "the rounds before 2023-04-08"], 884, 1224),
        "Forecasts are on the natural scale, and keep at most 3 digits. To keep the page small, the viewer leaves out "
        "the 80% interval and the rounds before 2023-04-08. Not shown: 884 of 1,224 forecasts.",
    ),
    (
        findings.versions_not_kept(),
        "The hub has no earlier versions of these observations, so what was known at the time cannot be shown.",
    ),
    (
        findings.versions_too_many(),
        "The truth has too many earlier versions for the page, so what was known at the time cannot be shown.",
    ),
    (
        findings.versions_unreadable(),
        "The truth's earlier versions could not be read, so what was known at the time cannot be shown.",
    ),
    (
        findings.digits_kept(7, 4, 3),
        "The leaderboard of a whole evaluation set keeps every digit. Elsewhere mean scores keep 7 digits, and ratios "
        "and shares 4 decimals, of which the last may be off by one. The rounds and pairs of one location or horizon, "
        "and the calibration of one location, keep at most 3 digits.",
    ),
    (findings.chosen_with(["--where", "horizon<=4"]), "Forecasts were chosen with --where 'horizon<=4'."),
    (findings.young_observations_left_out(28), "Observations that are less than 28 days old are left out."),
    (
        findings.scenarios_not_reported(["lockdown"]),
        "Projections for scenarios other than 'forecast' are left out: lockdown.",
    ),
    (
        findings.counted_under_both_types("quantile"),
        "Forecasts of other types were turned into quantile forecasts, and are counted under both types.",
    ),
    (findings.min_share_applies(0.5), "Models with less than 50% of a leaderboard's forecasts are left out of it."),
    (findings.sets_apply(), "Each leaderboard takes those of the scored forecasts that are in its evaluation set."),
    (
        findings.stale_models_not_reported(["ensemble-mean"]),
        "These derived models are out of date, and left out: ensemble-mean.",
    ),
    (
        findings.scales_have_gaps(),
        "A forecast has no score on a log or square-root scale if it or its observation is negative. It has no "
        "score per 100,000 if the population is not known.",
    ),
    (
        findings.trend_without_versions(),
        "This trend is from today's revised truth, because the report did not read the truth's earlier versions. "
        "Forecasters may have seen another trend, which hubeval summarise --by trend gives.",
    ),
]
