"""Findings from fetching, reading and validating the forecasts of a hub or a table. A store may keep them."""

from collections.abc import Sequence

from hubeval.errors import some
from hubeval.notices import count
from hubeval.schema.periods import ISO, MMWR, MONTH
from hubeval.wording.templates import choice, note, warning

_PERIOD_ENDS = {MMWR: "their Saturday", ISO: "their Sunday", MONTH: "their last day"}
_WEEK_COLUMNS = {"epiweek": MMWR, "isoweek": ISO}
_END_OFFSET = "--end-offset DAYS"
_GIVE_TRUTH = "Give the right one with --truth FILE --truth-target TARGET."

# Fetching and validating


@note
def hub_fetched(url: str, commit: str, folder: str, n_files: int) -> str:
    return f"Fetched {url} at {commit[:10]} into {folder}: {count(n_files, 'file')}."


@note
def checkout_up_to_date(folder: str, commit: str) -> str:
    return f"{folder} is up to date, at {commit[:10]}."


@note
def checkout_updated(
    folder: str, old_commit: str, new_commit: str, n_added: int, n_changed: int, n_removed: int
) -> str:
    return (
        f"Updated {folder} from {old_commit[:10]} to {new_commit[:10]}. "
        f"Files: {n_added:,} added, {n_changed:,} changed, {n_removed:,} removed."
    )


@note
def truth_history_fetched(folder: str, n_versions: int) -> tuple[str, str]:
    return (
        f"{folder} holds {count(n_versions, 'version')} of the truth's files.",
        "Read them with ingest --truth-history.",
    )


@warning
def submodules_not_fetched(paths: Sequence[str]) -> tuple[str, str]:
    return (
        f"Git submodules are not fetched, so ingest will find nothing in {some(paths, 20)}.",
        "Clone the hub with `git clone --recurse-submodules`, and ingest that folder.",
    )


# Rounds and end dates


@choice
def daily_rounds_inferred() -> tuple[str, str]:
    return "There is a round every day, so daily targets keep their forecast dates.", "--round-dates monday"


@choice
def end_dates_shifted(targets: Sequence[str], days: int) -> tuple[str, str]:
    """For forecasts that give no end date. `days` is the shift in the submissions that give one."""
    side = "after" if days > 0 else "before"
    shift = f"{count(abs(days), 'day')} {side} their horizon"
    return f"Forecasts of {some(targets)} end {shift}, as dated ones do.", _END_OFFSET


@choice
def end_dates_on_weekday(targets: Sequence[str], weekday: str) -> tuple[str, str]:
    return f"Forecasts of {some(targets)} end on the {weekday} before their horizon, like the truth.", _END_OFFSET


@choice
def end_dates_on_day_of_month(targets: Sequence[str], day: str) -> tuple[str, str]:
    """`day` is `first` or `last`."""
    return f"Forecasts of {some(targets)} are dated by the {day} day of the month, like the truth.", _END_OFFSET


@note
def periods_read_as_dates(column: str, calendar: str, into: str) -> str:
    return f"The column {column} is read as {calendar}, dated by {_PERIOD_ENDS[calendar]}, for the {into}."


@choice
def period_calendar_inferred(column: str, calendar: str) -> tuple[str, str]:
    options = [f"--column {name}={column}" for name, other in _WEEK_COLUMNS.items() if other != calendar]
    return f"The column {column} is read as {calendar}, dated by {_PERIOD_ENDS[calendar]}.", " or ".join(options)


@note
def round_from_file_names(example: str) -> str:
    return f"The column round is taken from the file names, such as {example}."


@note
def forecast_date_from_file_names(example: str) -> str:
    return f"The forecast_date is taken from the file names, such as {example}."


# The columns of a table


@choice
def models_from_folders(models: Sequence[str]) -> tuple[str, str]:
    return f"Each folder is read as a model: {some(models)}.", "--model NAME"


@choice
def models_from_columns(models: Sequence[str]) -> tuple[str, str]:
    return f"The table has these models side by side: {some(models)}.", "--model NAME"


@choice
def median_assumed(headings: Sequence[str], column: str, model: str | None) -> tuple[str, str]:
    """`headings` are as written. `column` is the first as `--column` takes it, and `model` is whose it is."""
    mean = f"{model}-mean" if model else "mean"
    return f"The value between the bounds ({some(headings, 3)}) is read as the median.", f"--column {mean}={column}"


@note
def levels_in_percent() -> str:
    return "Quantile levels above 1 are read as per cent."


@note
def levels_without_values(n_forecasts: int) -> str:
    return f"Some levels have no value in {count(n_forecasts, 'forecast')}. A forecast is scored on the levels it has."


@note
def bins_read_as_categories() -> tuple[str, str]:
    return (
        "An observation is scored in the bin that holds it.",
        "For FluSight's own score, use --metric multibin_log_score.",
    )


@note
def keys_respelled(column: str, written: Sequence[str], read_as: Sequence[str]) -> str:
    changes = [f"{old} as {new}" for old, new in zip(written, read_as, strict=True)]
    return f"Letter case and leading zeros are ignored in {column}: read {some(changes, 3)}."


@warning
def columns_not_read(columns: Sequence[str]) -> tuple[str, str]:
    return f"These columns are not read: {some(columns, 8)}.", "To read one, name it with --column."


@warning
def numbers_read_as_keys(columns: Sequence[str], likely_role: str) -> tuple[str, str]:
    """`likely_role` is the standard column that the first of them may be meant for."""
    return (
        f"The numbers in {some(columns)} are read as part of the forecast unit, and are not scored.",
        f"If they are something else, say so, as in --column {likely_role}={columns[0]}. To choose the unit: --unit.",
    )


@warning
def several_points_per_task(column: str) -> tuple[str, str]:
    return (
        f"The rows are read as point forecasts, several for each task, which differ only in {column}.",
        f"If they are quantiles or samples, add --column quantile_level={column} or --column sample_id={column}.",
    )


@warning
def truth_read_as_forecasts(file: str) -> tuple[str, str]:
    return f"{file} is read as point forecasts.", "If it is truth, give it with --truth."


# Truth in files that a hubverse hub has named as it liked


@choice
def truth_file_inferred(target: str, files: Sequence[str], clue: str) -> tuple[str, str]:
    """`clue` is the part of the file that showed it: `name`, `columns` or `values`."""
    return f"The truth of {target} is taken from {some(files)}, going by its {clue}.", "--truth FILE"


@warning
def truth_file_fits_several_targets(target: str, files: Sequence[str], candidates: Sequence[str]) -> tuple[str, str]:
    sentence = f"The truth of {target} may be in {some(files)}, but nothing tells {some(candidates)} apart there."
    return sentence, _GIVE_TRUTH


@warning
def truth_candidates_disagree(target: str, files: Sequence[str]) -> tuple[str, str]:
    return f"The truth of {target} may be in {some(files)}, but they disagree.", _GIVE_TRUTH
