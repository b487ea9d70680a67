from datetime import date

from hubeval.wording.findings import truth as findings

FLU = ["flu"]
EARLIER = date(2024, 1, 6)
DAY = date(2024, 1, 13)
ERROR = "flu-2024-01-06.csv, line 3: the date is empty."

SENTENCES = [
    (
        findings.truth_target_guessed("flu", "admissions.csv", True),
        "admissions.csv is the truth of flu, going by its name. To choose: --truth-target TARGET.",
    ),
    (
        findings.truth_target_guessed("flu", "latest.csv", False),
        "latest.csv is the truth of flu, going by its values. To choose: --truth-target TARGET.",
    ),
    (
        findings.truth_shared_by_horizons(["1 wk ahead", "2 wk ahead"]),
        "One series is the truth of 1 wk ahead, 2 wk ahead. To choose: --truth-target TARGET.",
    ),
    (
        findings.truth_column_inferred("inc flu hosp", "flu", ["data.csv"]),
        "The truth of inc flu hosp is the column flu of data.csv. To choose: --truth FILE.",
    ),
    (
        findings.older_file_lacks_column(FLU, "2019/data.csv", "influenza"),
        "2019/data.csv has no column influenza, so it adds nothing to the truth of flu.",
    ),
    (
        findings.last_week_may_be_unfinished("flu-2024-01-10.csv", DAY),
        "flu-2024-01-10.csv is named for a day before the end of its last week, 2024-01-13, which is scored as a whole "
        "week. If it is only part of one, remove its rows.",
    ),
    (findings.truth_sheet_chosen("Cases"), "The truth is the sheet Cases of the workbook. To choose: --truth FILE."),
    (
        findings.truth_replaces_older_files(FLU, "flu-2024-01-20.csv", 3),
        "The truth is flu-2024-01-20.csv, not 3 older files. To choose: --truth FILE.",
    ),
    (
        findings.older_files_add_truth(["flu"], 2, 1200),
        "flu also has 1,200 rows from 2 older files. To choose: --truth FILE.",
    ),
    (
        findings.truth_filled_from_older_files(FLU, "flu-2024-01-20.csv", 1, 1200),
        "The truth is flu-2024-01-20.csv, plus 1,200 rows from 1 older file. To choose: --truth FILE.",
    ),
    (
        findings.newest_older_file(FLU, "flu-2024-01-20.csv", "flu-2024-01-13.csv"),
        "The last truth file before flu-2024-01-20.csv is flu-2024-01-13.csv.",
    ),
    (
        findings.older_files_give_no_version(FLU, 2, "flu-2024-W03.csv", "period"),
        "No version comes from 2 older truth files: the date of flu-2024-W03.csv names no single day. Write dates as"
        " YYYY-MM-DD.",
    ),
    (
        findings.older_file_skipped(FLU, ERROR),
        "An older truth file was skipped: flu-2024-01-06.csv, line 3: the date is empty.",
    ),
    (
        findings.daily_truth_aggregated(["Cases", "Deaths"], "sum", "week", 6),
        "The daily truth of Cases, Deaths is summed over each week to Saturday. To choose: --truth-aggregate sum, "
        "mean or last.",
    ),
    (
        findings.daily_truth_aggregated(FLU, "mean", "month", None),
        "The daily truth of flu is averaged over each month. To choose: --truth-aggregate sum, mean or last.",
    ),
    (
        findings.daily_truth_aggregated_as_asked(FLU, "last", "week", None),
        "The daily truth of flu is taken on the last day of each week.",
    ),
    (
        findings.no_whole_period(FLU, "week", 7),
        "The daily truth of flu is not used, because it has no whole week to Sunday. Give the missing days, or "
        "choose with --truth-aggregate sum, mean or last.",
    ),
    (
        findings.weekly_truth_for_months(FLU),
        "The weekly truth of flu is not used, because weeks do not add up to months. Give daily or monthly truth.",
    ),
    (
        findings.months_dated_as_forecasts(FLU),
        "The monthly truth of flu is dated by the same day of the month as the forecasts.",
    ),
    (
        findings.truth_divided_into_shares("clade prop", "clade", True),
        "The counts of clade prop are divided by their total over clade. To choose: --shares-across COLUMN.",
    ),
    (
        findings.truth_divided_into_shares("clade prop", "clade", False),
        "The amounts of clade prop are divided by their total over clade. To choose: --shares-across COLUMN.",
    ),
    (
        findings.absent_members_are_zero("clade prop", "clade"),
        "In the truth of clade prop, a clade without a row counts as 0, and a total of 0 as not observed.",
    ),
    (
        findings.total_rows_excluded("clade prop", "clade", 4),
        "Excluded 4 rows of totals over clade from the truth of clade prop.",
    ),
    (
        findings.one_member_counted("clade prop", "clade", "24A", 6),
        "Excluded 6 rows from the truth of clade prop: they count only the clade 24A, which gives no shares. Give "
        "the counts of every clade, with 0 for those not seen.",
    ),
    (
        findings.truth_respelled("clade prop", "clade", ["Other"], ["other"]),
        "In the truth of clade prop, clade is read as the hub spells it: 'Other' as 'other'.",
    ),
    (
        findings.store_has_no_truth(FLU),
        "No forecast of flu has an observation: the store holds no observations. Add them with `hubeval ingest PATH "
        "--truth FILE`.",
    ),
    (
        findings.truth_is_of_other_targets(["rsv"], FLU),
        "No forecast of rsv has an observation: the truth is only of flu. Add more with `hubeval ingest --truth FILE`.",
    ),
    (
        findings.truth_keys_differ(FLU, "location", ["DE"], ["Germany"]),
        "No forecast of flu has an observation: the forecasts' location is DE, but the truth's is Germany. Make them"
        " agree.",
    ),
    (
        findings.no_end_dates_to_match(FLU),
        "No forecast of flu has an observation, because the forecasts or the truth have no target_end_date. Name "
        "that column with --column.",
    ),
    (
        findings.no_observation_matches_all_keys(FLU),
        "No forecast of flu has an observation: no observation matches a forecast in target, location and date "
        "together.",
    ),
    (
        findings.truth_dates_differ(FLU, DAY, date(2024, 1, 14), False),
        "No forecast of flu has an observation: the first is for Saturday 2024-01-13, the nearest truth is for "
        "Sunday 2024-01-14. Check the day on which weeks end.",
    ),
    (
        findings.truth_dates_differ(FLU, DAY, EARLIER, True),
        "No forecast of flu has an observation: the first is for Saturday 2024-01-13, the nearest truth is for "
        "Saturday 2024-01-06. It may come later.",
    ),
    (
        findings.truth_dates_differ(FLU, DAY, EARLIER, False),
        "No forecast of flu has an observation: the first is for Saturday 2024-01-13, the nearest truth is for "
        "Saturday 2024-01-06. The truth lacks that week, or some of its days.",
    ),
    (
        findings.versions_from_snapshots(FLU, 12, EARLIER, "archive/flu-2024-03-23.csv"),
        "The truth of flu has 12 versions from 2024-01-06 on, in snapshots such as archive/flu-2024-03-23.csv.",
    ),
    (
        findings.versions_from_git(FLU, 12, EARLIER, "flu.csv"),
        "The truth of flu has 12 versions from 2024-01-06 on, in the git history of flu.csv.",
    ),
    (
        findings.versions_from_days("flu", 3, "week", "sum"),
        "The truth of flu has 3 versions, in which a week is the sum of its days as they were then known.",
    ),
    (
        findings.versions_from_days_differ("flu", "sum", 7.04),
        "The truth of flu has no versions, because the sum of its days is 7 times the observation. Choose with "
        "--truth-aggregate sum, mean or last.",
    ),
    (
        findings.series_too_large_to_sum(FLU),
        "The truth of flu has no versions: the time series is too large to sum each of them.",
    ),
    (
        findings.truth_may_be_another_series("flu", "the column flu of lab.csv"),
        "flu is scored against the column flu of lab.csv, though the file's name suggests other data. Name the truth "
        "with --truth FILE.",
    ),
    (
        findings.truth_passed_over("flu", "a.csv", "the column flu of data.csv"),
        "flu is scored against a.csv, but its truth may be the column flu of data.csv. Name the truth with --truth "
        "FILE.",
    ),
    (
        findings.truth_value_columns_differ("t.csv", "observation", "value"),
        "The columns observation and value of t.csv differ, and observation is taken as the truth. To take value, add "
        "--column unused=observation.",
    ),
    (
        findings.weeks_may_be_dated_by_start("t.csv", 2, date(2024, 1, 8), date(2024, 1, 10)),
        "t.csv seems to date its weeks by their first day. If so, 2 values came out before the week had ended, such as "
        "that of 2024-01-08 on 2024-01-10. Each is scored as a whole week. Remove the rows that are only part of one.",
    ),
    (
        findings.unfinished_values_repeated("flu", date(2024, 1, 13), 2),
        "Excluded 2 observations of flu for 2024-01-13: another truth file shows that the same values came out before "
        "that period had ended.",
    ),
    (findings.no_git_history(), "Git holds no usable earlier version of the truth's files. Leave out --truth-history."),
    (
        findings.series_left_in_hub(),
        "The time series is too large for the store, so its versions are read from the hub when they are needed.",
    ),
    (
        findings.snapshots_left_in_hub(90),
        "The truth has 90 snapshots, too large for the store, so its versions are read from the hub when they are "
        "needed.",
    ),
    (
        findings.snapshot_lag_inferred(FLU, 4, 4),
        "Snapshots of flu count as published 4 days after their date. To choose: --copy-lag DAYS.",
    ),
    (
        findings.snapshot_lag_inferred(FLU, 4, 11),
        "Snapshots of flu count as published 4 to 11 days after their date. To choose: --copy-lag DAYS.",
    ),
    (findings.snapshot_lag_given(FLU, 1), "Snapshots of flu count as published 1 day after their date."),
    (
        findings.snapshots_published_as_dated(FLU),
        "Snapshots of flu count as published on their date. To choose: --copy-lag DAYS.",
    ),
    (
        findings.snapshot_dates_unclear("flu.csv", 1, 3, "flu-01-02-2024.csv", "ambiguous"),
        "Skipped 1 of 3 snapshots of flu.csv: the date of flu-01-02-2024.csv can be read in two ways. Write dates as"
        " YYYY-MM-DD.",
    ),
    (
        findings.snapshot_dates_unclear("flu.csv", 1, 3, "flu-2024-01-13-final.csv", "revision"),
        "Skipped 1 of 3 snapshots of flu.csv: the date of flu-2024-01-13-final.csv is not the day of its revision. "
        "Write dates as YYYY-MM-DD.",
    ),
    (
        findings.snapshots_skipped(FLU, "flu.csv", 1, 3, ERROR),
        "Skipped 1 of 3 snapshots of flu.csv. The first is flu-2024-01-06.csv, line 3: the date is empty.",
    ),
    (
        findings.snapshots_of_another_series(FLU, "flu-rates.csv", 3),
        "Skipped 3 snapshots of flu-rates.csv, because most of its values differ from the truth.",
    ),
    (
        findings.snapshots_of_unreadable_file(ERROR),
        "Skipped the snapshots of a truth file that cannot be read: flu-2024-01-06.csv, line 3: the date is empty.",
    ),
    (
        findings.dated_files_unmatched(2, "archive/2024-01-13.csv"),
        "Skipped 2 dated files such as archive/2024-01-13.csv: no name or folder shows of which truth file they are "
        "snapshots. To use them, give --truth FOLDER.",
    ),
    (
        findings.observations_only_in_snapshots(FLU, "flu.csv", 5),
        "Excluded 5 observations that only the snapshots of flu.csv have. To score them, give the file and its "
        "snapshots with --truth.",
    ),
    (
        findings.truth_from_snapshot(FLU, DAY, "flu-2024-01-06.csv", date(2024, 1, 10)),
        "As of 2024-01-13, the truth of flu is flu-2024-01-06.csv, published on 2024-01-10.",
    ),
    (
        findings.unversioned_truth_excluded(DAY, ["rsv.csv"]),
        "The truth as of 2024-01-13 leaves out 1 file without versions: rsv.csv.",
    ),
    (
        findings.later_truth_excluded(EARLIER, "rsv.csv", DAY),
        "The truth as of 2024-01-06 leaves out rsv.csv, whose versions start on 2024-01-13. Give a later --as-of to "
        "use it.",
    ),
    (
        findings.deadline_is_forecast_date(),
        "A forecast learns from the periods that ended before its date. To choose: --lag DAYS.",
    ),
    (
        findings.deadline_from_hub([-1, 3]),
        "A forecast learns up to the hub's deadline, 1 day after or 3 days before its date. To choose: --lag DAYS.",
    ),
    (
        findings.learnt_as_known(FLU),
        "For flu, auto learnt from the truth as it stood at each deadline. To choose: --no-as-known.",
    ),
    (
        findings.learnt_as_known_in_part(FLU),
        "For flu, auto learnt from versions, or revised values where none exist. To choose: --as-known.",
    ),
    (
        findings.revised_values_stand_in(FLU),
        "Before the first version of flu and after the last, revised values count as published with the usual delay.",
    ),
    (
        findings.learnt_from_revised_values(FLU, False),
        "For flu, methods learnt from revised values, which flatters them. To choose: --as-known.",
    ),
    (
        findings.learnt_from_revised_values(FLU, True),
        "For flu, the other methods learnt from revised values, which flatters them. To choose: --as-known.",
    ),
    (
        findings.versions_date_revised_values(FLU),
        "A revised value of flu is learnt from only after its first version was published. To ignore the versions, "
        "give --no-as-known.",
    ),
    (
        findings.learnt_without_versions(FLU, False),
        "For flu, methods learnt from revised values, because the truth has no versions.",
    ),
    (
        findings.learnt_without_versions(FLU, True),
        "For flu, methods learnt from revised values, because the truth has no versions. To read them from git, run "
        "`hubeval ingest --truth-history`.",
    ),
    (
        findings.nothing_learnt_without_versions(FLU),
        "Nothing was learnt for flu, because the truth has no versions. Leave out --as-known.",
    ),
]
