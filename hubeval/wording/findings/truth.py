"""Findings about the truth and its versions. Most are kept in the store."""

from collections.abc import Sequence
from datetime import date

from hubeval.errors import some
from hubeval.notices import count
from hubeval.schema.dates import WEEKDAYS
from hubeval.wording.templates import choice, detail, note, warning

# Why the date in a snapshot's name does not tell its day.
DATE_PROBLEMS = {
    "ambiguous": "can be read in two ways",
    "period": "names no single day",
    "revision": "is not the day of its revision",
}
_AGGREGATE_OPTION = "--truth-aggregate sum, mean or last"


# Which file is the truth


@choice
def truth_target_guessed(target: str, file: str, by_name: bool) -> tuple[str, str]:
    clue = "name" if by_name else "values"
    return f"{file} is the truth of {target}, going by its {clue}.", "--truth-target TARGET"


@choice
def truth_column_inferred(target: str, column: str, files: Sequence[str]) -> tuple[str, str]:
    return f"The truth of {target} is the column {column} of {some(files)}.", "--truth FILE"


@warning
def truth_may_be_another_series(target: str, place: str) -> tuple[str, str]:
    return (
        f"{target} is scored against {place}, though the file's name suggests other data.",
        "Name the truth with --truth FILE.",
    )


@warning
def truth_passed_over(target: str, place: str, other_place: str) -> tuple[str, str]:
    return (
        f"{target} is scored against {place}, but its truth may be {other_place}.",
        "Name the truth with --truth FILE.",
    )


@warning
def truth_value_columns_differ(file: str, column: str, other_column: str) -> tuple[str, str]:
    return (
        f"The columns {column} and {other_column} of {file} differ, and {column} is taken as the truth.",
        f"To take {other_column}, add --column unused={column}.",
    )


@choice
def truth_shared_by_horizons(targets: Sequence[str]) -> tuple[str, str]:
    return f"One series is the truth of {some(targets)}.", "--truth-target TARGET"


@choice
def truth_sheet_chosen(sheet: str) -> tuple[str, str]:
    return f"The truth is the sheet {sheet} of the workbook.", "--truth FILE"


@choice
def truth_replaces_older_files(targets: Sequence[str], file: str, n_older: int) -> tuple[str, str]:
    return f"The truth is {file}, not {count(n_older, 'older file')}.", "--truth FILE"


@choice
def truth_filled_from_older_files(targets: Sequence[str], file: str, n_older: int, n_rows: int) -> tuple[str, str]:
    return f"The truth is {file}, plus {count(n_rows, 'row')} from {count(n_older, 'older file')}.", "--truth FILE"


@choice
def older_files_add_truth(targets: Sequence[str], n_older: int, n_rows: int) -> tuple[str, str]:
    return f"{some(targets)} also has {count(n_rows, 'row')} from {count(n_older, 'older file')}.", "--truth FILE"


@detail
def newest_older_file(targets: Sequence[str], file: str, older_file: str) -> str:
    return f"The last truth file before {file} is {older_file}."


@note
def older_files_give_no_version(targets: Sequence[str], n_files: int, first: str, date_problem: str) -> tuple[str, str]:
    return (
        f"No version comes from {count(n_files, 'older truth file')}: the date of {first} "
        f"{DATE_PROBLEMS[date_problem]}.",
        "Write dates as YYYY-MM-DD.",
    )


@detail
def older_file_lacks_column(targets: Sequence[str], file: str, column: str) -> str:
    return f"{file} has no column {column}, so it adds nothing to the truth of {some(targets)}."


@warning
def older_file_skipped(targets: Sequence[str], error: str) -> str:
    return f"An older truth file was skipped: {error}"


# From rows to observations


def _period(step: str, weekday: int | None) -> str:
    if weekday is None:
        return step
    return f"week to {WEEKDAYS[weekday - 1]}"


def _aggregated(targets: Sequence[str], how: str, step: str, weekday: int | None) -> str:
    verb = {"sum": "summed over", "mean": "averaged over", "last": "taken on the last day of"}[how]
    return f"The daily truth of {some(targets)} is {verb} each {_period(step, weekday)}."


