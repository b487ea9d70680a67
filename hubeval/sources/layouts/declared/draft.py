"""A first layout file for a folder that cannot be read. It has a ? wherever a name does not say what a column is."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence

from hubeval.errors import some
from hubeval.files.inputs import InputFile
from hubeval.notices import count, one_line
from hubeval.options.data import ReadOptions
from hubeval.schema.columns import DESCRIPTIVE
from hubeval.schema.periods import PERIOD_COLUMNS
from hubeval.sources.columns import DESCRIBING, ROW_NUMBERS
from hubeval.sources.key_columns import YEAR_COLUMNS
from hubeval.sources.layouts.declared.entries import UNFILLED, standard_name
from hubeval.sources.layouts.declared.file_kinds import FileKind, file_kinds

MOST_TRUTH_KINDS = 3
MOST_FIELDS_SHOWN = 15
_TRUTH_WORDS = re.compile("truth|target|observ|latest", re.IGNORECASE)
_LONGEST_EXAMPLE = 24
# What the draft calls the standard columns, in its order.
_FORECAST_COLUMNS = {
    "model": "model",
    "target_type": "target",
    "location": "location",
    "forecast_date": "forecast_date",
    "target_end_date": "target_end_date",
    "horizon": "horizon",
    "output_type": "output_type",
    "output_type_id": "output_type_id",
    "predicted": "value",
}
_TRUTH_COLUMNS = {
    "target_type": "target",
    "location": "location",
    "target_end_date": "target_end_date",
    "observed": "observed",
}
_HINTS = {
    "target": 'A name, such as "cases", or a field. Delete it if there is only one.',
    "location": "Delete it if there is only one.",
    "forecast_date": 'The date of the round. For an ISO week, write "{year}-W{week}".',
    "horizon": "Or give target_end_date.",
    "output_type_id": "The level of a quantile. Delete it for point forecasts.",
}
_NOT_TASKS = {*DESCRIBING, *DESCRIPTIVE, *ROW_NUMBERS, *PERIOD_COLUMNS, *YEAR_COLUMNS}


def draft_layout(files: Sequence[InputFile], options: ReadOptions) -> str:
    """The files' names are from the folder's top. Empty if none of them has columns."""
    kinds = file_kinds(files, options)
    if not kinds:
        return ""
    forecasts, *others = kinds
    task_columns = _task_columns(forecasts)
    lines = ["forecasts:", *_forecast_entry(forecasts, task_columns)]
    likely = _likely_truth(others)
    if likely:
        lines.append("truth:" if len(likely) == 1 else "truth:  # Keep only the entries that hold the observations.")
    for kind in likely:
        lines += _truth_entry(kind, task_columns)
    if unlikely := [kind for kind in others if kind not in likely]:
        lines.append(f"# Files of other kinds: {_names(unlikely)}")
    return "\n".join(lines)


def _likely_truth(kinds: Sequence[FileKind]) -> list[FileKind]:
    """Those with a column of values, or else all. The likeliest by its path comes first."""
    with_values = [kind for kind in kinds if "observed" in _by_name(kind, "truth")]
    by_path = sorted(with_values or kinds, key=lambda kind: not _TRUTH_WORDS.search(kind.files[0].name))
    return by_path[:MOST_TRUTH_KINDS]


def _names(kinds: Sequence[FileKind]) -> str:
    return one_line(some((kind.files[0].name for kind in kinds), 3))


def _by_name(kind: FileKind, part: str) -> dict[str, str]:
    """From a standard name to the template of the one column that is called so."""
    called: dict[str, list[str]] = {}
    for column in kind.columns:
        called.setdefault(standard_name(column, part), []).append(column)
    return {name: f"{{{columns[0]}}}" for name, columns in called.items() if len(columns) == 1}


def _task_columns(forecasts: FileKind) -> list[str]:
    """The further columns. They are known to be such only where the value and the round are known."""
    named = _by_name(forecasts, "forecasts")
    if not {"predicted", "forecast_date"} <= named.keys():
        return []
    return [name for name in forecasts.columns if name in named and name not in {*_FORECAST_COLUMNS, *_NOT_TASKS}]


def _forecast_entry(kind: FileKind, task_columns: Sequence[str]) -> Iterator[str]:
    named = _by_name(kind, "forecasts")
    folders = kind.folders
    name = kind.name
    varying = [folder for folder in folders if folder.startswith("{")]
    if "model" not in named and varying:
        folders[folders.index(varying[-1])] = "{model}"
        name = name.replace(varying[-1], "{model}")
        named["model"] = "{model}"
    if "forecast_date" not in named and "{date1}" in name:
        named["forecast_date"] = "{date1}"
    if "model" in named and named.get("forecast_date", "{date1}") != "{date1}" and "{name}" not in name:
        name = f"*.{name.rpartition('.')[2]}"
    # These follow from others.
    optional = {"output_type", "horizon" if "target_end_date" in named else "target_end_date"}
    columns = {
        written: named.get(standard, UNFILLED)
        for standard, written in _FORECAST_COLUMNS.items()
        if standard in named or standard not in optional
    }
    yield from _entry(kind, "/".join([*folders, name]), columns | {name: named[name] for name in task_columns}, _HINTS)


def _truth_entry(kind: FileKind, task_columns: Sequence[str]) -> Iterator[str]:
    named = _by_name(kind, "truth")
    columns = {written: named.get(standard, UNFILLED) for standard, written in _TRUTH_COLUMNS.items()}
    columns |= {name: named[name] for name in (*task_columns, "as_of") if name in named}
    yield from _entry(kind, "/".join([*kind.folders, kind.name]), columns, {})


def _entry(kind: FileKind, pattern: str, columns: Mapping[str, str], hints: Mapping[str, str]) -> Iterator[str]:
    yield f"  - files: {_quoted(pattern)}  # {count(len(kind.files), 'file')}"
    used = "".join(columns.values())
    fields = kind.fields(pattern) | kind.columns
    shown = [name for name in fields if f"{{{name}}}" not in used or name == "model"]
    for name in shown[:MOST_FIELDS_SHOWN]:
        examples = some((value[:_LONGEST_EXAMPLE] for value in fields[name]), 4)
        yield "    # " + one_line(f"{{{name}}}: {examples}")
    if len(shown) > MOST_FIELDS_SHOWN:
        yield "    # " + one_line(f"Further columns: {some(shown[MOST_FIELDS_SHOWN:], 10)}")
    yield "    columns:"
    for name, template in columns.items():
        hint = f"  # {hints[name]}" if template == UNFILLED and name in hints else ""
        yield f"      {name if name.isidentifier() else _quoted(name)}: {_quoted(template)}{hint}"


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=not text.isprintable())
