from datetime import date

from hubeval.wording.findings import peaks as findings

BOTH = ["size", "week"]
FIRST = date(2024, 11, 23)
LAST = date(2025, 5, 31)

TELL = "a column `season` in the forecasts and the truth, or `windows` under `peaks` in a layout file."

SENTENCES = [
    (
        findings.season_of_rounds_inferred(BOTH, "2024/25", FIRST, LAST),
        f"The season 2024/25 of size, week is taken to be the rounds from 2024-11-23 to 2025-05-31. To choose: {TELL}",
    ),
    (
        findings.season_may_be_another(BOTH, "2024", FIRST, FIRST),
        "The truth of size, week for the season 2024 scores the round of 2024-11-23, which may be of another season. "
        f"To settle it, give {TELL}",
    ),
    (
        findings.seasons_cut_in_august(BOTH, [date(2025, 8, 2)]),
        "The rounds of size, week have no off-season, so a new season is taken to begin on 1 August, with 2025-08-02. "
        f"If it begins in another month, some rounds are scored against the wrong season. To settle it, give {TELL}",
    ),
    (
        findings.undated_truth_of_long_season(BOTH, FIRST, LAST),
        "The truth of size, week has no date, and scores the rounds from 2024-11-23 to 2025-05-31, which may be of "
        f"two seasons. To settle it, give {TELL}",
    ),
    (
        findings.dated_truth_placed(BOTH, date(2025, 2, 1), FIRST, LAST),
        "The truth of size, week in the season of 2025-02-01 scores the rounds from 2024-11-23 to 2025-05-31. "
        f"To choose: {TELL}",
    ),
    (
        findings.dated_truth_of_other_season(BOTH, ["2024-01-06"]),
        "The truth of size, week is not used on 1 date of no season that is forecast: 2024-01-06. If it is of such a "
        "season, replace its date with a column `season`.",
    ),
    (
        findings.several_dated_truths_in_season(BOTH, ["2024/25"], 2),
        "The truth of size, week is not used where a series has different values within one season: 2 times, in "
        "2024/25. Keep one value for each season, or give it by forecast_date.",
    ),
    (
        findings.peak_week_is_no_category(["week"], ["31/12/2022"], "2022-12-24"),
        "The truth of week has 1 week that no forecast names: 31/12/2022. The forecasts' weeks are like 2022-12-24. "
        "Write them so in the truth, and check the day of the week.",
    ),
    (
        findings.peaks_derived(BOTH, "flu", FIRST, LAST, 53, 0),
        "The truth of size, week is the peak of flu from 2024-11-23 to 2025-05-31, in 53 series.",
    ),
    (
        findings.peaks_derived(["size"], "flu", FIRST, LAST, 53, 2),
        "The truth of size is the peak of flu from 2024-11-23 to 2025-05-31, in 53 series. In 2, weeks tie, and "
        "each of them counts.",
    ),
    (
        findings.peak_window_open(BOTH, "flu", FIRST, LAST),
        "No truth yet for size, week from 2024-11-23 to 2025-05-31: flu has not been observed to the end.",
    ),
    (
        findings.peak_window_has_gaps(BOTH, "flu", FIRST, LAST, 2, ["25", "65+"], FIRST),
        "No truth for size, week from 2024-11-23 to 2025-05-31 in 2 series: flu lacks weeks that might be the peak,"
        " such as 2024-11-23 in 25, 65+. Give those weeks with `hubeval ingest --truth FILE`, or shorten the window"
        " in the layout's `peaks`.",
    ),
    (
        findings.rounds_outside_windows(BOTH, ["2023-11-25", "2023-12-02"]),
        "No truth for size, week in 2 rounds outside every season's window: 2023-11-25, 2023-12-02. Add that season"
        " to `windows` in the layout's `peaks`.",
    ),
    (
        findings.peak_has_no_truth(BOTH),
        "No forecast of size, week has an observation. To derive a peak from a weekly target, give `ingest --layout"
        " FILE` a file with `peaks: [{of: WEEKLY TARGET, size: TARGET, week: TARGET, windows: [[FIRST WEEK, LAST "
        "WEEK]]}]`. Or give the peaks with --truth FILE.",
    ),
    (
        findings.season_of_truth_matched(BOTH, "2024/25", FIRST, LAST),
        "The truth of size, week for 2024/25 scores the rounds from 2024-11-23 to 2025-05-31.",
    ),
    (
        findings.season_not_understood(BOTH, "last"),
        "The truth of size, week for the season 'last' is not used, because that names no year or winter. Write it "
        "like 2024/25, or 2024.",
    ),
    (
        findings.season_is_one_of_two_years(BOTH, "2024"),
        "The truth of size, week for the season 2024 is not used, because the rounds' season may lie in two years. "
        "Write 2023/2024 or 2024/2025, or give the forecasts the same column `season`.",
    ),
    (
        findings.season_has_several_windows(BOTH, "2024", 2),
        "The truth of size, week for the season 2024 is not used, because that has 2 windows. Give it by "
        "forecast_date, or leave it to be derived.",
    ),
    (
        findings.undated_truth_placed(BOTH, ["2024/25"]),
        "The truth of size, week has no date, and is taken to be of 2024/25. If it is not, add a column `season` to"
        " its file.",
    ),
    (
        findings.undated_truth_of_unknown_season(BOTH, ["2023/24", "2024/25"]),
        "The truth of size, week is not used: it has no date, and the forecasts are of 2023/24, 2024/25. Add a "
        "column `season` to its file, with values such as 2024/25.",
    ),
    (
        findings.undated_truth_of_other_season(BOTH, FIRST),
        "The truth of size, week is not used: its peak, in the week of 2024-11-23, is of no season that is forecast.",
    ),
    (
        findings.weeks_before_peak_in_hindsight(),
        "When the peak came is known only in hindsight. A ranking of the forecasts before it favours a model that "
        "always expects a later peak.",
    ),
    (
        findings.targets_without_peak_week(["flu"]),
        "Left out flu: only a peak whose week is known has weeks_before_peak.",
    ),
    (
        findings.one_peak_for_all_rounds(),
        "All rounds of a season forecast the same peak, so they are not separate evidence. The intervals are too "
        "narrow, and a difference that is clear here may not hold in another season.",
    ),
    (
        findings.ranked_before_peak(),
        "Forecasts of a peak that were made before its week are ranked apart from the later ones. That choice is "
        "made in hindsight, and favours a model that always expects a later peak.",
    ),
    (
        findings.forecasts_around_peak("size", 3328, 5682, 4),
        "Of the scored forecasts of size, 3,328 were made before the peak's week, and 5,682 in it or later. For 4, "
        "that week is not known.",
    ),
]
