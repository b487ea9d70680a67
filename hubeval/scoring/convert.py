"""Turning forecasts of one output type into another."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from hubeval.schema.arrays import Floats
from hubeval.schema.columns import LEVEL_DECIMALS
from hubeval.schema.matrices import as_lists, level_groups, size_groups
from hubeval.scoring.metric import at_level, sample_quantile

HUB_LEVELS = (0.01, 0.025, *(round(0.05 * step, 2) for step in range(1, 20)), 0.975, 0.99)
# Where a model gave several types for one task, the conversion takes the first of these.
_PREFERENCE = ("quantile", "median", "sample", "point", "mean")


def to_quantiles(forecasts: pl.DataFrame, levels: Sequence[float] = ()) -> pl.DataFrame:
    """Samples as quantiles; quantiles stay as they are. The forecasts are all of one type, which `_from` keeps."""
    forecasts = forecasts.with_columns(_from="output_type")
    if forecasts["output_type"][0] == "quantile":
        return forecasts
    chosen = sorted({round(level, LEVEL_DECIMALS) for level in levels or HUB_LEVELS})
    quantiles = np.empty((forecasts.height, len(chosen)))
    for rows, values in size_groups(forecasts):
        ordered = np.sort(values, axis=1)
        quantiles[rows] = np.column_stack([sample_quantile(ordered, level) for level in chosen])
    return _recast(forecasts, "quantile", quantiles).with_columns(levels=pl.lit(chosen, pl.List(pl.Float64)))


def to_points(forecasts: pl.DataFrame) -> pl.DataFrame:
    """Quantiles and samples as their medians, NaN where there is none. The forecasts are all of one type."""
    points = np.empty(forecasts.height)
    if forecasts["output_type"][0] == "quantile":
        for rows, levels, values in level_groups(forecasts):
            points[rows] = at_level(values, levels, 0.5)
    else:
        for rows, values in size_groups(forecasts):
            points[rows] = sample_quantile(np.sort(values, axis=1), 0.5)
    return _recast(forecasts.with_columns(_from="output_type"), "point", points[:, None])


def _recast(forecasts: pl.DataFrame, output_type: str, values: Floats) -> pl.DataFrame:
    return forecasts.with_columns(
        as_lists("values", values),
        output_type=pl.lit(output_type),
        n_levels=pl.lit(values.shape[1], pl.Int32),
        levels=pl.lit(None, pl.List(pl.Float64)),
        labels=pl.lit(None, pl.List(pl.String)),
    )


def one_per_task(converted: pl.DataFrame, unit: Sequence[str]) -> pl.DataFrame:
    """One converted forecast for each model and task."""
    usable = converted.filter(pl.col("values").list.first().is_not_nan())
    return usable.sort(pl.col("_from").cast(pl.Enum(_PREFERENCE))).unique(["model", *unit], keep="first").drop("_from")


def to_intervals(quantiles: pl.DataFrame) -> tuple[pl.DataFrame, int]:
    """One row a central interval, the median as that of range 0; and the number of quantiles without a partner."""
    items = quantiles.with_row_index("_row").explode("levels", "values").drop("labels")
    items = items.with_columns(interval_range=(200 * pl.col("levels") - 100).abs().round(8))
    lower = items.filter(pl.col("levels") <= 0.5).rename({"values": "lower"}).drop("levels")
    upper = items.filter(pl.col("levels") >= 0.5).select("_row", "interval_range", upper="values")
    intervals = lower.join(upper, on=["_row", "interval_range"]).sort("_row", "interval_range").drop("_row")
    return intervals, lower.height + upper.height - 2 * intervals.height
