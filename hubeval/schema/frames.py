"""The layout of a forecast frame: one row a forecast, with its numbers in list columns.

`values` holds the quantiles, samples or probabilities. `levels` holds what orders them: quantile levels, cdf
thresholds, or the ranks of ordinal categories. `labels` holds category names or sample ids. A list that does not
apply to the output type is null. Columns that start with an underscore are hubeval's own, and never shown.
"""

from collections.abc import Sequence

import polars as pl

from hubeval.schema.columns import PROBABILITY_TYPES

KEY_TYPES: dict[str, pl.DataType] = {
    "model": pl.String(),
    "target_type": pl.String(),
    "location": pl.String(),
    "forecast_date": pl.Date(),
    "target_end_date": pl.Date(),
    "horizon": pl.Int32(),
    "output_type": pl.String(),
}
FORECAST_TYPES: dict[str, pl.DataType] = {
    **KEY_TYPES,
    "location_name": pl.String(),
    "population": pl.Float64(),
    "n_levels": pl.Int32(),
    "levels": pl.List(pl.Float64),
    "labels": pl.List(pl.String),
    "values": pl.List(pl.Float64),
    "observed": pl.Float64(),
    "observed_label": pl.String(),
    "truth_source": pl.String(),
}


def conform(frame: pl.DataFrame, types: dict[str, pl.DataType] = FORECAST_TYPES) -> pl.DataFrame:
    """The frame with every standard column, null where it had none, and then its further columns."""
    schema = frame.schema
    changed = [
        (pl.col(name).cast(dtype) if name in schema else pl.lit(None, dtype)).alias(name)
        for name, dtype in types.items()
        if schema.get(name) != dtype
    ]
    return (frame.with_columns(changed) if changed else frame)[[*types, *sorted(set(schema) - set(types))]]


def has_truth() -> pl.Expr:
    """Whether a forecast has the kind of observation that its output type is scored against."""
    by_label = pl.col("output_type") == "pmf"
    labelled = pl.col("observed_label").is_not_null()
    numeric = pl.col("observed").is_not_null()
    return pl.when(by_label).then(labelled).otherwise(numeric | (labelled & (pl.col("output_type") == "cdf")))


def centre() -> pl.Expr:
    """The middle of a forecast's values, which shows their size. Probabilities have none."""
    return pl.when(~pl.col("output_type").is_in(PROBABILITY_TYPES)).then(pl.col("values").list.median())


def name_forecast(row: dict[str, object], columns: Sequence[str]) -> str:
    """A forecast or an observation in words, for a message."""
    return ", ".join(f"{name} {row[name]}" for name in columns if row.get(name) is not None)
