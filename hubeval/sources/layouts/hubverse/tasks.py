"""One model task of a hubverse config: the values that it allows and requires."""

from dataclasses import dataclass
from typing import Any

from hubeval.schema.columns import column_name


@dataclass(frozen=True)
class Output:
    ids: list[str]
    required: list[str]
    minimum: float | None
    maximum: float | None
    integer: bool
    samples: tuple[int | None, int | None]
    # `compound_taskid_set`: the task columns that are the same throughout one draw. None where it is not declared.
    compound: list[str] | None


@dataclass(frozen=True)
class ModelTask:
    # The column that holds the round's id, or else the id itself.
    round_column: str | None
    round_id: str | None
    # The values allowed in each task column: none where the column does not apply.
    values: dict[str, list[str]]
    required: dict[str, list[str]]
    outputs: dict[str, Output]
    # Its `target_metadata`, as written.
    metadata: list[dict[str, Any]]


def texts(values: Any) -> list[str]:
    listed = values if isinstance(values, list) else [] if values is None else [values]
    return [str(int(v)) if isinstance(v, float) and v.is_integer() else str(v) for v in listed if v is not None]


def model_task(round_: dict[str, Any], task: dict[str, Any]) -> ModelTask:
    values = {
        column_name(name): texts((entry or {}).get("required")) + texts((entry or {}).get("optional"))
        for name, entry in task["task_ids"].items()
    }
    required = {column_name(name): texts((entry or {}).get("required")) for name, entry in task["task_ids"].items()}
    outputs = {kind: _output(entry) for kind, entry in (task.get("output_type") or task["output_types"]).items()}
    metadata = list(task.get("target_metadata") or [])
    if round_.get("round_id_from_variable"):
        return ModelTask(column_name(round_["round_id"]), None, values, required, outputs, metadata)
    return ModelTask(None, str(round_.get("round_id")), values, required, outputs, metadata)


def _output(entry: dict[str, Any]) -> Output:
    ids = entry.get("output_type_id") or entry.get("type_id") or {}
    value, samples = entry.get("value") or {}, entry.get("output_type_id_params") or {}
    required = [text for text in texts(ids.get("required")) if text != "NA"]
    return Output(
        ids=required + [text for text in texts(ids.get("optional")) if text != "NA"],
        required=required,
        minimum=None if value.get("minimum") is None else float(value["minimum"]),
        maximum=None if value.get("maximum") is None else float(value["maximum"]),
        integer=value.get("type") == "integer",
        samples=(samples.get("min_samples_per_task"), samples.get("max_samples_per_task")),
        compound=list(map(column_name, texts(samples.get("compound_taskid_set")))) or None,
    )
