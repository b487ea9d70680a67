"""Means whose last digit does not depend on the order of the rows.

Sorting a group first is not enough: polars may still add its values in another order.
"""

import polars as pl

# A group's largest value is about 2 to this power of its units. That leaves room in 128 bits for 2^36 rows.
_UNIT_BITS = 90


def exact_mean(values: pl.Expr, unit: pl.Expr | None = None) -> pl.Expr:
    """Nulls are skipped. Values are added as whole numbers of a tiny unit, and such a sum is the same in any order.

    `unit` is a column that holds each group's `unit_of`, where that was found beforehand.
    """
    if unit is None:
        unit = unit_of(values)
    values = values.cast(pl.Float64)
    total = (values / unit).cast(pl.Int128, strict=False).sum().cast(pl.Float64)
    return pl.when(unit.first().is_finite()).then(total / values.count() * unit.first()).otherwise(values.mean())


def unit_of(values: pl.Expr) -> pl.Expr:
    """A power of 2, so that dividing by it changes no digit. It is finite if all the values are."""
    largest = values.cast(pl.Float64).abs().nan_max()
    return 2.0 ** (largest.log(2).ceil() - _UNIT_BITS).clip(lower_bound=-1022)
