"""The output types, task values and combinations of them that a model task requires."""

import polars as pl

from hubeval.errors import some
from hubeval.sources.layouts.hubverse.checks.scope import Scope

# A config may require more combinations than fit in memory, so only about this many are looked for in each column.
MOST_LACKING = 200_000


def check_required(scope: Scope, forecasts: pl.DataFrame, fitting: pl.DataFrame) -> None:
    """`forecasts` are all those of some files, and each fits some model task. `fitting` are those of this one."""
    _check_types(scope, forecasts, fitting)
    _check_combinations(scope, fitting)


def _bound(scope: Scope, forecasts: pl.DataFrame, fitting: pl.DataFrame, kind: str) -> pl.DataFrame:
    """The files that must give a required output type in this model task. The others may stay out of it."""
    required = {name: values for name in scope.free if (values := scope.task.required[name])}
    if len(required) == len(scope.free):
        return forecasts
    # Where no column names the target, any that has required values stands for it.
    naming = scope.target_columns or required.keys()
    if not naming or not naming <= required.keys():
        return fitting
    # The target is required. Another model task may have the same required values, for other optional places or ages.
    of_target = (pl.col(scope.names[name]).is_in(values) for name, values in required.items())
    has_target = forecasts.filter(*of_target, output_type=kind)
    return pl.concat([fitting, forecasts.join(has_target, on="_file", how="anti")])


def _check_types(scope: Scope, forecasts: pl.DataFrame, fitting: pl.DataFrame) -> None:
    targets = ", ".join(str(entry["target_id"]) for entry in scope.task.metadata if entry.get("target_id"))
    if targets:
        cause = "the file has no {wanted} forecasts of {targets}{values}, which the hub requires. Add them."
    else:
        cause = "the file has no {wanted} forecasts{values}, which the hub requires. Add them."
    # They tell this model task from another of the same target.
    required = [
        f"{name} {some(scope.task.required[name], 3)}"
        for name in scope.free
        if scope.task.required[name] and name not in scope.target_columns
    ]
    values = f" for {'; '.join(required)}" if required else ""
    for kind, output in scope.task.outputs.items():
        if output.is_required:
            files = _bound(scope, forecasts, fitting, kind).group_by("_file").agg(pl.col("_line").min())
            lacking = files.join(fitting.filter(output_type=kind).select("_file"), on="_file", how="anti")
            scope.reading.report(
                lacking, "required type", cause, "nothing", wanted=kind, targets=targets, values=values
            )


def _check_combinations(scope: Scope, fitting: pl.DataFrame) -> None:
    """A forecast calls for the same forecast with each required value in place of its own, column by column."""
    keys = ["_file", "output_type", *scope.columns(scope.free)]
    required = {scope.names[name]: values for name in scope.free if (values := scope.task.required[name])}
    together = [kind for kind, output in scope.task.outputs.items() if output.is_required and not output.stands_alone]
    if fitting.is_empty() or (not required and len(together) < 2):
        return
    given = fitting.group_by(keys).agg(pl.col("_line").min())
    # An output type that a file lacks altogether has been reported.
    of_together = given.filter(pl.col("output_type").is_in(together))
    types = _lacking(of_together, keys, "output_type", together).join(given, on=["_file", "output_type"], how="semi")
    wanted = pl.concat([given, types], how="diagonal")
    for column, values in required.items():
        wanted = pl.concat([wanted, _lacking(wanted, keys, column, values)], how="diagonal")
    lacking = wanted.slice(given.height).sort("_line", *keys).with_columns(_example=scope.named(scope.free))
    by_file = lacking.group_by("_file").agg(pl.col("_line", "output_type", "_example").first(), _n=pl.len())
    cause = "the file lacks the {output_type} forecast for {_example}, which the hub requires. Add it."
    scope.reading.report(by_file.filter(_n=1), "required value", cause, "nothing")
    cause = (
        "the file lacks {least}{_n:,} forecasts that the hub requires, such as the {output_type} forecast for "
        "{_example}. Add them."
    )
    least = "at least " if lacking.height >= MOST_LACKING / 2 else ""
    scope.reading.report(by_file.filter(pl.col("_n") > 1), "required value", cause, "nothing", least=least)


def _lacking(given: pl.DataFrame, keys: list[str], column: str, required: list[str]) -> pl.DataFrame:
    """The rows to add, so that each combination of the other keys has every required value of the column."""
    values = pl.DataFrame({column: required}, schema={column: pl.String}).unique(maintain_order=True)
    others = [key for key in keys if key != column]
    groups = given.group_by(others).agg(pl.col("_line").min(), _n=pl.col(column).is_in(required).sum())
    short = groups.filter(pl.col("_n") < values.height)
    # The first of each file is always kept, so that no file passes because of the limit.
    within_limit = (values.height - pl.col("_n").cast(pl.Int64)).cum_sum() <= MOST_LACKING
    short = short.sort("_line", *others).filter(within_limit | pl.col("_file").is_first_distinct())
    return short.drop("_n").join(values, how="cross").join(given, on=keys, how="anti")
