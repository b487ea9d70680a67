"""A forecast frame's list columns as numpy matrices, with one row a forecast."""

from collections.abc import Iterator

import numpy as np
import polars as pl
from numpy.lib.stride_tricks import sliding_window_view

from hubeval.schema.arrays import Floats, Indices


def matrix(lists: pl.Series) -> Floats:
    """A list column whose rows are equally long, as a matrix with one row a forecast."""
    return lists.explode().to_numpy().reshape(len(lists), -1)


def as_lists(name: str, rows: Floats) -> pl.Series:
    """The reverse of `matrix`."""
    return pl.Series(name, rows).arr.to_list()


def level_groups(forecasts: pl.DataFrame) -> Iterator[tuple[Indices, Floats, Floats]]:
    """For each distinct set of levels: the numbers of the rows that have it, the levels, and the matrix of values."""
    for (rows, levels), (_, values) in zip(_by_length(forecasts["levels"]), size_groups(forecasts), strict=True):
        if np.array_equal(levels[1:].ravel(), levels[:-1].ravel()):
            yield rows, levels[0], values
            continue
        sets = as_lists("levels", levels).to_frame().with_row_index().group_by("levels", maintain_order=True)
        for members in sets.agg("index")["index"]:
            chosen = members.to_numpy()
            yield rows[chosen], levels[chosen[0]], values[chosen]


def size_groups(forecasts: pl.DataFrame) -> Iterator[tuple[Indices, Floats]]:
    """For each distinct number of values: the numbers of the rows that have it, and the matrix of values."""
    return _by_length(forecasts["values"])


def _by_length(lists: pl.Series) -> Iterator[tuple[Indices, Floats]]:
    if lists.has_nulls():
        raise ValueError(f"a forecast has no {lists.name}")
    items = lists.explode(empty_as_null=False).to_numpy()
    lengths = lists.list.len().to_numpy().astype(np.intp)
    starts = lengths.cumsum() - lengths
    for length in np.flatnonzero(np.bincount(lengths)).tolist():
        rows = np.flatnonzero(lengths == length)
        if len(rows) == len(lists):
            yield rows, items.reshape(len(rows), length)
        else:
            yield rows, sliding_window_view(items, length)[starts[rows]]
