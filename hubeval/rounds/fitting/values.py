"""Holding values to a round's bounds and to whole numbers."""

import math

import polars as pl

from hubeval.models.rounding import outward
from hubeval.rounds.fitting.ledger import Edit, Ledger
from hubeval.sources.layouts.hubverse.tasks import Output

_VALUE = pl.col("values")


def fit_values(forecasts: pl.DataFrame, kind: str, output: Output, ledger: Ledger) -> pl.DataFrame:
    lowest = -math.inf if output.minimum is None else output.minimum
    highest = math.inf if output.maximum is None else output.maximum
    items = forecasts.select("_row", "values", *(["levels"] if kind == "quantile" else []))
    items = items.explode(items.drop("_row").columns)
    items = _changed(items, _VALUE.clip(lowest, highest), Edit.CLIPPED, ledger)
    if output.integer:
        whole = outward(_VALUE, pl.col("levels")) if kind == "quantile" else _VALUE.round(0)
        within = whole.clip(pl.lit(lowest).ceil(), pl.lit(highest).floor())
        items = _changed(items, within, Edit.ROUNDED, ledger)
    lists = items.group_by("_row", maintain_order=True).agg(_VALUE + 0.0)  # No negative zero.
    return forecasts.with_columns(lists["values"])


def _changed(items: pl.DataFrame, values: pl.Expr, edit: Edit, ledger: Ledger) -> pl.DataFrame:
    ledger.note(items.filter(values != _VALUE)["_row"].unique(), edit)
    return items.with_columns(values.alias("values"))
