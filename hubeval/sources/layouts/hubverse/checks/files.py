"""A submission as a file: its name, its round, its format and its header."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from hubeval.errors import some
from hubeval.files.inputs import InputFile, data_stem
from hubeval.files.problems import Problem, quoted
from hubeval.files.reading import Reading
from hubeval.sources.layouts.hubverse.checks.typed_columns import header_of, mistyped_columns
from hubeval.sources.layouts.hubverse.cloud import added_columns
from hubeval.sources.layouts.hubverse.column_types import column_types
from hubeval.sources.layouts.hubverse.config import HubverseConfig
from hubeval.sources.layouts.hubverse.tasks import ModelTask, texts
from hubeval.sources.layouts.metadata import lacking_metadata
from hubeval.sources.refusals import NOT_ALLOWED

FORMATS = ("csv", "parquet", "arrow")
_MODEL_ID = re.compile(r"\w+-\w+", re.ASCII)


class Fault(NamedTuple):
    line: int | None
    kind: str
    message: str


def check_files(reading: Reading, config: HubverseConfig, admin: dict[str, Any], folder: str) -> None:
    """`folder` is the hub's folder of forecasts."""
    types = column_types(config)
    misnamed = {problem.file for problem in reading.problems if (problem.kind, problem.line) == ("file name", None)}
    round_ids = {file.round for file in reading.files}
    by_round = {round_id: [task for task in config.tasks if task.is_in_round(round_id)] for round_id in round_ids}
    together = _names_by_round(reading.files, folder)
    for index, file in enumerate(reading.files):
        round_tasks = by_round[file.round]
        faults = [] if file.name in misnamed else list(_name(file))
        if others := sorted(together[file.model, file.round] - {os.path.basename(file.path)}):
            faults.append(Fault(None, "two files", f"the model also has {some(others)} for this round. Keep one file."))
        if not round_tasks:
            cause = f"the hub's config has no round {quoted(file.round)}. Name the file for one of its rounds."
            faults.append(Fault(None, NOT_ALLOWED, cause))
        formats = formats_of(round_tasks, admin)
        ending = file.name.rpartition(".")[2]
        added = _added_in_cloud(file) if ending == "parquet" and index not in reading.bad else set()
        if ending not in formats and not added:
            endings = " or ".join(f".{name}" for name in formats)
            faults.append(Fault(None, "file format", f"the hub takes no .{ending} files. Save it as {endings}."))
        elif round_tasks and index not in reading.bad:
            faults += _content(file, ending, round_tasks, added)
            if not added and (mistyped := mistyped_columns(file.path, types)):
                faults.append(Fault(None, "column types", mistyped))
        reading.problems += [Problem(file.name, fault.line, fault.kind, fault.message, "nothing") for fault in faults]


def check_has_metadata(reading: Reading, in_hub: Sequence[InputFile]) -> None:
    """A model whose name is wrong has been reported."""
    models = (file.model for file in reading.files if _MODEL_ID.fullmatch(file.model))
    reading.problems += lacking_metadata(models, in_hub)


def formats_of(round_tasks: Sequence[ModelTask], admin: dict[str, Any]) -> Sequence[str]:
    if round_tasks and round_tasks[0].formats:
        return round_tasks[0].formats
    return texts(admin.get("file_format")) or FORMATS


def _added_in_cloud(file: InputFile) -> set[str]:
    return added_columns(header_of(file.path, "parquet") or ())


def _name(file: InputFile) -> Iterator[Fault]:
    if not _MODEL_ID.fullmatch(file.model):
        cause = (
            f"the model's name {quoted(file.model)} is not of the form team-model. "
            "Use one hyphen, and otherwise only letters, digits and underscores."
        )
        yield Fault(None, "file name", cause)
    elif data_stem(os.path.basename(file.name)) != f"{file.round}-{file.model}":
        name = f"{file.round}-{file.model}{os.path.splitext(file.name)[1]}"
        yield Fault(None, "file name", f"its name is not of the form round-team-model. Name it {name}.")


def _names_by_round(files: Sequence[InputFile], folder: str) -> dict[tuple[str, str], set[str]]:
    """By model and round, the names of these files, and of those that the hub already has."""
    names: dict[tuple[str, str], set[str]] = {}
    for file in files:
        names.setdefault((file.model, file.round), set()).add(os.path.basename(file.path))
    for model in {file.model for file in files}:
        with suppress(OSError):
            for name in os.listdir(os.path.join(folder, model)):
                round_id = data_stem(name).removesuffix(f"-{model}")
                if (model, round_id) in names and name.endswith(FORMATS):
                    names[model, round_id].add(name)
    return names


def _content(file: InputFile, ending: str, tasks: Sequence[ModelTask], added: set[str]) -> Iterator[Fault]:
    """The reader forgives much in a header that a hub does not: other separators, titles, capitals, row numbers."""
    header = header_of(file.path, ending)
    if header is None:
        cause = f"its name ends in .{ending}, but it holds another format. Save it as .{ending}."
        yield Fault(None, "file format", cause)
        return
    old_schema = any(task.says_type_id for task in tasks)
    standard = [name if old_schema and name in header else f"output_{name}" for name in ("type", "type_id")]
    wanted = list(dict.fromkeys([*(name for task in tasks for name in task.header), *standard, "value"]))
    if not set(header) & set(wanted):
        cause = f"the first line is not the header that the hub expects. Make it {','.join(wanted)}."
        yield Fault(1, "columns", cause)
        return
    if extra := [quoted(name) for name in header if name not in wanted and name not in added]:
        yield Fault(1, "columns", f"the hub's config has no column {some(extra)} in this round. Remove it.")
    if lacking := [quoted(name) for name in wanted if name not in header]:
        yield Fault(1, "columns", f"there is no column {some(lacking)}, which this round has. Add it.")
