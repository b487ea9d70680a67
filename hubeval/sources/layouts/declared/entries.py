"""Parsing one entry of a layout file's `forecasts`, `truth` or `versions`."""

from collections.abc import Collection
from dataclasses import replace
from difflib import get_close_matches

from hubeval.errors import is_misspelt, suggest
from hubeval.schema.columns import LISTS, TRUTH, column_name
from hubeval.schema.dates import WEEKDAYS
from hubeval.schema.periods import ISO, MMWR, MONTH
from hubeval.sources.columns import FORECAST_ALIASES, TRUTH_ALIASES, Aliases
from hubeval.sources.layouts.declared.declaration import Entry
from hubeval.sources.layouts.declared.filters import Filter
from hubeval.sources.layouts.declared.nodes import Value
from hubeval.sources.layouts.declared.patterns import PathPattern
from hubeval.sources.layouts.declared.templates import Template

_COMMON_KEYS = ("files", "where", "columns", "calendar")
ENTRY_KEYS = {
    "forecasts": (*_COMMON_KEYS, "step", "end_offset", "round_day"),
    "truth": _COMMON_KEYS,
    "versions": (*_COMMON_KEYS, "lag"),
}
CALENDARS = {"iso": ISO, "mmwr": MMWR, "month": MONTH}
_WEEKDAYS = [name.lower() for name in WEEKDAYS]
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
_OPTIONAL = {"target_type": "target"} | {
    name: name for name in ("location", "target_end_date", "horizon", "output_type", "output_type_id")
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
    columns = _columns(keys["columns"], part)
    return Entry(
        number,
        value.line,
        patterns,
        tuple(_condition(item, part, columns) for item in where),
        columns,
        calendar=CALENDARS[keys["calendar"].one_of(CALENDARS)] if "calendar" in keys else "",
        step=keys["step"].one_of(STEPS) if "step" in keys else None,
        end_offset=keys["end_offset"].days() if "end_offset" in keys else None,
        round_day=_WEEKDAYS.index(keys["round_day"].one_of(_WEEKDAYS)) + 1 if "round_day" in keys else None,
        lag=keys["lag"].days() if "lag" in keys else 0,
    )


def _condition(value: Value, part: str, columns: Collection[str]) -> Filter:
    condition = value.parsed(Filter.parse)
    name = standard_name(condition.column, part)
    return replace(condition, declared=name) if name in columns else condition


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
    lacking = [usual_name for name, usual_name in _OPTIONAL.items() if name not in columns]
    for name, written in written_as.items():
        if name not in _OPTIONAL and (close := get_close_matches(name, lacking, n=1, cutoff=0.85)):
            raise given[written].error(
                f"{written} would be a further column of the forecast unit. Did you mean {close[0]}?"
            )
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
