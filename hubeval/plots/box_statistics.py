"""The five numbers of a box plot of ratios."""

from collections.abc import Sequence

import polars as pl

# From the lowest to the highest.
STATISTICS = ("lower_whisker", "lower_quartile", "median", "upper_quartile", "upper_whisker")
# How far a whisker may reach, in lengths of its box (Tukey).
REACH = 1.5


def with_box_statistics(points: pl.DataFrame, ratio: str, boxes: Sequence[str]) -> pl.DataFrame:
    """Each point with the `STATISTICS` of its box. The ratios are positive, and `boxes` tell the boxes apart.

    A whisker ends at the furthest point within its reach. That is measured on a log axis, so that half and double are
    equally far from 1.
    """
    value = pl.col(ratio)
    points = points.with_columns(
        lower_quartile=value.quantile(0.25, "linear").over(boxes),
        median=value.median().over(boxes),
        upper_quartile=value.quantile(0.75, "linear").over(boxes),
    )
    lower = pl.col("lower_quartile")
    upper = pl.col("upper_quartile")
    reach = (upper / lower) ** REACH
    within_reach = value.filter(value.is_between(lower / reach, upper * reach))
    points = points.with_columns(
        lower_whisker=pl.min_horizontal(lower, within_reach.min().over(boxes)),
        upper_whisker=pl.max_horizontal(upper, within_reach.max().over(boxes)),
    )
    return points.select(pl.exclude(STATISTICS), *STATISTICS)
