"""Whole numbers for forecasts of counts."""

import numpy as np
import polars as pl

from hubeval.models.bounds import Bounds
from hubeval.schema.columns import PROBABILITY_TYPES

# A value this near to a whole number is that number, with the error of floating-point arithmetic.
_DECIMALS = 9


def _outward(values: pl.Expr, levels: pl.Expr) -> pl.Expr:
    """Quantiles are rounded down below the median, and up from it, as FluSight does. No interval gets narrower."""
    values = values.round(_DECIMALS)
    return pl.when(levels < 0.5).then(values.floor()).otherwise(values.ceil()) + 0.0  # No negative zero.


def _nearest(values: pl.Expr) -> pl.Expr:
    """A half goes to the even number, as in R."""
    return values.round(_DECIMALS).round(mode="half_to_even") + 0.0


def whole_values(output_type: str, rounding: str, bounds: Bounds) -> pl.Expr:
    """For rows with one of the `values` each: rounded `outward` or to the `nearest` number, and within the bounds.

    A point forecast counts as a median. Means and samples always go to the nearest number, so they get no bias.
    """
    level = pl.col("levels") if output_type == "quantile" else pl.lit(0.5)
    is_outward = rounding == "outward" and output_type not in ("mean", "sample")
    whole = _outward(pl.col("values"), level) if is_outward else _nearest(pl.col("values"))
    lowest = -np.inf if bounds.lower is None else np.ceil(bounds.lower)
    return whole.clip(lowest, np.floor(bounds.upper))


def whole_forecasts(forecasts: pl.DataFrame, rounding: str, bounds: Bounds) -> pl.DataFrame:
    """Forecasts of one output type, with `whole_values`."""
    output_type = forecasts["output_type"][0]
    if output_type in PROBABILITY_TYPES:
        return forecasts
    lists = ["values", "levels"] if output_type == "quantile" else ["values"]
    items = forecasts.select(lists).with_row_index().explode(lists)
    items = items.with_columns(values=whole_values(output_type, rounding, bounds))
    return forecasts.with_columns(items.group_by("index", maintain_order=True).agg("values")["values"])
