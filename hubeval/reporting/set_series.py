"""Which of a target's series an evaluation set has: its locations, and its age groups or other groups."""

from collections.abc import Sequence

import polars as pl

from hubeval.notices import count
from hubeval.plots.curves import mean_curve, name_values
from hubeval.reporting.content import Piece
from hubeval.reporting.packing import Packable
from hubeval.reporting.pieces import Extent
from hubeval.reporting.precision import SCORE


def observed_piece(observed: pl.DataFrame, in_set: pl.DataFrame, series: Sequence[str]) -> Piece:
    """The mean of the observations of the set's series. A total that the set leaves out is no part of it."""
    if series:
        observed = observed.join(in_set.select(series).unique(), on=series, how="semi", nulls_equal=True)
    return Extent.of(in_set).piece([], {"observed": Packable(mean_curve(observed), SCORE)})


def observed_label(in_set: pl.DataFrame, series: Sequence[str]) -> str:
    varying = [_plural(column) for column in series if in_set[column].n_unique() > 1]
    return f"Observed, mean over {' and '.join(varying)}" if varying else "Observed"


def group_names(in_set: pl.DataFrame, columns: Sequence[str]) -> list[str]:
    """For each column, the set's one group, such as "age group 00+", or how many it has."""
    names = []
    for column in columns:
        groups = in_set[column].unique()
        if len(groups) == 1:
            names.append(name_values({column: groups[0]}, {}))
        else:
            names.append(count(len(groups), column, _plural(column)))
    return names


def _plural(column: str) -> str:
    """A column may have any name, in any language."""
    name = column.replace("_", " ")
    return f"{name}s" if name.endswith(("location", "group", "age")) else f"values of {name}"
