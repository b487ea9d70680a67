"""A hubverse hub's `tasks.json`, in any schema version."""

import json
import os
import re
from dataclasses import dataclass
from typing import Any

from hubeval.errors import DataError
from hubeval.files.inputs import Confined
from hubeval.files.limits import CONFIG_BYTES, MIB
from hubeval.files.text import decode_config
from hubeval.schema.columns import UNNAMED_TARGET, column_name

_ROUND_DATES = ("forecast_date", "reference_date", "origin_date")


def read_json(folder: Confined, name: str) -> dict[str, Any]:
    """A config file of the hub; empty if there is none."""
    path = folder.find(name)
    if not path:
        return {}
    if os.path.getsize(path) > CONFIG_BYTES:
        raise DataError(f"{name} is larger than the limit of {CONFIG_BYTES // MIB} MiB for a hub's config.")
    with open(path, "rb") as file:
        return parse_json(file.read(), name)


def parse_json(data: bytes, name: str) -> dict[str, Any]:
    try:
        content = json.loads(decode_config(data))
    except json.JSONDecodeError as error:
        raise DataError(f"{name}, line {error.lineno}: not valid JSON ({error.msg}). Correct the file.") from None
    except (RecursionError, ValueError):
        raise DataError(f"{name} is nested too deeply, or is not text. Correct the file.") from None
    if not isinstance(content, dict):
        raise DataError(f"{name} should hold a JSON object. Correct the file.")
    return content


@dataclass(frozen=True)
class Target:
    name: str
    # The values of the task columns that make a forecast one of this target.
    keys: dict[str, str]
    kind: str
    units: str
    # `day`, `week` or `month` if it is forecast a number of such steps ahead.
    step: str | None


@dataclass(frozen=True)
class Output:
    ids: list[str]
    required: list[str]
    minimum: float | None
    maximum: float | None
    integer: bool
    samples: tuple[int | None, int | None]


@dataclass(frozen=True)
class ModelTask:
    # The column that holds the round's id, or else the id itself.
    round_column: str | None
    round_id: str | None
    # The values allowed in each task column: none where the column does not apply.
    values: dict[str, list[str]]
    required: dict[str, list[str]]
    outputs: dict[str, Output]
    targets: list[Target]


@dataclass(frozen=True)
class HubverseConfig:
    tasks: list[ModelTask]

    @classmethod
    def parse(cls, content: dict[str, Any]) -> "HubverseConfig":
        try:
            return cls([_task(round_, task) for round_ in content["rounds"] for task in round_["model_tasks"]])
        except (KeyError, TypeError, AttributeError, ValueError) as error:
            cause = f"it lacks the entry {error}" if isinstance(error, KeyError) else "an entry has the wrong shape"
            raise DataError(f"hub-config/tasks.json: {cause}. Check it against the hubverse schema.") from None

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(name for task in self.tasks for name in task.values))

    @property
    def round_ids(self) -> set[str]:
        return {
            value for task in self.tasks for value in task.values.get(task.round_column or "", [task.round_id or ""])
        }

    @property
    def date_columns(self) -> list[str]:
        """The columns that hold a round's date, most telling first."""
        own = [task.round_column for task in self.tasks if task.round_column]
        names = [name for name in dict.fromkeys([*own, *_ROUND_DATES]) if name in self.columns]
        return [name for name in names if all(re.fullmatch(r"\d{4}-\d\d-\d\d", v) for v in self.allowed(name))]

    @property
    def targets(self) -> list[Target]:
        return list({repr(target): target for task in self.tasks for target in task.targets}.values())

    def allowed(self, column: str) -> list[str]:
        return list(dict.fromkeys(value for task in self.tasks for value in task.values.get(column, [])))

    def facts(self) -> dict[str, Any]:
        """For each target: its ordered categories or thresholds, its bounds, and the length of a step of horizon."""
        categories: dict[str, list[str]] = {}
        bounds: dict[str, list[float | None]] = {}
        for task in self.tasks:
            for target in task.targets:
                for kind, output in task.outputs.items():
                    if kind == "cdf" or (kind == "pmf" and target.kind in ("ordinal", "discrete", "date")):
                        key = f"{kind}/{target.name}"
                        categories[key] = _merged(categories.get(key, []), output.ids)
                    elif kind != "pmf":
                        share = 1.0 if target.units.lower().startswith("proportion") else None
                        bounds[target.name] = [output.minimum, share if output.maximum is None else output.maximum]
        steps = {target.name: target.step for target in self.targets if target.step}
        return {"categories": categories, "bounds": bounds, "steps": steps}

    def reading_rules(self) -> list[Any]:
        """All that decides how a file is read. The dates that a hub adds each week are not among it."""
        rounds = sorted({task.round_column or "" for task in self.tasks})
        codes = {name: [v for v in self.allowed(name) if v == "NA" or v.startswith("0")] for name in self.columns}
        return [rounds, self.date_columns, codes, repr(self.targets), self.facts()]


def _merged(known: list[str], more: list[str]) -> list[str]:
    """Two orders of categories as one. A new category goes before the next one that is known."""
    merged = list(known)
    for position, label in enumerate(more):
        if label not in merged:
            following = next((later for later in more[position:] if later in merged), None)
            merged.insert(len(merged) if following is None else merged.index(following), label)
    return merged


def _texts(values: Any) -> list[str]:
    listed = values if isinstance(values, list) else [] if values is None else [values]
    return [str(int(v)) if isinstance(v, float) and v.is_integer() else str(v) for v in listed if v is not None]


def _task(round_: dict[str, Any], task: dict[str, Any]) -> ModelTask:
    values = {
        column_name(name): _texts((entry or {}).get("required")) + _texts((entry or {}).get("optional"))
        for name, entry in task["task_ids"].items()
    }
    required = {column_name(name): _texts((entry or {}).get("required")) for name, entry in task["task_ids"].items()}
    outputs = {kind: _output(entry) for kind, entry in (task.get("output_type") or task["output_types"]).items()}
    targets = [
        Target(
            name=str((entry.get("target_keys") or {}).get("target") or entry.get("target_id") or UNNAMED_TARGET)
            if len(entry.get("target_keys") or {}) < 2
            else str(entry["target_id"]),
            keys={column_name(key): _texts(value)[0] for key, value in (entry.get("target_keys") or {}).items()},
            kind=str(entry.get("target_type")),
            units=str(entry.get("target_units")),
            step=entry.get("time_unit") if entry.get("is_step_ahead") else None,
        )
        for entry in task.get("target_metadata") or []
    ]
    if round_.get("round_id_from_variable"):
        return ModelTask(column_name(round_["round_id"]), None, values, required, outputs, targets)
    return ModelTask(None, str(round_.get("round_id")), values, required, outputs, targets)


def _output(entry: dict[str, Any]) -> Output:
    ids = entry.get("output_type_id") or entry.get("type_id") or {}
    value, samples = entry.get("value") or {}, entry.get("output_type_id_params") or {}
    required = [text for text in _texts(ids.get("required")) if text != "NA"]
    return Output(
        ids=required + [text for text in _texts(ids.get("optional")) if text != "NA"],
        required=required,
        minimum=None if value.get("minimum") is None else float(value["minimum"]),
        maximum=None if value.get("maximum") is None else float(value["maximum"]),
        integer=value.get("type") == "integer",
        samples=(samples.get("min_samples_per_task"), samples.get("max_samples_per_task")),
    )
