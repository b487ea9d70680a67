"""A submission as a file: its name, its round, its format and its header."""

import csv
import io
import os
import re
from collections.abc import Iterator, Sequence
from typing import Any

import polars as pl

from hubeval.errors import some
from hubeval.files.binary import binary_format
from hubeval.files.inputs import InputFile, data_stem
from hubeval.files.limits import LINE_BYTES
from hubeval.files.problems import Problem, quoted
from hubeval.files.reading import Reading
from hubeval.sources.layouts.hubverse.checks.scope import NOT_ALLOWED
from hubeval.sources.layouts.hubverse.tasks import ModelTask, texts

FORMATS = ("csv", "parquet", "arrow")
_MODEL_ID = re.compile(r"\w+-\w+", re.ASCII)
# A line, a kind of problem and its message.
Fault = tuple[int | None, str, str]


def check_files(reading: Reading, tasks: Sequence[ModelTask], admin: dict[str, Any], folder: str) -> None:
    """`folder` is the hub's folder of forecasts."""
    misnamed = {problem.file for problem in reading.problems if (problem.kind, problem.line) == ("file name", None)}
    in_round = {name: [t for t in tasks if t.is_in_round(name)] for name in {file.round for file in reading.files}}
    together: dict[tuple[str, str], list[str]] = {}
    for file in reading.files:
        together.setdefault((file.model, file.round), []).append(file.path)
    for index, file in enumerate(reading.files):
        own = in_round[file.round]
        formats = (own[0].formats if own else ()) or texts(admin.get("file_format")) or FORMATS
        faults = [] if file.name in misnamed else list(_name(file))
        faults += _rivals(file, together[file.model, file.round], folder)
        if not own:
            cause = f"the hub's config has no round {quoted(file.round)}. Name the file for one of its rounds."
            faults.append((None, NOT_ALLOWED, cause))
        if (ending := file.name.rpartition(".")[2]) not in formats:
            cause = f"the hub takes no .{ending} files. Save it as {' or '.join(f'.{name}' for name in formats)}."
            faults.append((None, "file format", cause))
        elif own and index not in reading.bad:
            faults += _content(file, ending, own)
        reading.problems += [Problem(file.name, *fault, "nothing") for fault in faults]


def _name(file: InputFile) -> Iterator[Fault]:
    if not _MODEL_ID.fullmatch(file.model):
        cause = f"the model's name {quoted(file.model)} is not of the form team-model. "
        yield None, "file name", cause + "Use one hyphen, and otherwise only letters, digits and underscores."
    elif data_stem(os.path.basename(file.name)) != f"{file.round}-{file.model}":
        name = f"{file.round}-{file.model}{os.path.splitext(file.name)[1]}"
        yield None, "file name", f"its name is not of the form round-team-model. Name it {name}."


def _rivals(file: InputFile, paths: Sequence[str], folder: str) -> Iterator[Fault]:
    """Other files of the same model and round: in the hub, or among the `paths` of those that are being checked."""
    usual = (os.path.join(folder, file.model, f"{file.round}-{file.model}.{ending}") for ending in FORMATS)
    names = {os.path.basename(path) for path in (*paths, *filter(os.path.lexists, usual))}
    if others := sorted(names - {os.path.basename(file.path)}):
        yield None, "two files", f"the model also has {some(others)} for this round. Keep one file."


def _content(file: InputFile, ending: str, tasks: Sequence[ModelTask]) -> Iterator[Fault]:
    """The reader forgives much in a header that a hub does not: other separators, titles, capitals, row numbers."""
    found = _header(file.path, ending)
    if found is None:
        yield None, "file format", f"its name ends in .{ending}, but it holds another format. Save it as .{ending}."
        return
    old = any(task.says_type_id for task in tasks)
    standard = [old_name if old and old_name in found else f"output_{old_name}" for old_name in ("type", "type_id")]
    wanted = list(dict.fromkeys([*(name for task in tasks for name in task.header), *standard, "value"]))
    if not set(found) & set(wanted):
        yield 1, "columns", f"the first line is not the header that the hub expects. Make it {','.join(wanted)}."
        return
    if extra := [name for name in found if name not in wanted]:
        yield 1, "columns", f"the hub's config has no column {some(map(quoted, extra))} in this round. Remove it."
    if lacking := [name for name in wanted if name not in found]:
        yield 1, "columns", f"there is no column {some(map(quoted, lacking))}, which this round has. Add it."


def _header(path: str, ending: str) -> list[str] | None:
    """A readable file's column names, exactly as it writes them. None if its format is not that of its ending."""
    with open(path, "rb") as file:
        start = file.read(8)
        if (binary_format(start) or "csv") != ending or start.startswith(b"\x1f\x8b"):
            return None
        file.seek(0)
        if ending != "csv":
            return list(pl.read_parquet_schema(file) if ending == "parquet" else pl.read_ipc_schema(file))
        text = io.TextIOWrapper(file, "utf-8-sig", errors="replace")
        lines = iter(lambda: text.readline(min(LINE_BYTES, csv.field_size_limit())), "")
        first = next((line for line in lines if line != "\n"), "")
    return next(csv.reader(first.replace("\0", "?").splitlines()[:1]), [])
