"""What a round of a hubverse hub asks for, and its submissions' columns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import polars as pl

from hubeval.errors import DataError
from hubeval.schema.columns import DATES, FORMER_TYPES, UNNAMED_TARGET, column_name
from hubeval.schema.rounds import Round
from hubeval.schema.targets import Description, Target
from hubeval.sources.end_dates import expected_ends
from hubeval.sources.layouts.forms import Call, SubmissionForm
from hubeval.sources.layouts.hubverse.checks.files import FORMATS, formats_of
from hubeval.sources.layouts.hubverse.column_types import column_types
from hubeval.sources.layouts.hubverse.config import HubverseConfig
from hubeval.sources.layouts.hubverse.rounds import Rounds
from hubeval.sources.layouts.hubverse.tasks import ModelTask

MOST_TASKS = 20_000_000
_END = "target_end_date"


@dataclass(frozen=True)
class HubverseForm(SubmissionForm):
    rounds: Rounds
    admin: dict[str, object]
    # As ingest learnt it.
    about: Description
    # As `--end-offset`.
    end_offset: int | None

    @property
    def config(self) -> HubverseConfig:
        return self.rounds.config

    def round_ids(self, columns: Sequence[str]) -> pl.Expr:
        round_columns = [self.config.names.get(task.round_column or "") for task in self.config.tasks]
        names = dict.fromkeys(["round_id", *round_columns, "forecast_date"])
        ids = [pl.col(name).cast(pl.String) for name in names if name and name in columns]
        listed = [pl.when(text.is_in(list(self.config.rounds))).then(text) for text in ids]
        return pl.coalesce(*listed, *ids)

    def formats(self, round_: Round) -> list[str]:
        taken = formats_of(self._model_tasks(round_), self.admin)
        return [name for name in FORMATS if name in taken]

    def calls(self, round_: Round) -> list[Call]:
        if round_.id not in self.config.rounds:
            return []
        return [self._call(round_, task) for task in self._model_tasks(round_)]

    def _model_tasks(self, round_: Round) -> list[ModelTask]:
        """A round that the config no longer lists may have had any."""
        numbers = self.config.rounds.get(round_.id) or range(len(self.config.tasks))
        return [self.config.tasks[number] for number in numbers]

    def _targets(self, round_: Round, task: ModelTask) -> list[Target]:
        declared = [target for owner, target in self.rounds.block(round_.id).targets if owner is task]
        if declared:
            return [self._dated(task, target) for target in declared]
        if task.values.get("target"):
            return [Target(name, keys={"target": name}) for name in task.values["target"]]
        return [Target(UNNAMED_TARGET)]

    def _dated(self, task: ModelTask, target: Target) -> Target:
        """No submission shows the end dates of a new round, so they are as in the latest."""
        if self.end_offset is not None:
            return replace(target, end_offset=self.end_offset, ends_on="")
        if target.end_offset is None and self.rounds.has_end_dates(task):
            return replace(target, end_offset=self.about.target(target.name).end_offset)
        return target

    def _call(self, round_: Round, task: ModelTask) -> Call:
        targets = self._targets(round_, task)
        tasks = pl.concat((self._tasks(round_, task, target) for target in targets), how="diagonal")
        call = Call(tasks, task.outputs, all(self._is_exact(task, target) for target in targets))
        compound = task.outputs["sample"].compound if "sample" in task.outputs else None
        if not compound:
            return call
        names = self.config.names | {"target": "target_type"}
        free = task.free(self.config.names)
        drawn_by = [names[name] for name in free if name in compound]
        drawn_across = [names[name] for name in free if name not in compound]
        return replace(call, drawn_by=drawn_by, drawn_across=drawn_across)

    def _tasks(self, round_: Round, task: ModelTask, target: Target) -> pl.DataFrame:
        """Every combination of the values that a model task allows for one target."""
        values = {name: allowed for name, allowed in task.values.items() if allowed}
        values |= {name: [value] for name, value in target.keys.items()}
        if task.round_column:
            values[task.round_column] = [round_.id]
        values.pop("target", None)
        columns = {self.config.names[name]: self._parsed(name, allowed) for name, allowed in values.items()}
        end_dates = columns.pop(_END, None) if _is_step_ahead(task, target) else None
        if math.prod(map(len, columns.values())) > MOST_TASKS:
            raise DataError(f"the hub's config allows over {MOST_TASKS:,} tasks of {target.name} in one round.")

        tasks = pl.DataFrame({"target_type": [target.name]})
        for name, allowed in columns.items():
            tasks = tasks.join(allowed.alias(name).to_frame(), how="cross", maintain_order="left_right")
        if "forecast_date" not in tasks.columns:
            tasks = tasks.with_columns(forecast_date=pl.lit(round_.day, pl.Date))
        if not task.round_column and round_.id != str(round_.day) and "round_id" not in tasks.columns:
            tasks = tasks.with_columns(round_id=pl.lit(round_.id))
        if _is_step_ahead(task, target) and (ends := expected_ends(tasks, [target])):
            tasks = tasks.with_columns(pl.coalesce(ends).alias(_END))
            if end_dates is not None:
                tasks = tasks.filter(pl.col(_END).is_in(end_dates.implode(), nulls_equal=True))
        return tasks

    def _parsed(self, name: str, allowed: Sequence[str]) -> pl.Series:
        """A column's values as the store has them."""
        column = self.config.names[name]
        texts = pl.Series(allowed, dtype=pl.String).unique(maintain_order=True)
        if column != "location":  # NA is also Namibia.
            texts = texts.replace("NA", None)
        if column in DATES:
            return texts.str.to_date("%Y-%m-%d", strict=False)
        if column == "horizon":
            return texts.replace(self.config.horizons or {}).cast(pl.Int32)
        return texts

    def _is_exact(self, task: ModelTask, target: Target) -> bool:
        """Whether no column has values that belong to other rounds, or that follow from another column."""
        names = self.config.names
        serves_many_rounds = len(task.values.get(task.round_column or "", ())) > 1
        for name, allowed in task.values.items():
            if len(allowed) < 2 or name == task.round_column:
                continue
            if names[name] == _END and _is_step_ahead(task, target):
                continue
            is_date = names[name] == _END or name in self.config.date_columns
            if name in task.derived or (is_date and (serves_many_rounds or task.values.get("horizon"))):
                return False
        return True

    def holds_as_hubverse(self, round_: Round, rows: pl.DataFrame) -> bool:
        tasks = self._model_tasks(round_)
        targets = {target.name for task in tasks for target in self._targets(round_, task)}
        if not rows["target_type"].is_in(list(targets)).all():
            return False
        held = {self.config.names[name] for task in tasks for name in task.values}
        held |= {"target_type", "forecast_date", "round_id", "output_type", "output_type_id", "predicted"}
        given = {column.name for column in rows if column.count()}
        if held & given & {"horizon", _END}:  # Each follows from the other.
            held |= {"horizon", _END}
        return given <= held

    def table(self, round_: Round, rows: pl.DataFrame) -> pl.DataFrame:
        tasks = self._model_tasks(round_)
        header = {column_name(name): name for task in tasks for name in task.header}
        declared = [(task, target) for task in tasks for target in self._targets(round_, task)]
        columns = {spelling: self._column(declared, name, rows.columns) for name, spelling in header.items()}
        output_type = pl.col("output_type")
        if any(task.says_categorical for task in tasks):
            output_type = output_type.replace({new: old for old, new in FORMER_TYPES.items()})
        return rows.select(**columns, output_type=output_type, output_type_id="output_type_id", value="predicted")

    def _column(self, declared: Sequence[tuple[ModelTask, Target]], name: str, present: Sequence[str]) -> pl.Expr:
        """One of the hub's task columns. It is empty for a target that it does not apply to."""
        target_type = pl.col("target_type")
        stored = "target_type" if name == "target" else self.config.names[name]
        column = pl.col(stored) if stored in present else pl.lit(None, pl.String)
        if stored == "horizon" and self.config.horizons:
            spellings = {str(int(steps)): text for text, steps in self.config.horizons.items()}
            column = column.cast(pl.String).replace(spellings)

        if keys := {target.name: target.keys[name] for _, target in declared if name in target.keys}:
            column = target_type.replace_strict(keys, default=column.cast(pl.String), return_dtype=pl.String)
        with_values = {target.name for task, target in declared if task.values.get(name)}
        without = sorted({target.name for _, target in declared} - with_values)
        return pl.when(~target_type.is_in(without)).then(column)

    def typed(self, table: pl.DataFrame) -> pl.DataFrame:
        types = column_types(self.config)
        return table.select(_as_type(pl.col(name).cast(pl.String), types[name]) for name in table.columns)


def _is_step_ahead(task: ModelTask, target: Target) -> bool:
    return bool(target.step and task.values.get("horizon"))


def _as_type(texts: pl.Expr, dtype: pl.DataType) -> pl.Expr:
    if dtype == pl.Date:
        return texts.str.to_date("%Y-%m-%d")
    if dtype == pl.Boolean:
        return texts.str.to_lowercase() == "true"
    return texts.cast(dtype)
