"""Finding each forecast's model task, and the task values and output types that it does not allow."""

from collections.abc import Sequence

import polars as pl

from hubeval.errors import some
from hubeval.sources.item_order import group_numbers
from hubeval.sources.layouts.hubverse.checks.scope import EMPTY, Scope
from hubeval.sources.refusals import NOT_ALLOWED, report_once

# Many wrong values in a column mostly have one cause, such as the way in which dates are written.
MOST_VALUES = 5


def with_model_tasks(scopes: Sequence[Scope], forecasts: pl.DataFrame) -> pl.DataFrame:
    """Add `_task`, the position of the model task that a forecast is nearest to, and whether it `_fits` that.

    For each position, the column `fits(position)` says whether that model task allows its task values and output type,
    and `counts_for(position)` whether it can meet that model task's requirements.
    """
    rules = [_allowed(scope, scopes) for scope in scopes]
    columns = {**scopes[0].names, "output_type": "output_type"}
    # Most models forecast the same things, so each combination of values is looked at once.
    combinations = forecasts.with_row_index("_row").group_by(set(columns.values())).agg("_row")
    combination_of = group_numbers(combinations["_row"], forecasts.height)
    misfits = [
        combinations.select(**{name: ~pl.col(columns[name]).is_in(allowed) for name, allowed in rule.items()})
        for rule in rules
    ]
    distances = pl.DataFrame({str(i): _distance(scopes[i], wrong) for i, wrong in enumerate(misfits)})
    nearest = distances.select(pl.concat_list(pl.all()).list.arg_min()).to_series()
    added = {"_task": nearest, "_fits": distances.min_horizontal() == 0}
    added |= {fits(i): distance == 0 for i, distance in enumerate(distances)}
    added |= {counts_for(i): _counts(scopes[i], wrong) for i, wrong in enumerate(misfits)}
    forecasts = forecasts.hstack(pl.DataFrame(added)[combination_of])
    if not forecasts["_fits"].all():
        for number, wrong in enumerate(misfits):
            for name, allowed in rules[number].items():
                refused = forecasts.filter(((nearest == number) & wrong[name]).gather(combination_of))
                _report(scopes[number], refused.with_columns(_value=columns[name]), name, allowed)
    return forecasts


def fits(position: int) -> str:
    return f"_fits {position}"


def counts_for(position: int) -> str:
    return f"_counts for {position}"


def _counts(scope: Scope, misfits: pl.DataFrame) -> pl.Series:
    underived = [name for name in scope.task.values if name not in scope.task.derived]
    return misfits.select(~pl.any_horizontal("output_type", *underived)).to_series()


def _allowed(scope: Scope, round_: Sequence[Scope]) -> dict[str, list[str]]:
    """What each column of the round may hold in one model task. A derived one may hold any value of the round."""
    allowed = {name: scope.allowed(name) for other in round_ for name in other.task.values}
    for name in allowed.keys() & scope.task.derived:
        allowed[name] = list(dict.fromkeys(value for other in round_ for value in other.allowed(name)))
    return allowed | {"output_type": list(scope.task.outputs)}


def _distance(scope: Scope, misfits: pl.DataFrame) -> pl.Series:
    """How many columns are wrong. A wrong target counts for more than all the others."""
    keys = scope.target_columns
    weighted = (column.cast(pl.Int32) * (misfits.width if column.name in keys else 1) for column in misfits)
    return pl.DataFrame(list(weighted)).sum_horizontal()


def _report(scope: Scope, wrong: pl.DataFrame, name: str, allowed: list[str]) -> None:
    remedy = "Leave it empty for this target." if allowed == [EMPTY] else f"Use one of {some(allowed)}."
    cause = "{name} {_value:quoted} is not allowed here by the hub's config. {remedy}"
    many = pl.col("_value").n_unique().over("_file") > MOST_VALUES
    wrong = wrong.with_columns(_group=pl.when(~many).then("_value"))
    report_once(scope.reading, wrong, NOT_ALLOWED, cause, ["_group"], name=name, remedy=remedy)
