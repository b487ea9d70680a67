"""Forecasts and observations as curves over time."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl

from hubeval.schema.columns import DATES, POINT_TYPES
from hubeval.schema.matrices import level_groups
from hubeval.schema.means import exact_mean
from hubeval.scoring.convert import to_quantiles
from hubeval.scoring.metric import at_level

BANDS = {"lower_90": 0.05, "lower_50": 0.25, "predicted": 0.5, "upper_50": 0.75, "upper_90": 0.95}
WHEN = (*DATES, "horizon")
CURVED_TYPES = ("quantile", "sample", *POINT_TYPES)


def series_columns(unit: Sequence[str]) -> list[str]:
    """The columns that tell one time series of a target from another, such as its location."""
    return [name for name in unit if name not in (*WHEN, "target_type")]


def why_no_curves(output_type: str, forecasts: pl.DataFrame) -> str:
    if output_type not in CURVED_TYPES:
        return f"{output_type} forecasts are probabilities, and have no median or interval to draw over time."
    if not forecasts["target_end_date"].count():
        return "These forecasts have no target_end_date to draw them at."
    return ""


def with_bands(forecasts: pl.DataFrame, bands: Mapping[str, float] = BANDS) -> pl.DataFrame:
    """`predicted` is the median or the point. A bound is null where the forecast lacks its level."""
    plain = forecasts.drop("levels", "labels", "values", strict=False)
    if forecasts["output_type"][0] in POINT_TYPES:
        return plain.with_columns(predicted=forecasts["values"].list.first())
    bounds = np.empty((len(bands), forecasts.height))
    for rows, levels, values in level_groups(to_quantiles(forecasts, sorted(bands.values()))):
        bounds[:, rows] = [at_level(values, levels, level) for level in bands.values()]
    return plain.with_columns(pl.Series(name, row, nan_to_null=True) for name, row in zip(bands, bounds, strict=True))


def observed_curves(truth: pl.DataFrame, forecasts: pl.DataFrame, series: Sequence[str]) -> pl.DataFrame:
    """One row a date for each series that these forecasts, all of one target, belong to.

    What a forecast was scored against comes first. The store's other observations fill in the dates between.
    """
    keys = [*series, "target_end_date"]
    target = pl.col("target_type")
    truth = truth.filter((target == forecasts["target_type"][0]) | target.is_null())
    shared = [name for name in series if name in truth.columns and truth[name].count()]
    wanted = forecasts.select("target_type", *series).unique()
    others = truth.select(*shared, "target_end_date", "observed")
    others = wanted.join(others, on=shared, nulls_equal=True) if shared else wanted.join(others, how="cross")
    layers = [rows.select(*keys, "observed", _layer=pl.lit(i)).unique() for i, rows in enumerate((forecasts, others))]
    rows = pl.concat(layers).drop_nulls(["target_end_date", "observed"]).sort(*keys, "_layer", "observed")
    return rows.unique(keys, keep="first", maintain_order=True).drop("_layer")


def mean_curve(observed: pl.DataFrame) -> pl.DataFrame:
    """The mean of the series, as scores are means. A sum would count a nation and its regions twice."""
    means = observed.group_by("target_end_date").agg(exact_mean(pl.col("observed")), n=pl.len())
    return means.sort("target_end_date")


def name_values(values: dict[str, Any], locations: dict[str, str]) -> str:
    """The values of some columns as a title: "Deaths, Germany, horizon 2"."""
    return ", ".join(_name_value(column, value, locations) for column, value in values.items())


def _name_value(column: str, value: Any, locations: dict[str, str]) -> str:
    if value is None:
        return f"no {column}"
    if column == "location":
        if locations.get(value):
            return locations[value]
        return f"location {value}" if value.isdigit() else str(value)
    if column == "scale":
        return f"{value} scale"
    if column == "output_type":
        return f"{value} forecasts"
    if column in ("target_type", "model", "location_name"):
        return str(value)
    return f"{column.replace('_', ' ')} {value}"
