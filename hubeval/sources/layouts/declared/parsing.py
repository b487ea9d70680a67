"""From a layout file to its `Declaration`. All that can be checked without the hub is checked here."""

from collections.abc import Sequence
from itertools import pairwise

from hubeval.errors import UsageError, suggest
from hubeval.files.yaml_file import Node
from hubeval.options.data import AGGREGATES
from hubeval.schema.columns import DESCRIPTIVE, UNIT
from hubeval.schema.peaks import is_peak
from hubeval.schema.targets import Description, Peak
from hubeval.schema.zones import zone_named
from hubeval.sources.layouts.declared.declaration import Declaration, Entry, Recoding
from hubeval.sources.layouts.declared.entries import ENTRY_KEYS, parse_entry, standard_name
from hubeval.sources.layouts.declared.nodes import Value
from hubeval.sources.layouts.declared.templates import field_name

KEYS = (
    *ENTRY_KEYS,
    "values",
    "aggregate",
    "peaks",
    "name",
    "baseline",
    "ensemble",
    "totals",
    "first_round",
    "timezone",
)
PEAK_KEYS = ("of", "size", "week", "windows")
_NO_TASK_COLUMNS = ("model", "output_type", "output_type_id", "predicted", *DESCRIPTIVE)


def declaration_of(document: Node, path: str, name: str) -> Declaration:
    """Its errors give the file's `path`. What is said later, and may be published, gives only its `name`."""
    root = Value(path, "a layout", document)
    keys = {} if root.is_empty else root.keyed(KEYS)
    if not keys:
        raise UsageError(f"{path} declares nothing. Give it one of the keys {', '.join(KEYS)}.")
    parts = _parts(keys)
    declaration = Declaration(
        name,
        parts["forecasts"],
        parts["truth"],
        parts["versions"],
        values=_recoding(keys["values"], parts) if "values" in keys else {},
        peaks=tuple(map(_peak, keys["peaks"].items())) if "peaks" in keys else (),
        title=keys["name"].text() if "name" in keys else None,
        baseline=keys["baseline"].text() if "baseline" in keys else None,
        ensemble=keys["ensemble"].text() if "ensemble" in keys else None,
        totals=_totals(keys["totals"], parts["forecasts"]) if "totals" in keys else {},
        first_round=keys["first_round"].iso_date() if "first_round" in keys else None,
        timezone=_timezone(keys["timezone"]) if "timezone" in keys else None,
        aggregate=keys["aggregate"].one_of(AGGREGATES) if "aggregate" in keys else None,
        lines={key: value.line for key, value in keys.items()},
    )
    _check_truth_keys(declaration, path)
    return declaration


def _parts(keys: dict[str, Value]) -> dict[str, tuple[Entry, ...]]:
    parts = {}
    n_entries = 0
    for part in ENTRY_KEYS:
        items = keys[part].items() if part in keys else []
        parts[part] = tuple(parse_entry(item, part, number) for number, item in enumerate(items, n_entries))
        n_entries += len(items)
    return parts


def _recoding(value: Value, parts: dict[str, tuple[Entry, ...]]) -> Recoding:
    """Its keys are the columns that the entries make, or else the fields that they are made from."""
    entries = [entry for part in parts.values() for entry in part]
    columns = {name for entry in entries for name in entry.columns}
    fields = {name for entry in entries for name in entry.fields}
    recoding: Recoding = {}
    for written, item in value.mapping().items():
        if not entries:
            raise item.error("values recodes what forecasts, truth and versions declare, and none of them is here.")
        texts = {old.strip(): "" if new.is_empty else new.text() for old, new in item.mapping().items()}
        names = {standard_name(written, part) for part in parts} & columns
        if not names and field_name(written) in fields:
            names = {field_name(written)}
        if not names and "" in texts and not parts["forecasts"]:
            names = {standard_name(written, "truth")}  # A column of the forecasts, which the truth lacks.
        if not names:
            raise item.error(f"no entry has a column {written!r} to recode. {suggest(written, columns | fields)}")
        if names & recoding.keys():
            raise item.error(f"{written} is recoded twice. Put its values together.")
        recoding |= dict.fromkeys(sorted(names), texts)
    return recoding


def _peak(value: Value) -> Peak:
    keys = value.keyed(PEAK_KEYS, required=("of", "windows"))
    if "size" not in keys and "week" not in keys:
        raise value.error("a peak needs size or week: the name of the target that forecasts it. Add one.")
    windows = sorted(map(_window, keys["windows"].items()))
    if not windows:
        raise keys["windows"].error("windows is empty. Give each season's first and last week.")
    for (_, last), (first, _) in pairwise(windows):
        if first <= last:
            raise keys["windows"].error(f"two windows overlap on {first}. A week can be in only one.")
    size = keys["size"].text() if "size" in keys else None
    week = keys["week"].text() if "week" in keys else None
    return Peak(keys["of"].text(), size, week, windows)


def _window(value: Value) -> list[str]:
    days = [item.iso_date() for item in value.items()]
    if len(days) != 2 or days[0] > days[1]:
        raise value.error("each window is its first and its last week, as in windows: [[2030-11-23, 2031-05-31]].")
    return days


def _task_columns(entries: Sequence[Entry]) -> set[str]:
    return {name for entry in entries for name in entry.columns if name not in _NO_TASK_COLUMNS}


def _totals(value: Value, forecasts: Sequence[Entry]) -> dict[str, str]:
    columns = _task_columns(forecasts) - set(UNIT) | {"location"}
    totals = {}
    for written, item in value.mapping().items():
        name = standard_name(written, "forecasts")
        if forecasts and name not in columns:
            raise item.error(
                f"the forecasts have no column {written!r} that can have a total. {suggest(name, columns)}"
            )
        totals[name] = item.text()
    return totals


def _timezone(value: Value) -> str:
    if not zone_named(value.text()):
        raise value.error(f"there is no time zone {value.text()!r}. Write one such as Europe/Rome.")
    return value.text()


def _is_of_seasons(truth: Entry, declaration: Declaration) -> bool:
    """Whether it names a peak, or is by a `season` that only forecasts without end dates can be matched to."""
    target = truth.columns.get("target_type")
    if target and not target.fields and is_peak(Description(peaks=list(declaration.peaks)), target.texts[0]):
        return True
    return "season" in truth.columns and not any("season" in entry.columns for entry in declaration.forecasts)


def _check_truth_keys(declaration: Declaration, path: str) -> None:
    """Truth that lacks a key serves every value of it, which is never meant for a target, a location or a date."""
    forecasts = declaration.forecasts
    needed = {}
    for name, usual_name in (("target_type", "target"), ("location", "location")):
        templates = [entry.columns[name] for entry in forecasts if name in entry.columns]
        varies = any(template.fields for template in templates) or len({template.texts for template in templates}) > 1
        if varies and "" not in declaration.values.get(name, {}):
            needed[name] = usual_name
    if forecasts and all({"horizon", "target_end_date"} & entry.columns.keys() for entry in forecasts):
        needed["target_end_date"] = "target_end_date"
    for entry in (*declaration.truth, *declaration.versions):
        for name, usual_name in needed.items():
            if name not in entry.columns and not (name == "target_end_date" and _is_of_seasons(entry, declaration)):
                raise UsageError(
                    f"{path}, line {entry.line}: the forecasts differ by {usual_name}, so the columns of this entry "
                    f"need {usual_name} too. Add it."
                )
