"""Counts of who forecast what, and calibration, from forecasts of one output type."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from hubeval.schema.frames import has_truth
from hubeval.scoring.calibration import coverage_table, pit_histogram, pit_ranges
from hubeval.scoring.convert import to_quantiles
from hubeval.scoring.score import score_each_level
from hubeval.scoring.settings import Settings

# A forecast becomes one row a level, so only this many are expanded at once.
_BATCH = 25_000


def availability(forecasts: pl.DataFrame, column: str, across: str) -> pl.DataFrame:
    """For each location the number of models; for each model that of locations, or without any, of forecasts."""
    located = forecasts["location"].count() > 0
    n = pl.col("model").n_unique() if column == "location" else pl.col("location").n_unique() if located else pl.len()
    return forecasts.group_by(column, across).agg(n=n).sort(column, across)


def coverage_by_model(forecasts: pl.DataFrame) -> pl.DataFrame:
    """The table of `calibration coverage --by model`."""
    models = forecasts["model"].unique().sort()
    batches = forecasts.with_columns(pl.col("model").cast(pl.Enum(models))).iter_slices(_BATCH)
    levels = (rows for batch in batches for rows in score_each_level(to_quantiles(batch), Settings(), ["model"]))
    return coverage_table(levels, ["model"]).with_columns(pl.col("model").cast(pl.String))


def pit_by_model(forecasts: pl.DataFrame, whole: bool, bins: int) -> pl.DataFrame:
    """The table of `calibration pit --by model --bins N`."""
    ranges = pit_ranges(forecasts.filter(has_truth()), ["model"], whole).partition_by("model", as_dict=True)
    breaks = np.linspace(0, 1, bins + 1)
    return pl.concat(
        pit_histogram(ranges[key], breaks).select(pl.lit(key[0]).alias("model"), pl.all()) for key in sorted(ranges)
    )


def present(rows: pl.DataFrame, columns: Sequence[str]) -> list[str]:
    """Those of the columns in which the rows have a value."""
    return [name for name in columns if name in rows.columns and rows[name].count()]


def without_interval(rows: pl.DataFrame) -> list[str]:
    """The models whose forecasts are all a single quantile or sample."""
    return rows.group_by("model").agg(pl.col("n_levels").max()).filter(n_levels=1)["model"].to_list()
