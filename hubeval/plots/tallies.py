"""Counts of who forecast what, and calibration, from forecasts of one output type."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from hubeval.schema.frames import has_truth
from hubeval.scoring.calibration import coverage_counts, coverage_table, pit_counts, pit_histogram, pit_ranges
from hubeval.scoring.convert import to_quantiles


def availability(forecasts: pl.DataFrame, column: str, across: str) -> pl.DataFrame:
    """How many models forecast each location, or how many locations each model forecast.

    Where there are no locations, a model's forecasts are counted.
    """
    if column == "location" or forecasts["location"].count():
        forecasts = forecasts.select({"model", "location", column, across}).unique()
    return forecasts.group_by(column, across).len("n").sort(column, across)


@dataclass(frozen=True)
class Calibration:
    """The calibration of each model, from batches of its quantile or sample forecasts."""

    # Whether the observations are whole numbers.
    whole: bool
    # Further columns of the forecasts, which `only` can choose by and the tables can be split by.
    keys: Sequence[str] = ()
    _coverage: list[pl.DataFrame] = field(default_factory=list)
    _pit: list[pl.DataFrame] = field(default_factory=list)

    def add(self, forecasts: pl.DataFrame) -> None:
        observed = forecasts.filter(has_truth())
        if observed.height:
            by = ["model", *self.keys]
            self._coverage.extend(coverage_counts(to_quantiles(observed), by))
            self._pit.append(pit_counts(pit_ranges(observed, by, self.whole)))

    def only(self, condition: pl.Expr) -> "Calibration":
        coverage = pl.concat(self._coverage).filter(condition)
        pit = pl.concat(self._pit).filter(condition)
        return Calibration(self.whole, self.keys, [coverage], [pit])

    def coverage(self, by: Sequence[str] = ()) -> pl.DataFrame:
        """The table of `calibration coverage --by model`, and by these keys too."""
        unused = [key for key in self.keys if key not in by]
        return coverage_table((counts.drop(unused) for counts in self._coverage), [*by, "model"])

    def pit(self, bins: int, by: Sequence[str] = ()) -> pl.DataFrame:
        """The table of `calibration pit --by model --bins N`, and by these keys too."""
        return pit_histogram(pl.concat(self._pit), np.linspace(0, 1, bins + 1), [*by, "model"])


def present(rows: pl.DataFrame, columns: Sequence[str]) -> list[str]:
    """Those of the columns in which the rows have a value."""
    return [name for name in columns if name in rows.columns and rows[name].count()]


def without_interval(rows: pl.DataFrame) -> list[str]:
    """The models whose forecasts are all a single quantile or sample."""
    return rows.group_by("model").agg(pl.col("n_levels").max()).filter(n_levels=1)["model"].to_list()
