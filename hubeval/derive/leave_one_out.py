"""Scoring an ensemble with all its members, and without each in turn."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from hubeval.models.ensembles.combine import Combination, combine
from hubeval.models.ensembles.members import by_member_count
from hubeval.models.ensembles.methods import MEDIAN, EnsembleMethod, Members, ensemble_method
from hubeval.schema.arrays import Floats
from hubeval.schema.columns import DESCRIPTIVE, PROBABILITY_TYPES, TRUTH
from hubeval.schema.matrices import as_lists, matrix
from hubeval.scoring.score import score_forecasts
from hubeval.scoring.settings import Settings

# A mixture holds the samples of all its members, so mixtures are made for about this many samples at a time.
MOST_SAMPLES = 500_000


@dataclass(frozen=True)
class Trial:
    how: Combination
    settings: Sequence[Settings]
    metric: str
    by: Sequence[str]

    def scores(self, forecasts: pl.DataFrame) -> pl.DataFrame:
        """For each member's forecast and scale: the ensemble's score, and its score `_without` that forecast.

        The forecasts are lined up, and each target has at least two.
        """
        rows = forecasts.with_row_index("_row").with_columns(_own="_target")
        others = self._mixtures(rows) if rows["output_type"][0] == "sample" else self._combinations(rows)
        whole, without = self._scored(self._ensemble(rows)), pl.concat(map(self._scored, others))
        labels = [name for name in self.by if name != "scale"]
        both = rows.select("_row", "_target", "model", *labels).join(whole.rename({"_own": "_target"}), on="_target")
        without = without.select("scale", _row="_own", _without=self.metric)
        return both.join(without, on=["_row", "scale"]).drop("_row", "_target")

    def _ensemble(self, members: pl.DataFrame) -> pl.DataFrame:
        return combine(members, replace(self.how, unit=["_own"]))[0]

    def _mixtures(self, rows: pl.DataFrame) -> Iterator[pl.DataFrame]:
        """Each forecast stands for a target of its own, whose members are the other forecasts for the same target."""
        batch = pl.col("n_levels").cast(pl.Int64).sum().over("_target").cum_sum() // MOST_SAMPLES
        for own in rows.select("_target", _own="_row", _batch=batch).partition_by("_batch", include_key=False):
            yield self._ensemble(own.join(rows.drop("_own"), on="_target").filter(pl.col("_own") != pl.col("_row")))

    def _combinations(self, rows: pl.DataFrame) -> Iterator[pl.DataFrame]:
        """Each forecast with the values that `combine` would make of the other forecasts for the same target."""
        kind, method = rows["output_type"][0], ensemble_method(self.how.method)
        described = pl.col(*DESCRIPTIVE, *TRUTH).drop_nulls().first().over("_target")
        for own in rows.with_columns(described, _own="_row").partition_by("_shape"):
            values = np.sort(matrix(own["values"]), axis=1) if kind == "quantile" else matrix(own["values"])
            levels = own["levels"][0].to_numpy() if kind == "quantile" else None
            result, least = np.empty(values.shape), np.empty(own.height)
            for _, places in by_member_count(own):
                members = Members(kind, values[places], np.full(places.shape, np.nan), levels)
                result[places], least[places] = without_each(method, members), _order_statistic(values[places, 0], 0)
            result = np.clip(result, 0, 1) if kind in PROBABILITY_TYPES else self.how.bounds.hold(result, least)
            yield own.with_columns(as_lists("values", result))

    def _scored(self, ensemble: pl.DataFrame) -> pl.DataFrame:
        # Scoring drops the columns that start with an underscore.
        named = ensemble.drop("own", strict=False).rename({"_own": "own"})
        keyed = (score_forecasts(named, each)[0] for each in self.settings)
        return pl.concat(scores.select("scale", self.metric, _own="own") for scores in keyed)


def without_each(method: EnsembleMethod, members: Members) -> Floats:
    """By target, member and level: the ensemble of the other members."""
    size = members.values.shape[1]
    if method is MEDIAN and members.output_type != "pmf":
        lower, upper = (_order_statistic(members.values, place) for place in ((size - 2) // 2, (size - 1) // 2))
        return (lower + upper) / 2
    others = (
        replace(members, values=np.delete(members.values, i, axis=1), weights=np.delete(members.weights, i, axis=1))
        for i in range(size)
    )
    return np.stack([method.combine(each) for each in others], axis=1)


def _order_statistic(values: Floats, place: int) -> Floats:
    """For each member, the others' value in that place, from the least. Leaving one out moves it by one at most."""
    ordered = np.sort(values, axis=1)
    here, following = ordered[:, place, None], ordered[:, place + 1, None]
    return np.where(values <= here, following, here)
