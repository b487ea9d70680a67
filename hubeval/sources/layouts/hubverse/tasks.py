"""One model task of a hubverse config: the values that it allows and requires."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from hubeval.schema.columns import FORMER_TYPES, column_name


@dataclass(frozen=True)
class Output:
    ids: list[str]
    required: list[str]
    minimum: float | None
    maximum: float | None
    integer: bool
    least_samples: int | None
    most_samples: int | None
    # `compound_taskid_set`: the task columns that are the same throughout one draw. None where it is not declared.
    compound: list[str] | None
    is_required: bool = False
    # From schema v4 on, a file need not give each required output type for the same combinations of task values.
    stands_alone: bool = False
    # What `output_type_id_params` says of sample ids.
    longest_id: int | None = None
    # The type that the config names for sample ids, such as `integer`. Empty where it names none.
    sample_id_type: str = ""
    # Its ids in their JSON types.
    written: Sequence[object] = field(default=(), repr=False)

    @property
    def integer_ids(self) -> bool:
        return self.sample_id_type == "integer"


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
    # `derived_task_ids`: the task columns whose values follow from the others.
    derived: Sequence[str] = ()
    # The round's own `file_format`, if it has one.
    formats: Sequence[str] = ()
    # The task columns in the config's own spelling.
    header: Sequence[str] = ()
    # Whether the config is of a schema that says `type_id` for `output_type_id`.
    says_type_id: bool = False
    # Whether it is of the first schema, which says `categorical` for `pmf`.
    says_categorical: bool = False
    # Its round's `submissions_due`, as written.
    due: Any = field(default=None, repr=False)
    # By each name in `header`, the allowed values in their JSON types.
    written: dict[str, list[object]] = field(default_factory=dict, repr=False)

    def free(self, names: Mapping[str, str]) -> list[str]:
        """The task columns that tell the forecasts of a file apart, and do not follow from other columns.

        `names` leads from the hub's task columns to hubeval's.
        """
        fixed = {self.round_column, *self.derived}
        if self.values.get("horizon"):  # Many configs leave it unsaid that the horizon settles the date.
            fixed |= {old for old, new in names.items() if new == "target_end_date" and not self.required.get(old)}
        return [name for name, values in self.values.items() if values and name not in fixed]

    def is_in_round(self, round_id: str) -> bool:
        return round_id in self.values.get(self.round_column or "", [self.round_id])


def texts(values: Any) -> list[str]:
    """A config's value, or list of values, as text. Nulls are left out, and 2.0 is 2."""
    listed = values if isinstance(values, list) else [values]
    return [_text(value) for value in listed if value is not None]


def _text(value: object) -> str:
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def model_task(round_: dict[str, Any], task: dict[str, Any], derived: Any = None) -> ModelTask:
    """`derived` is the `derived_task_ids` of the whole config. A round's own take their place."""
    columns = {column_name(name): entry or {} for name, entry in task["task_ids"].items()}
    required = {name: texts(entry.get("required")) for name, entry in columns.items()}
    values = {name: required[name] + texts(entry.get("optional")) for name, entry in columns.items()}
    outputs = task.get("output_type") or task["output_types"]
    metadata = task.get("target_metadata") or []
    from_column = round_.get("round_id_from_variable")
    return ModelTask(
        round_column=column_name(round_["round_id"]) if from_column else None,
        round_id=None if from_column else str(round_.get("round_id")),
        values=values,
        required=required,
        outputs={FORMER_TYPES.get(kind, kind): _output(entry) for kind, entry in outputs.items()},
        # The first schema has one object here, and no list.
        metadata=[metadata] if isinstance(metadata, dict) else list(metadata),
        derived=list(map(column_name, texts(round_.get("derived_task_ids") or derived))),
        formats=texts(round_.get("file_format")),
        header=list(task["task_ids"]),
        says_type_id=any("type_id" in entry for entry in outputs.values()),
        says_categorical="categorical" in outputs,
        due=round_.get("submissions_due"),
        written={name: _written(entry or {}) for name, entry in task["task_ids"].items()},
    )


def _written(entry: dict[str, Any]) -> list[object]:
    """The required and the optional values of a column, without those that stand for an empty cell."""
    lists = (entry.get("required"), entry.get("optional"))
    values = [value for listed in lists for value in (listed if isinstance(listed, list) else [listed])]
    return [value for value in values if value not in (None, "NA")]


def _whole(number: Any) -> int | None:
    return None if number is None else int(number)


def _output(entry: dict[str, Any]) -> Output:
    ids = entry.get("output_type_id") or entry.get("type_id") or {}
    value = entry.get("value") or {}
    samples = entry.get("output_type_id_params") or {}
    required = [text for text in texts(ids.get("required")) if text != "NA"]
    return Output(
        ids=required + [text for text in texts(ids.get("optional")) if text != "NA"],
        required=required,
        minimum=None if value.get("minimum") is None else float(value["minimum"]),
        maximum=None if value.get("maximum") is None else float(value["maximum"]),
        integer=value.get("type") == "integer",
        least_samples=_whole(samples.get("min_samples_per_task")),
        most_samples=_whole(samples.get("max_samples_per_task")),
        compound=list(map(column_name, texts(samples.get("compound_taskid_set")))) or None,
        # Before v4, an output type is required through its ids, which for a point forecast are ["NA"].
        is_required=bool(entry.get("is_required", samples.get("is_required", ids.get("required")))),
        stands_alone="is_required" in entry,
        longest_id=_whole(samples.get("max_length")),
        sample_id_type=str(samples.get("type") or ""),
        written=_written(ids),
    )