@choice
def daily_truth_aggregated(targets: Sequence[str], how: str, step: str, weekday: int | None) -> tuple[str, str]:
    """`weekday` is the day on which weeks end, from Monday as 1."""
    return _aggregated(targets, how, step, weekday), _AGGREGATE_OPTION


@detail
def daily_truth_aggregated_as_asked(targets: Sequence[str], how: str, step: str, weekday: int | None) -> str:
    return _aggregated(targets, how, step, weekday)


@warning
def no_whole_period(targets: Sequence[str], step: str, weekday: int | None) -> tuple[str, str]:
    return (
        f"The daily truth of {some(targets)} is not used, because it has no whole {_period(step, weekday)}.",
        f"Give the missing days, or choose with {_AGGREGATE_OPTION}.",
    )


@warning
def last_week_may_be_unfinished(file: str, end: date) -> tuple[str, str]:
    return (
        f"{file} is named for a day before the end of its last week, {end}, which is scored as a whole week.",
        "If it is only part of one, remove its rows.",
    )


@warning
def weeks_may_be_dated_by_start(file: str, n_observations: int, first: date, published: date) -> tuple[str, str]:
    return (
        f"{file} seems to date its weeks by their first day. If so, {count(n_observations, 'value')} came out before "
        f"the week had ended, such as that of {first} on {published}. Each is scored as a whole week.",
        "Remove the rows that are only part of one.",
    )


@note
def unfinished_values_repeated(target: str, end: date, n_observations: int) -> str:
    return (
        f"Excluded {count(n_observations, 'observation')} of {target} for {end}: another truth file shows that the "
        "same values came out before that period had ended."
    )


@warning
def weekly_truth_for_months(targets: Sequence[str]) -> tuple[str, str]:
    return (
        f"The weekly truth of {some(targets)} is not used, because weeks do not add up to months.",
        "Give daily or monthly truth.",
    )


@note
def months_dated_as_forecasts(targets: Sequence[str]) -> str:
    return f"The monthly truth of {some(targets)} is dated by the same day of the month as the forecasts."


@choice
def truth_divided_into_shares(target: str, column: str, counts: bool) -> tuple[str, str]:
    values = "counts" if counts else "amounts"
    return f"The {values} of {target} are divided by their total over {column}.", "--shares-across COLUMN"


@note
def absent_members_are_zero(target: str, column: str) -> str:
    return f"In the truth of {target}, a {column} without a row counts as 0, and a total of 0 as not observed."


@note
def total_rows_excluded(target: str, column: str, n_rows: int) -> str:
    return f"Excluded {count(n_rows, 'row')} of totals over {column} from the truth of {target}."


@warning
def one_member_counted(target: str, column: str, member: str, n_rows: int) -> tuple[str, str]:
    return (
        f"Excluded {count(n_rows, 'row')} from the truth of {target}: they count only the {column} {member}, which "
        "gives no shares.",
        f"Give the counts of every {column}, with 0 for those not seen.",
    )


@detail
def truth_respelled(target: str, column: str, written: Sequence[str], declared: Sequence[str]) -> str:
    pairs = some(f"{old!r} as {new!r}" for old, new in zip(written, declared, strict=True))
    return f"In the truth of {target}, {column} is read as the hub spells it: {pairs}."


# Forecasts without observations


def _unobserved(targets: Sequence[str]) -> str:
    return f"No forecast of {some(targets)} has an observation"


@warning
def store_has_no_truth(targets: Sequence[str]) -> tuple[str, str]:
    return (
        f"{_unobserved(targets)}: the store holds no observations.",
        "Add them with `hubeval ingest PATH --truth FILE`.",
    )


@warning
def truth_is_of_other_targets(targets: Sequence[str], in_truth: Sequence[str]) -> tuple[str, str]:
    return (
        f"{_unobserved(targets)}: the truth is only of {some(in_truth, 3)}.",
        "Add more with `hubeval ingest --truth FILE`.",
    )


