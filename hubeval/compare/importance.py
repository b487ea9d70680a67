"""A member's importance to an ensemble: how much worse the ensemble's score is without it."""

from collections.abc import Sequence

import polars as pl

from hubeval.compare.summary import aggregated
from hubeval.schema.means import exact_mean
from hubeval.scoring.registry import best_value


def importance_table(scores: pl.DataFrame, by: Sequence[str], metric: str) -> pl.DataFrame:
    """`scores` has one row a member and task, with the ensemble's score in `metric`, and in `_without` the score of
    the ensemble of the other members. Means are over the tasks that the member forecast."""
    without = f"{metric}_without"
    columns = [pl.len().alias("n"), exact_mean(pl.col(metric)), exact_mean(pl.col("_without")).alias(without)]
    means = aggregated(scores, [*by, "model"], columns)

    sign = -1 if best_value(metric) == "higher" else 1
    worsening = (pl.col(without) - pl.col(metric)) * sign
    relative = pl.when(worsening == 0).then(0.0).otherwise(worsening / pl.col(metric).abs())
    table = means.with_columns(importance=worsening.fill_nan(None), relative_importance=relative.fill_nan(None))

    rank = pl.col("relative_importance").rank("min", descending=True)
    if by:
        rank = rank.over(by)
    table = table.select(*by, "model", rank.alias("rank"), pl.exclude(*by, "model"))
    return table.sort(*by, "model", nulls_last=True)
