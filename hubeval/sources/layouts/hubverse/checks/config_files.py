"""A hub's JSON config files: first the structure of each, and once that is right, its rules."""

import re
from collections.abc import Iterable, Iterator
from zoneinfo import available_timezones

from hubeval.errors import suggest
from hubeval.files.documents import HubDocument, json_document, place_name
from hubeval.files.inputs import Confined
from hubeval.files.problems import Gravity, Problem, quoted
from hubeval.sources.layouts.hubverse.checks.config_rules import ConfigFault, target_data_faults, tasks_faults
from hubeval.sources.layouts.hubverse.checks.config_structure import (
    LATEST,
    Schema,
    admin_structure,
    target_data_structure,
    tasks_structure,
)
from hubeval.sources.layouts.hubverse.config import (
    ADMIN,
    METADATA_SCHEMA,
    MODEL_KEY,
    TARGET_DATA,
    TASKS,
    HubverseConfig,
)
from hubeval.sources.layouts.json_schemas import misfits
from hubeval.sources.layouts.metadata import read_schema

KIND = "config"
_VERSION = re.compile(r"\bv(\d{1,3})(?:\.\d+)+")
_WITHOUT = {
    ADMIN: "so any file format is accepted, and the hub has no time zone",
    METADATA_SCHEMA: "so models need no metadata, and what they have is not checked against a schema",
}


def check_config(folder: Confined, config: HubverseConfig) -> list[Problem]:
    """The hub has been opened, so its files are JSON."""
    tasks = _document(folder, TASKS)
    assert tasks
    version = _version(tasks)
    absent = [name for name in _WITHOUT if not folder.find(name)]
    # Without those files, the hubverse's tools cannot run the hub. It only borrows their format, or a part of that.
    lacking: Gravity = "note" if absent else "problem"

    def check(document: HubDocument, structure: Schema, rules: Iterator[ConfigFault]) -> list[Problem]:
        found = misfits(document, structure, KIND, lacking=lacking)
        if any(problem.severity == "problem" for problem in found):
            return found
        return [*found, *_once(document, rules)]

    problems = check(tasks, _tasks_structure(version), tasks_faults(tasks.content, config, version or 0))
    documents = [tasks]
    if admin := _document(folder, ADMIN):
        documents.append(admin)
        problems += check(admin, admin_structure(_version(admin)), _timezone(admin))
    if truth := _document(folder, TARGET_DATA):
        documents.append(truth)
        problems += check(truth, target_data_structure(_version(truth)), target_data_faults(config))
    for document in documents:
        problems += _once(document, (ConfigFault(place, "is given twice. Keep one.") for place in document.repeated))
        problems += _of_version(document, tasks)
    problems += read_schema(folder, METADATA_SCHEMA, MODEL_KEY)[1]
    if version is not None:
        for name in absent:
            cause = f"there is no such file, {_WITHOUT[name]}. The standard asks for one."
            problems.append(Problem(name, None, KIND, cause, "nothing", severity="note"))
    return problems


def misshapen_tasks(folder: Confined) -> list[Problem]:
    """Where a `tasks.json` that cannot be parsed departs from its schema version."""
    tasks = _document(folder, TASKS)
    return misfits(tasks, _tasks_structure(_version(tasks)), KIND) if tasks else []


def _document(folder: Confined, name: str) -> HubDocument | None:
    path = folder.find(name)
    return json_document(path, name) if path else None


def _version(document: HubDocument) -> int | None:
    """The major version that the file names."""
    named = _VERSION.search(str(document.content.get("schema_version")))
    return int(named[1]) if named else None


def _tasks_structure(version: int | None) -> Schema:
    return {} if version is None or version > LATEST else tasks_structure(version)


def _of_version(document: HubDocument, tasks: HubDocument) -> Iterator[Problem]:
    place = ("schema_version",)
    version = _version(document)
    of_tasks = _version(tasks)
    if version is None and "schema_version" in document.content:
        cause = "schema_version names no version, such as v6.0.0. Give the URL of the file's schema."
        yield document.problem(place, KIND, cause)
    elif version is not None and version > LATEST and document is tasks:
        cause = f"hubeval knows the standard up to v{LATEST}, so the structure of this file is not checked."
        yield document.problem(place, KIND, cause, "note")
    elif None not in (version, of_tasks) and version != of_tasks:
        cause = f"schema_version is v{version}, but that of tasks.json is v{of_tasks}. The standard asks for the same."
        yield document.problem(place, KIND, cause, "note")


def _timezone(admin: HubDocument) -> Iterator[ConfigFault]:
    zone = admin.content.get("timezone")
    if zone is not None and zone not in (zones := available_timezones()):
        yield ConfigFault(("timezone",), f"is {quoted(zone)}, which is not a time zone. {suggest(zone, zones)}")


def _once(document: HubDocument, faults: Iterable[ConfigFault]) -> Iterator[Problem]:
    """A hub copies its last round to make the next, and its faults with it."""
    alike: dict[object, list[ConfigFault]] = {}
    for fault in faults:
        keys = tuple(step for step in fault.place if isinstance(step, str))
        alike.setdefault((keys, fault.cause), []).append(fault)
    for first, *others in alike.values():
        more = f" The same goes for {len(others):,} more in this file." if others else ""
        yield document.problem(first.place, KIND, f"{place_name(first.place)} {first.cause}{more}")
