"""A hub's `validations.yml`: the optional checks of hubValidations that it turns on, and its own."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from hubeval.errors import suggest
from hubeval.files.documents import Code, HubDocument, Place, place_name, read_bytes, yaml_document
from hubeval.files.inputs import Confined
from hubeval.files.limits import YAML_BYTES
from hubeval.files.problems import BadFileError, Problem, quoted
from hubeval.sources.layouts.hubverse.r_values import NoValueError, TimeSpan, r_value

VALIDATIONS = "hub-config/validations.yml"
DEFAULT = "default"
NOT_RUN = "not run"
HORIZON_GAP = "opt_check_tbl_horizon_timediff"
FIXED_GAP = "opt_check_tbl_col_timediff"
POPULATION = "opt_check_tbl_counts_lt_popn"
TEAM_SIZE = "opt_check_metadata_team_max_model_n"
# Each standard check's arguments, with their defaults. Empty text stands for none.
_DEFAULTS: dict[str, dict[str, Any]] = {
    HORIZON_GAP: {"t0_colname": "", "t1_colname": "", "horizon_colname": "horizon", "timediff": TimeSpan(1, "week")},
    FIXED_GAP: {"t0_colname": "", "t1_colname": "", "timediff": TimeSpan(2, "week")},
    POPULATION: {
        "targets": [],
        "popn_file_path": "auxiliary-data/locations.csv",
        "popn_col": "population",
        "location_col": "location",
    },
    TEAM_SIZE: {"n_max": 2},
}
_WANTED = {
    str: "a name",
    int: "a whole number",
    TimeSpan: "a period, such as !expr lubridate::weeks(1)",
    list: "target keys, such as !expr list(target = 'cases')",
}


@dataclass(frozen=True)
class Check:
    """A standard check, with all its arguments."""

    function: str
    arguments: dict[str, Any]
    # Where the file asks for it. The last step is the hub's name for it.
    place: Place


@dataclass
class Validations:
    document: HubDocument = field(default_factory=lambda: HubDocument(VALIDATIONS, {}, {}))
    # By round id, and for all other rounds under `DEFAULT`.
    sections: dict[str, list[Check]] = field(default_factory=dict)
    # What is wrong with the file, and a note for each check that is not run.
    problems: list[Problem] = field(default_factory=list)

    def of_round(self, round_id: str) -> list[Check]:
        return self.sections.get(round_id, self.sections.get(DEFAULT, []))

    @property
    def checks(self) -> list[Check]:
        return [check for checks in self.sections.values() for check in checks]

    @property
    def population_files(self) -> list[str]:
        return sorted({check.arguments["popn_file_path"] for check in self.checks if check.function == POPULATION})

    def fault(self, place: Place, cause: str) -> Problem:
        return self.document.problem(place, "config", f"{place_name(place)} {cause}")

    def not_run(self, place: Place, reason: str) -> Problem:
        return self.document.problem(place, NOT_RUN, f"the check {quoted(place[-1])} was not run: {reason}", "note")


def read_validations(folder: Confined) -> Validations:
    path = folder.find(VALIDATIONS)
    if not path:
        return Validations()
    try:
        return parse_validations(read_bytes(path, YAML_BYTES))
    except BadFileError as error:
        return Validations(problems=[error.problem(VALIDATIONS)])


def parse_validations(data: bytes) -> Validations:
    try:
        validations = Validations(yaml_document(data, VALIDATIONS))
    except BadFileError as error:
        return Validations(problems=[error.problem(VALIDATIONS)])
    sections = _entries(validations, (), validations.document.content)
    if sections and DEFAULT not in sections:
        validations.problems.append(validations.fault((), f"lacks the section {DEFAULT}. Add it, even if empty."))
    for name in sections:
        entries = _merged(validations, sections, name)
        checks = (_check(validations, place, entry) for place, entry in entries)
        validations.sections[name] = [check for check in checks if check]
    validations.problems = list(dict.fromkeys(validations.problems))
    return validations


def _entries(validations: Validations, place: Place, value: Any) -> dict[str, Any]:
    if value is not None and not isinstance(value, dict):
        validations.problems.append(validations.fault(place, "must be a set of keys. Correct it."))
    return value if isinstance(value, dict) else {}


def _merged(validations: Validations, sections: dict[str, Any], name: str) -> list[tuple[Place, dict[str, Any]]]:
    """A section's checks. As in R's package config, it adds to the default's, and changes them key by key."""
    checks: dict[tuple[str, str], tuple[Place, dict[str, Any]]] = {}
    for section in _lineage(sections, name):
        for stage, of_stage in _entries(validations, (section,), sections[section]).items():
            if stage == "inherits":
                continue
            for label, written in _entries(validations, (section, stage), of_stage).items():
                place = (section, stage, label)
                _, earlier = checks.pop((stage, label), (place, {}))
                if entry := _entries(validations, place, written):
                    arguments = _entries(validations, (*place, "args"), entry.get("args"))
                    checks[stage, label] = place, earlier | entry | {"args": earlier.get("args", {}) | arguments}
    return list(checks.values())


def _lineage(sections: dict[str, Any], name: str) -> Iterator[str]:
    """The default, the sections that this one inherits from, and itself."""
    names: list[str] = []
    waiting = [name]
    while waiting:
        section = waiting.pop(0)
        if section in sections and section not in (*names, DEFAULT):
            names.append(section)
            parents = sections[section].get("inherits", []) if isinstance(sections[section], dict) else []
            waiting += map(str, parents if isinstance(parents, list) else [parents])
    if DEFAULT in sections:
        yield DEFAULT
    yield from reversed(names)


def _check(validations: Validations, place: Place, entry: dict[str, Any]) -> Check | None:
    function = entry.get("fn")
    if not isinstance(function, str) or not (entry.get("pkg") or entry.get("source")):
        problem = validations.fault(place, "needs the key fn, and pkg or source. Add them.")
    elif entry.get("pkg") != "hubValidations":
        problem = validations.not_run(place, f"{quoted(function)} is the hub's own code, which hubeval never runs.")
    elif function in _DEFAULTS:
        return _with_arguments(validations, place, function, entry["args"])
    else:
        reason = f"hubeval knows no optional check {quoted(function)}. {suggest(function, _DEFAULTS)}"
        problem = validations.not_run(place, reason)
    validations.problems.append(problem)
    return None


def _with_arguments(validations: Validations, place: Place, function: str, written: dict[str, Any]) -> Check | None:
    defaults = _DEFAULTS[function]
    problems = []
    arguments = {}
    for name in sorted(written.keys() - {*defaults, "output_type_id_datatype"}):
        problems.append(validations.fault((*place, "args", name), f"is no argument of it. {suggest(name, defaults)}"))
    for name, default in defaults.items():
        value = written.get(name)
        try:
            value = r_value(value) if isinstance(value, Code) else value
        except NoValueError:
            problems.append(validations.not_run(place, f"its argument {name} is R code, which hubeval never runs."))
            continue
        arguments[name] = default if value is None else value
        if name == "targets" and isinstance(value, dict):
            arguments[name] = [value]
        if not _is_like(arguments[name], default):
            problems.append(validations.fault((*place, "args", name), f"must be {_WANTED[type(default)]}. Set it."))
    validations.problems += problems
    return None if problems else Check(function, arguments, place)


def _is_like(value: Any, default: Any) -> bool:
    if type(value) is not type(default):
        return False
    if isinstance(value, list):
        return all(keys and isinstance(keys, dict) for keys in value)
    return value != ""
