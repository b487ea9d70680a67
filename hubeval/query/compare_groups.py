"""`--compare COLUMN`: the values of a column take the place of models."""

from dataclasses import dataclass, replace

import polars as pl

from hubeval.compare.pairs import without
from hubeval.compare.summary import aggregated
from hubeval.errors import DataError, UsageError
from hubeval.notices import say
from hubeval.query.comparable import comparable_scores
from hubeval.query.scores import Scored
from hubeval.schema.means import exact_mean
from hubeval.wording.findings import rankings

# Where the real model is kept meanwhile.
REAL_MODEL = "_model"


@dataclass(frozen=True)
class ColumnScores:
    # Their `model` is a value of the column.
    rows: pl.DataFrame
    by: list[str]
    unit: list[str]


def column_scores(scored: Scored, column: str, by: list[str], metric: str) -> ColumnScores:
    """A column that describes forecasts, such as `expert`, gives each value its models' mean score for each task.

    One that tells tasks apart, such as `scenario_id`, pairs each model's forecasts with its own.
    """
    selection = scored.selection
    if selection.model_columns([column]):
        say(*selection.inferred(column).findings)
        scored = replace(scored, rows=scored.rows.with_columns(selection.inferred_columns([column])))
    elif selection.infers(column):
        raise UsageError(f"--compare {column}: its groups share no task to be compared on. Use --by {column}.")
    every_row = comparable_scores(scored, [*by, column], metric)
    rows = every_row.filter(~pl.col("model").is_in(selection.derived_models))
    if rows.height < every_row.height:
        say(rankings.derived_not_compared(column, every_row.height - rows.height))
    n_without_value = rows[column].null_count()
    if n_without_value:
        say(rankings.no_value_to_compare(column, n_without_value))
    if n_without_value == rows.height:
        raise DataError(f"--compare {column}: none of the chosen forecasts has a value there. Use another column.")
    rows = rows.drop_nulls(column).with_columns(pl.col("model").alias(REAL_MODEL), model=pl.col(column).cast(pl.String))
    by = [REAL_MODEL if name == "model" else name for name in by]
    unit = [*without(selection.unit, [column]), REAL_MODEL] if column in selection.unit else selection.unit
    means = aggregated(rows, list(dict.fromkeys([*by, "model", *unit])), [exact_mean(pl.col(metric))])
    if means.height < rows.height:
        say(rankings.scores_averaged(column, rows.height, means.height))
    return ColumnScores(means, by, unit)
