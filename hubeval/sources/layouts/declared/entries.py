"""Parsing one entry of a layout file's `forecasts`, `truth` or `versions`."""

from hubeval.errors import is_misspelt, suggest
from hubeval.schema.columns import LISTS, TRUTH, column_name
from hubeval.schema.periods import ISO, MMWR, MONTH
from hubeval.sources.columns import FORECAST_ALIASES, TRUTH_ALIASES, Aliases
from hubeval.sources.layouts.declared.declaration import Entry
from hubeval.sources.layouts.declared.filters import Filter
from hubeval.sources.layouts.declared.nodes import Value
from hubeval.sources.layouts.declared.patterns import PathPattern
from hubeval.sources.layouts.declared.templates import Template

_COMMON_KEYS = ("files", "where", "columns", "calendar")
ENTRY_KEYS = {
    "forecasts": (*_COMMON_KEYS, "step", "end_offset"),
    "truth": _COMMON_KEYS,
    "versions": (*_COMMON_KEYS, "lag"),
}
CALENDARS = {"iso": ISO, "mmwr": MMWR, "month": MONTH}
STEPS = ("day", "week", "month")
# What a draft has where only the user can say.
UNFILLED = "?"

# Of the names that a level or a sample's id goes by, each with the output type that it shows.
_ID_NAMES = {"quantile_level": "quantile", "quantile": "quantile", "sample_id": "sample", "sample": "sample"}
_FORECAST_NAMES: Aliases = {
    **{name: others for name, others in FORECAST_ALIASES.items() if name not in _ID_NAMES},
    "output_type": ("type",),
    "output_type_id": ("type_id", *_ID_NAMES),
}
_REQUIRED = {
    "forecasts": {"model": "model", "forecast_date": "forecast_date", "predicted": "value"},
    "truth": {"observed": "observed"},
    "versions": {"target_end_date": "target_end_date", "as_of": "as_of", "observed": "observed"},
}


def standard_name(written: str, part: str) -> str:
    name = column_name(written)
    aliases = _FORECAST_NAMES if part == "forecasts" else TRUTH_ALIASES
    return next((standard for standard, others in aliases.items() if name in others), name)


def parse_entry(value: Value, part: str, number: int) -> Entry:
    keys = value.keyed(ENTRY_KEYS[part], required=("files", "columns"))
    patterns = tuple(item.parsed(PathPattern.parse) for item in keys["files"].items())
    if not patterns:
        raise keys["files"].error("files lists no pattern. Add one.")
    where = keys["where"].items() if "where" in keys else []
    return Entry(
        number,
        value.line,
        patterns,
        tuple(item.parsed(Filter.parse) for item in where),
        _columns(keys["columns"], part),
        calendar=CALENDARS[keys["calendar"].one_of(CALENDARS)] if "calendar" in keys else "",
        step=keys["step"].one_of(STEPS) if "step" in keys else None,
        end_offset=keys["end_offset"].days() if "end_offset" in keys else None,
        lag=keys["lag"].days() if "lag" in keys else 0,
    )


def _columns(value: Value, part: str) -> dict[str, Template]:
    given = value.mapping()
    columns: dict[str, Template] = {}
    written_as: dict[str, str] = {}
    for written, item in given.items():
        name = standard_name(written, part)
        _check_name(item, name, part)
        if name in columns:
            raise item.error(f"{written_as[name]} and {written} are both the column {name}. Keep one.")
        if item.is_empty or item.text() == UNFILLED:
            raise item.error(f'{written} is not filled in. Name the column that holds it, as in "{{column}}".')
        columns[name] = item.parsed(Template.parse)
        written_as[name] = written
    for name, usual_name in _REQUIRED[part].items():
        if name not in columns:
            hint = suggest(usual_name, given) if is_misspelt(usual_name, given) else ""
            raise value.error(f"the columns of {part} need {usual_name}. Add it. {hint}".rstrip())
    if part == "forecasts" and "output_type" not in columns:
        id_name = column_name(written_as.get("output_type_id", ""))
        output_type = _ID_NAMES.get(id_name, "quantile") if id_name else "point"
        columns["output_type"] = Template.parse(output_type, value.line)
    return columns


def _check_name(item: Value, name: str, part: str) -> None:
    if not name or name.startswith("_") or name in (*LISTS, "n_levels") or {"*", "^"} & set(name):
        raise item.error(f"{item.key!r} cannot be a column's name. Choose another.")
    if part == "forecasts" and name in TRUTH:
        raise item.error(f"{item.key} belongs under truth. An entry there may name the same files.")
