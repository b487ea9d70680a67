"""Whole numbers for forecasts of counts."""

import polars as pl

# A value this near to a whole number is that number, with the error of floating-point arithmetic.
_DECIMALS = 9


def outward(values: pl.Expr, levels: pl.Expr) -> pl.Expr:
    """Quantiles are rounded down below the median, and up from it, as FluSight does. No interval gets narrower."""
    values = values.round(_DECIMALS)
    return pl.when(levels < 0.5).then(values.floor()).otherwise(values.ceil()) + 0.0  # No negative zero.