@warning
def truth_keys_differ(
    targets: Sequence[str], column: str, in_forecasts: Sequence[str], in_truth: Sequence[str]
) -> tuple[str, str]:
    return (
        f"{_unobserved(targets)}: the forecasts' {column} is {some(in_forecasts, 3)}, but the truth's is "
        f"{some(in_truth, 3)}.",
        "Make them agree.",
    )


@warning
def no_end_dates_to_match(targets: Sequence[str]) -> tuple[str, str]:
    return (
        f"{_unobserved(targets)}, because the forecasts or the truth have no target_end_date.",
        "Name that column with --column.",
    )


@warning
def no_observation_matches_all_keys(targets: Sequence[str]) -> str:
    return f"{_unobserved(targets)}: no observation matches a forecast in target, location and date together."


@warning
def truth_dates_differ(targets: Sequence[str], first: date, nearest: date, after_truth: bool) -> str:
    dates = (
        f"{_unobserved(targets)}: the first is for {first:%A %Y-%m-%d}, the nearest truth is for {nearest:%A %Y-%m-%d}."
    )
    if first.weekday() != nearest.weekday():
        return f"{dates} Check the day on which weeks end."
    if after_truth:
        return f"{dates} It may come later."
    return f"{dates} The truth lacks that week, or some of its days."


# Versions


@detail
def versions_from_snapshots(targets: Sequence[str], n_versions: int, first_day: date, newest: str) -> str:
    return (
        f"The truth of {some(targets)} has {count(n_versions, 'version')} from {first_day} on, in snapshots such as "
        f"{newest}."
    )


@detail
def versions_from_git(targets: Sequence[str], n_versions: int, first_day: date, file: str) -> str:
    return (
        f"The truth of {some(targets)} has {count(n_versions, 'version')} from {first_day} on, in the git history of "
        f"{file}."
    )


@detail
def versions_from_days(target: str, n_versions: int, step: str, how: str) -> str:
    return (
        f"The truth of {target} has {count(n_versions, 'version')}, in which a {step} is the {how} of its days as they "
        "were then known."
    )


@note
def versions_from_days_differ(target: str, how: str, ratio: float) -> tuple[str, str]:
    return (
        f"The truth of {target} has no versions, because the {how} of its days is {ratio:.2g} times the observation.",
        f"Choose with {_AGGREGATE_OPTION}.",
    )


@note
def series_too_large_to_sum(targets: Sequence[str]) -> str:
    return f"The truth of {some(targets)} has no versions: the time series is too large to sum each of them."


@warning
def no_git_history() -> tuple[str, str]:
    return "Git holds no usable earlier version of the truth's files.", "Leave out --truth-history."


@detail
def series_left_in_hub() -> str:
    return "The time series is too large for the store, so its versions are read from the hub when they are needed."


@detail
def snapshots_left_in_hub(n_snapshots: int) -> str:
    return (
        f"The truth has {count(n_snapshots, 'snapshot')}, too large for the store, so its versions are read from the "
        "hub when they are needed."
    )


@choice
def snapshot_lag_inferred(targets: Sequence[str], least_days: int, most_days: int) -> tuple[str, str]:
    lag = count(most_days, "day")
    if least_days < most_days:
        lag = f"{least_days} to {lag}"
    return f"Snapshots of {some(targets)} count as published {lag} after their date.", "--copy-lag DAYS"


@detail
def snapshot_lag_given(targets: Sequence[str], days: int) -> str:
    return f"Snapshots of {some(targets)} count as published {count(days, 'day')} after their date."


@choice
def snapshots_published_as_dated(targets: Sequence[str]) -> tuple[str, str]:
    return f"Snapshots of {some(targets)} count as published on their date.", "--copy-lag DAYS"


@note
def snapshot_dates_unclear(
    file: str, n_skipped: int, n_snapshots: int, first: str, date_problem: str
) -> tuple[str, str]:
    return (
        f"Skipped {n_skipped:,} of {count(n_snapshots, 'snapshot')} of {file}: the date of {first} "
        f"{DATE_PROBLEMS[date_problem]}.",
        "Write dates as YYYY-MM-DD.",
    )


