"""Checking forecasts against the values that a hubverse config allows. Only `validate` is this strict."""

from collections.abc import Mapping

import polars as pl

from hubeval.errors import some
from hubeval.files.reading import Reading
from hubeval.schema.columns import LEVEL_DECIMALS
from hubeval.sources.layouts.hubverse.config import HubverseConfig
from hubeval.sources.layouts.hubverse.tasks import ModelTask, Output

KIND = "not allowed"


def check_against_config(
    reading: Reading, written: list[pl.DataFrame], config: HubverseConfig, forecasts: pl.DataFrame
) -> None:
    names = config.about.task_names
    forecasts = forecasts.rename({"_target": "target"}, strict=False)
    if forecasts.is_empty() or not config.tasks:
        return
    misfits = [_misfits(reading, forecasts, task, names) for task in config.tasks]
    # Each forecast is held against the model task that it is nearest to.
    distances = pl.DataFrame({str(i): wrong.sum_horizontal() for i, wrong in enumerate(misfits)})
    nearest = distances.select(pl.concat_list(pl.all()).list.arg_min()).to_series()
    for number, (task, wrong) in enumerate(zip(config.tasks, misfits, strict=True)):
        for name in wrong.columns:
            _report_values(reading, forecasts.filter((nearest == number) & wrong[name]), task, name, names)
        _check_required(reading, forecasts.filter(nearest == number), task, names)
        for kind, output in task.outputs.items():
            own = forecasts.filter((nearest == number) & (forecasts["output_type"] == kind))
            _check_ids(reading, own, kind, output)
            _check_range(reading, own, output)


def _misfits(reading: Reading, forecasts: pl.DataFrame, task: ModelTask, names: Mapping[str, str]) -> pl.DataFrame:
    wrong = {"output_type": ~pl.col("output_type").is_in(list(task.outputs))}
    if task.round_id:
        wrong["round"] = reading.per_file([file.round for file in reading.files]) != task.round_id
    for old, new in names.items():
        if new in forecasts.columns:
            text, allowed = pl.col(new).cast(pl.String), task.values.get(old, [])
            may_be_empty = not allowed or "NA" in allowed
            wrong[old] = ~text.is_in(allowed).fill_null(may_be_empty) if allowed else text.is_not_null()
    return forecasts.select(**wrong)


def _report_values(reading: Reading, rows: pl.DataFrame, task: ModelTask, name: str, names: Mapping[str, str]) -> None:
    allowed = {"output_type": list(task.outputs), "round": [str(task.round_id)]}.get(name) or task.values.get(name, [])
    value = reading.per_file([file.round for file in reading.files]) if name == "round" else names.get(name, name)
    remedy = f"Use one of {some(allowed)}." if allowed else "Leave it empty for this target."
    cause = "{name} {_value:quoted} is not allowed here by the hub's config. {remedy}"
    reading.report(rows.with_columns(_value=value), KIND, cause, "nothing", name=name, remedy=remedy)


def _check_ids(reading: Reading, forecasts: pl.DataFrame, kind: str, output: Output) -> None:
    if kind == "sample":
        least, most = output.samples
        cause = "the forecast has {n_levels} samples. The hub's config asks for {least} to {most}."
        wrong = forecasts.filter(~pl.col("n_levels").is_between(least or 1, most or 2**31 - 1))
        reading.report(wrong, KIND, cause, "nothing", least=least, most=most)
    if kind not in ("quantile", "pmf", "cdf") or not output.ids:
        return
    numbers = pl.Series(output.ids).cast(pl.Float64, strict=False).round(LEVEL_DECIMALS)
    numeric = kind != "pmf" and not numbers.has_nulls()
    ids = pl.col("levels" if numeric else "labels")
    allowed = numbers if numeric else pl.Series(output.ids)
    found = forecasts.with_columns(
        _extra=ids.list.set_difference(pl.lit(allowed).implode()),
        _lacking=pl.lit(allowed.head(len(output.required))).implode().list.set_difference(ids),
    )
    cause = "the forecast has {output_type} {_extra:list}, which is not in the hub's config. Remove it."
    reading.report(found.filter(pl.col("_extra").list.len() > 0), KIND, cause, "nothing")
    cause = "the forecast lacks {output_type} {_lacking:list}, which the hub requires. Add it."
    reading.report(found.filter(pl.col("_lacking").list.len() > 0), "required id", cause, "nothing")


def _check_range(reading: Reading, forecasts: pl.DataFrame, output: Output) -> None:
    value, rules = pl.element(), {}
    if output.minimum is not None:
        rules[f"is below the hub's minimum of {output.minimum:g}"] = value < output.minimum
    if output.maximum is not None:
        rules[f"is above the hub's maximum of {output.maximum:g}"] = value > output.maximum
    if output.integer:
        rules["is not a whole number, but the hub requires one"] = value != value.floor()
    for cause, broken in rules.items():
        found = forecasts.with_columns(_value=pl.col("values").list.filter(broken).list.first())
        text = "the forecast's value {_value:g} {cause}. Correct it."
        reading.report(found.drop_nulls("_value"), KIND, text, "nothing", cause=cause)


def _check_required(reading: Reading, forecasts: pl.DataFrame, task: ModelTask, names: Mapping[str, str]) -> None:
    """A file that takes part in a model task must have each value that the task requires."""
    for old, required in task.required.items():
        if required and old != task.round_column and names[old] in forecasts.columns:
            given = forecasts.group_by("_file").agg(pl.col("_line").min(), _given=pl.col(names[old]).cast(pl.String))
            lacking = pl.lit(pl.Series(required)).implode().list.set_difference("_given").list.set_difference(["NA"])
            short = given.with_columns(_lacking=lacking).filter(pl.col("_lacking").list.len() > 0)
            cause = "the file lacks {name} {_lacking:list}, which the hub requires."
            reading.report(short, "required value", cause, "nothing", name=old)
