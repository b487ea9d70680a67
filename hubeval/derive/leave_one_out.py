"""Scoring an ensemble with all its members, and without each in turn."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import polars as pl

from hubeval.models.ensembles.combine import Combination, combine
from hubeval.scoring.score import score_forecasts
from hubeval.scoring.settings import Settings


@dataclass(frozen=True)
class Trial:
    """All the members' forecasts for some targets, sorted by `_target`."""

    forecasts: pl.DataFrame
    how: Combination
    settings: Sequence[Settings]
    metric: str
    by: Sequence[str]

    def scores(self) -> pl.DataFrame:
        """For each member's forecast and scale: the ensemble's score, and its score `_without` that forecast."""
        rows = self.forecasts.with_row_index("_row").with_columns(_own="_target")
        # Each forecast stands for a target of its own, whose members are the other forecasts for the same target.
        others = rows.select("_target", _own="_row").join(rows.drop("_own"), on="_target")
        whole, without = self._scored(rows), self._scored(others.filter(pl.col("_own") != pl.col("_row")))
        labels = [name for name in self.by if name != "scale"]
        both = rows.select("_row", "_target", "model", *labels).join(whole.rename({"_own": "_target"}), on="_target")
        without = without.select("scale", _row="_own", _without=self.metric)
        return both.join(without, on=["_row", "scale"]).drop("_row", "_target")

    def _scored(self, members: pl.DataFrame) -> pl.DataFrame:
        ensemble, _ = combine(members, replace(self.how, unit=["_own"]))
        # Scoring drops the columns that start with an underscore.
        keyed = (score_forecasts(ensemble.rename({"_own": "own"}), each)[0] for each in self.settings)
        return pl.concat(scores.select("scale", self.metric, _own="own") for scores in keyed)


def pieces(forecasts: pl.DataFrame, most_values: int = 1_000_000) -> list[pl.DataFrame]:
    """Whole targets, few enough at a time that all the ensembles without one member fit in memory."""
    needed = (pl.col("n_levels").cast(pl.Int64) * pl.len().over("_target")).cum_sum()
    piece = forecasts.select(needed).to_series() // most_values
    numbered = forecasts.with_columns(_piece=piece).with_columns(pl.col("_piece").first().over("_target"))
    return numbered.partition_by("_piece")
