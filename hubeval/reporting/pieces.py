"""The tables that follow the reader's location and horizon."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from hubeval.plots.tallies import present
from hubeval.reporting.content import Piece
from hubeval.reporting.packing import Packable, packed

# The columns of which the reader can choose one value.
CHOOSABLE = ("location", "horizon")
# With more locations than this, the page has only the leaderboard of each, without intervals.
MOST_LOCATIONS = 250


@dataclass(frozen=True)
class Extent:
    """The locations and horizons of some forecasts."""

    values: dict[str, list[str]]
    # The columns in which all the forecasts have the same value, and that value.
    only: dict[str, str]

    @classmethod
    def of(cls, rows: pl.DataFrame) -> "Extent":
        distinct = {column: rows[column].unique().sort().cast(pl.String) for column in present(rows, CHOOSABLE)}
        only = {column: values[0] for column, values in distinct.items() if len(values) == 1}
        return cls({column: values.drop_nulls().to_list() for column, values in distinct.items()}, only)

    @property
    def varying(self) -> list[str]:
        """The columns that are worth splitting by."""
        return [column for column in self.values if column not in self.only]

    @property
    def has_many_locations(self) -> bool:
        return len(self.values.get("location", [])) > MOST_LOCATIONS

    def piece(self, columns: Sequence[str], tables: Mapping[str, Packable]) -> Piece:
        return Piece(list(columns), self.only, list(tables), packed(tables))
