"""Workbooks that hold forecasts on one sheet and observations on another."""

from collections.abc import Sequence
from dataclasses import replace

from hubeval.files.header import MOST_TITLE_LINES, find_header
from hubeval.files.inputs import InputFile
from hubeval.files.problems import BadFileError
from hubeval.files.workbook import sheet_texts
from hubeval.options.data import ReadOptions
from hubeval.schema.targets import words_of
from hubeval.sources.columns import KNOWN, TRUTH_ALIASES, standard_names
from hubeval.sources.dialects import called
from hubeval.sources.key_columns import PERIOD_COLUMNS
from hubeval.sources.tables.roles import ITEMS, ColumnRoles

_OBSERVED = {"truth", "obs", "observed", "observations", "actual", "actuals", "reported"}
_ONLY_IN_FORECASTS = {"model", "forecast_date", "horizon", "output_type_id", "interval_range", "lower", *ITEMS}


def two_sheets(file: InputFile, options: ReadOptions) -> tuple[InputFile, InputFile] | None:
    """The forecasts and the truth of a workbook that has one sheet of each."""
    try:
        with open(file.path, "rb") as workbook:
            sheets = sheet_texts(workbook, MOST_TITLE_LINES + 1)
        headers = {name: find_header(text, KNOWN)[0].names for name, text in sheets.items() if text.strip(b',"\n')}
    except (BadFileError, OSError):
        return None  # Reading it will say what is wrong.
    roles = {name: _role(name, columns, options) for name, columns in headers.items()}
    if "truth" in roles.values():
        roles = {name: "truth" if role == "truth" else role and "forecasts" for name, role in roles.items()}
    elif "unobserved" in roles.values():
        roles = {name: {"series": "truth", "unobserved": "forecasts"}.get(role, role) for name, role in roles.items()}
    forecasts, truth = ([name for name in roles if roles[name] == role] for role in ("forecasts", "truth"))
    if len(forecasts) != 1 or len(truth) != 1:
        return None
    return replace(file, sheet=forecasts[0]), replace(file, name=f"{file.name}, sheet {truth[0]}", sheet=truth[0])


def _role(sheet: str, columns: Sequence[str], options: ReadOptions) -> str:
    """`truth`; `unobserved`, for what can only be forecasts that lack their observations; `series`, for a bare
    `value` by date, which may be either; `forecasts`, for any other; or nothing."""
    columns = [options.renames().get(name, name) for name in columns if not name.startswith("_")]
    as_truth = set(standard_names(columns, TRUTH_ALIASES).values())
    observes = "observed" in as_truth or set(called("observed")) & as_truth
    try:
        names = set(ColumnRoles(options).columns(columns).values())
    except BadFileError:
        return "truth" if observes else ""
    if names & _ONLY_IN_FORECASTS or any(name.startswith("_") for name in names):
        return "forecasts" if "observed" in names else "unobserved"
    if observes and _OBSERVED.intersection(words_of(sheet)):
        return "truth"
    dated = as_truth & {"target_end_date", *called("target_end_date"), *PERIOD_COLUMNS}
    return "series" if dated and "value" in columns and "observed" not in names else "forecasts"
