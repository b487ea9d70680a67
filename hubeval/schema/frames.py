"""The layout of a forecast frame: one row a forecast, with its numbers in list columns.

`values` holds the quantiles, samples or probabilities. `levels` holds what orders them: quantile levels, cdf
thresholds, or the ranks of ordinal categories. `labels` holds category names or sample ids. A list that does not
apply to the output type is null. Columns that start with an underscore are hubeval's own, and never shown.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl
from numpy.typing import NDArray

Floats = NDArray[np.float64]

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

# Levels are rounded to this many decimals, so that 0.35000000000000003 is 0.35 and 1 - 0.975 is 0.025.
LEVEL_DECIMALS = 10


def conform(frame: pl.DataFrame, types: dict[str, pl.DataType] = FORECAST_TYPES) -> pl.DataFrame:
    """The frame with every standard column, null where it had none, and then its further columns."""
    standard = [
        (pl.col(name).cast(dtype) if name in frame.columns else pl.lit(None, dtype)).alias(name)
        for name, dtype in types.items()
    ]
    return frame.with_columns(standard).select(*types, *sorted(set(frame.columns) - set(types)))


def has_truth() -> pl.Expr:
    """Whether a forecast has the kind of observation that its output type is scored against."""
    by_label = pl.col("output_type") == "pmf"
    labelled, numeric = pl.col("observed_label").is_not_null(), pl.col("observed").is_not_null()
    return pl.when(by_label).then(labelled).otherwise(numeric | (labelled & (pl.col("output_type") == "cdf")))


def matrix(lists: pl.Series) -> Floats:
    """A list column whose rows are equally long, as a matrix with one row a forecast."""
    return lists.explode().to_numpy().reshape(len(lists), -1)


def as_lists(name: str, rows: Floats) -> pl.Series:
    """The reverse of `matrix`."""
    return pl.Series(name, rows).arr.to_list()


def level_groups(forecasts: pl.DataFrame) -> Iterator[tuple[NDArray[np.intp], Floats, Floats]]:
    """For each distinct set of levels: the numbers of the rows that have it, the levels, and the matrix of values."""
    for rows, block in _length_groups(forecasts.select("levels", "values")):
        levels, values = matrix(block["levels"]), matrix(block["values"])
        if (levels == levels[0]).all():
            yield rows, levels[0], values
            continue
        sets = block.select("levels").with_row_index().group_by("levels", maintain_order=True).agg("index")
        for members in sets["index"]:
            chosen = members.to_numpy()
            yield rows[chosen], levels[chosen[0]], values[chosen]


def size_groups(forecasts: pl.DataFrame) -> Iterator[tuple[NDArray[np.intp], Floats]]:
    """For each distinct number of values: the numbers of the rows that have it, and the matrix of values."""
    for rows, block in _length_groups(forecasts.select("values")):
        yield rows, matrix(block["values"])


def _length_groups(lists: pl.DataFrame) -> Iterator[tuple[NDArray[np.intp], pl.DataFrame]]:
    lengths = lists["values"].list.len()
    for length in lengths.unique().sort():
        rows = np.flatnonzero(lengths.to_numpy() == length)
        yield rows, lists if len(rows) == lists.height else lists.filter(lengths == length)


def name_forecast(row: dict[str, object], columns: Sequence[str]) -> str:
    """A forecast or an observation in words, for a message."""
    return ", ".join(f"{name} {row[name]}" for name in columns if row.get(name) is not None)
