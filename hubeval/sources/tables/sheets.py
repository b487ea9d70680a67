"""Workbooks that hold forecasts on one sheet and observations on another."""

from collections.abc import Sequence
from dataclasses import replace
from enum import Enum, auto

from hubeval.files.header import MOST_TITLE_LINES, find_header
from hubeval.files.inputs import InputFile
from hubeval.files.problems import BadFileError
from hubeval.files.workbook import sheet_texts
from hubeval.options.data import ReadOptions
from hubeval.schema.periods import PERIOD_COLUMNS
from hubeval.schema.targets import words_of
from hubeval.sources.columns import KNOWN, TRUTH_ALIASES, standard_names
from hubeval.sources.dialects import called
from hubeval.sources.tables.roles import ITEMS, ColumnRoles

_OBSERVED = {"truth", "obs", "observed", "observations", "actual", "actuals", "reported"}
_ONLY_IN_FORECASTS = {"model", "forecast_date", "horizon", "output_type_id", "interval_range", "lower", *ITEMS}


class _Role(Enum):
    """What a sheet holds, going by its name and its header."""

    TRUTH = auto()
    # It can only be forecasts, and they lack their observations.
    UNOBSERVED = auto()
    # A bare `value` by date, which may be forecasts or truth.
    SERIES = auto()
    # Any other forecasts.
    FORECASTS = auto()
    NEITHER = auto()


def two_sheets(file: InputFile, options: ReadOptions) -> tuple[InputFile, InputFile] | None:
    """The forecasts and the truth of a workbook that has one sheet of each."""
    try:
        with open(file.path, "rb") as workbook:
            sheets = sheet_texts(workbook, MOST_TITLE_LINES + 1)
        headers = {name: find_header(text, KNOWN)[0].names for name, text in sheets.items() if text.strip(b',"\n')}
    except (BadFileError, OSError):
        return None  # Reading it will say what is wrong.
    roles = {name: _role(name, columns, options) for name, columns in headers.items()}
    if _Role.TRUTH in roles.values():
        truth_role = _Role.TRUTH
    elif _Role.UNOBSERVED in roles.values():
        truth_role = _Role.SERIES
    else:
        return None
    truth = [name for name, role in roles.items() if role is truth_role]
    forecasts = [name for name, role in roles.items() if role not in (truth_role, _Role.NEITHER)]
    if len(forecasts) != 1 or len(truth) != 1:
        return None
    return replace(file, sheet=forecasts[0]), replace(file, name=f"{file.name}, sheet {truth[0]}", sheet=truth[0])


def _role(sheet: str, columns: Sequence[str], options: ReadOptions) -> _Role:
    columns = [options.renames().get(name, name) for name in columns if not name.startswith("_")]
    as_truth = set(standard_names(columns, TRUTH_ALIASES).values())
    observes = "observed" in as_truth or set(called("observed")) & as_truth
    try:
        names = set(ColumnRoles(options).columns(columns).values())
    except BadFileError:
        return _Role.TRUTH if observes else _Role.NEITHER
    if names & _ONLY_IN_FORECASTS or any(name.startswith("_") for name in names):
        return _Role.FORECASTS if "observed" in names else _Role.UNOBSERVED
    if observes and _OBSERVED.intersection(words_of(sheet)):
        return _Role.TRUTH
    dated = as_truth & {"target_end_date", *called("target_end_date"), *PERIOD_COLUMNS}
    if dated and "value" in columns and "observed" not in names:
        return _Role.SERIES
    return _Role.FORECASTS