@note
def snapshots_skipped(targets: Sequence[str], file: str, n_skipped: int, n_snapshots: int, first_error: str) -> str:
    return f"Skipped {n_skipped:,} of {count(n_snapshots, 'snapshot')} of {file}. The first is {first_error}"


@note
def snapshots_of_another_series(targets: Sequence[str], file: str, n_snapshots: int) -> str:
    return f"Skipped {count(n_snapshots, 'snapshot')} of {file}, because most of its values differ from the truth."


@note
def snapshots_of_unreadable_file(error: str) -> str:
    return f"Skipped the snapshots of a truth file that cannot be read: {error}"


@note
def dated_files_unmatched(n_files: int, first: str) -> tuple[str, str]:
    return (
        f"Skipped {count(n_files, 'dated file')} such as {first}: no name or folder shows of which truth file they "
        "are snapshots.",
        "To use them, give --truth FOLDER.",
    )


@note
def observations_only_in_snapshots(targets: Sequence[str], file: str, n_observations: int) -> tuple[str, str]:
    return (
        f"Excluded {count(n_observations, 'observation')} that only the snapshots of {file} have.",
        "To score them, give the file and its snapshots with --truth.",
    )


# The truth as of a day


@note
def truth_from_snapshot(targets: Sequence[str], day: date, snapshot: str, published: date) -> str:
    return f"As of {day}, the truth of {some(targets)} is {snapshot}, published on {published}."


@warning
def unversioned_truth_excluded(day: date, files: Sequence[str]) -> str:
    return f"The truth as of {day} leaves out {count(len(files), 'file')} without versions: {some(files)}."


@warning
def later_truth_excluded(day: date, file: str, first_day: date) -> tuple[str, str]:
    return (
        f"The truth as of {day} leaves out {file}, whose versions start on {first_day}.",
        "Give a later --as-of to use it.",
    )


# What a model learns from


@choice
def deadline_is_forecast_date() -> tuple[str, str]:
    return "A forecast learns from the periods that ended before its date.", "--lag DAYS"


@choice
def deadline_from_hub(lags: Sequence[int]) -> tuple[str, str]:
    """A lag is the days from the deadline to the forecast's date."""
    offsets = [f"{count(-lag, 'day')} after" if lag < 0 else f"{count(lag, 'day')} before" for lag in lags[:3]]
    return f"A forecast learns up to the hub's deadline, {' or '.join(offsets)} its date.", "--lag DAYS"


@choice
def learnt_as_known(targets: Sequence[str], learner: str = "auto") -> tuple[str, str]:
    return f"For {some(targets, 3)}, {learner} learnt from the truth as it stood at each deadline.", "--no-as-known"


@choice
def learnt_as_known_in_part(targets: Sequence[str], learner: str = "auto") -> tuple[str, str]:
    return f"For {some(targets, 3)}, {learner} learnt from versions, or revised values where none exist.", "--as-known"


@detail
def revised_values_stand_in(targets: Sequence[str]) -> str:
    return (
        f"Before the first version of {some(targets, 3)} and after the last, revised values count as published with "
        "the usual delay."
    )


@choice
def learnt_from_revised_values(targets: Sequence[str], beside_auto: bool) -> tuple[str, str]:
    methods = "the other methods" if beside_auto else "methods"
    return f"For {some(targets, 3)}, {methods} learnt from revised values, which flatters them.", "--as-known"


@detail
def versions_date_revised_values(targets: Sequence[str]) -> tuple[str, str]:
    return (
        f"A revised value of {some(targets, 3)} is learnt from only after its first version was published.",
        "To ignore the versions, give --no-as-known.",
    )


@note
def learnt_without_versions(targets: Sequence[str], in_git: bool) -> tuple[str, str]:
    sentence = f"For {some(targets, 3)}, methods learnt from revised values, because the truth has no versions."
    if in_git:
        return sentence, "To read them from git, run `hubeval ingest --truth-history`."
    return sentence, ""


@warning
def nothing_learnt_without_versions(targets: Sequence[str]) -> tuple[str, str]:
    return f"Nothing was learnt for {some(targets, 3)}, because the truth has no versions.", "Leave out --as-known."
