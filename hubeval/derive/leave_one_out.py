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
class LeaveOneOut:
    """Of one target. The column `_ensemble` numbers the ensembles: the whole one by its `_task`, and one that lacks a
    member by that member's `_row`."""

    combination: Combination
    # One for each scale.
    settings: Sequence[Settings]
    metric: str
    by: Sequence[str]

    def scores(self, forecasts: pl.DataFrame) -> pl.DataFrame:
        """For each member's forecast and scale: the ensemble's score, and its score `_without` that forecast.

        The forecasts are lined up, and each task has at least two.
        """
        rows = forecasts.with_row_index("_row").with_columns(_ensemble="_task")
        is_sample = rows["output_type"][0] == "sample"
        reduced = self._mixtures_of_others(rows) if is_sample else self._combinations_of_others(rows)
        with_all = self._score(self._combine(rows)).rename({"_ensemble": "_task"})
        without = pl.concat(map(self._score, reduced)).select("scale", _row="_ensemble", _without=self.metric)
        labels = [name for name in self.by if name != "scale"]
        scores = rows.select("_row", "_task", "model", *labels).join(with_all, on="_task")
        return scores.join(without, on=["_row", "scale"]).drop("_row", "_task")

    def _combine(self, members: pl.DataFrame) -> pl.DataFrame:
        return combine(members, replace(self.combination, unit=["_ensemble"])).forecasts

    def _mixtures_of_others(self, rows: pl.DataFrame) -> Iterator[pl.DataFrame]:
        """For each forecast, the mixture of the other forecasts for its task. A batch at a time."""
        batch_number = pl.col("n_levels").cast(pl.Int64).sum().over("_task").cum_sum() // MOST_SAMPLES
        left_out = rows.select("_task", _ensemble="_row", _batch=batch_number)
        for batch in left_out.partition_by("_batch", include_key=False):
            members = batch.join(rows.drop("_ensemble"), on="_task")
            yield self._combine(members.filter(pl.col("_ensemble") != pl.col("_row")))

    def _combinations_of_others(self, rows: pl.DataFrame) -> Iterator[pl.DataFrame]:
        """Each forecast, with the values that `combine` would make of the other forecasts for its task."""
        output_type = rows["output_type"][0]
        method = ensemble_method(self.combination.method)
        described = pl.col(*DESCRIPTIVE, *TRUTH).drop_nulls().first().over("_task")
        for forecasts in rows.with_columns(described, _ensemble="_row").partition_by("_shape"):
            values = matrix(forecasts["values"])
            levels = None
            if output_type == "quantile":
                values = np.sort(values, axis=1)
                levels = forecasts["levels"][0].to_numpy()
            combined = np.empty(values.shape)
            lowest = np.empty(forecasts.height)
            for _, member_rows in by_member_count(forecasts):
                no_weights = np.full(member_rows.shape, np.nan)
                combined[member_rows] = without_each(
                    method, Members(output_type, values[member_rows], no_weights, levels)
                )
                lowest[member_rows] = _order_statistic_of_others(values[member_rows, 0], 0)
            if output_type in PROBABILITY_TYPES:
                combined = np.clip(combined, 0, 1)
            else:
                combined = self.combination.bounds.hold(combined, lowest)
            yield forecasts.with_columns(as_lists("values", combined))

    def _score(self, ensembles: pl.DataFrame) -> pl.DataFrame:
        # Scoring drops the columns that start with an underscore.
        numbered = ensembles.drop("ensemble number", strict=False).rename({"_ensemble": "ensemble number"})
        frames = []
        for settings in self.settings:
            scores, _ = score_forecasts(numbered, settings)
            frames.append(scores.select("scale", self.metric, _ensemble="ensemble number"))
        return pl.concat(frames)


def without_each(method: EnsembleMethod, members: Members) -> Floats:
    """By task, member and level: the ensemble of the other members."""
    n_members = members.values.shape[1]
    if method is MEDIAN and members.output_type != "pmf":
        lower = _order_statistic_of_others(members.values, (n_members - 2) // 2)
        upper = _order_statistic_of_others(members.values, (n_members - 1) // 2)
        return (lower + upper) / 2
    ensembles = []
    for member in range(n_members):
        values = np.delete(members.values, member, axis=1)
        weights = np.delete(members.weights, member, axis=1)
        ensembles.append(method.combine(replace(members, values=values, weights=weights)))
    return np.stack(ensembles, axis=1)


def _order_statistic_of_others(values: Floats, place: int) -> Floats:
    """For each member, the others' value in that place, from the least. Leaving one out moves it by one at most."""
    ordered = np.sort(values, axis=1)
    at_place = ordered[:, place, None]
    following = ordered[:, place + 1, None]
    return np.where(values <= at_place, following, at_place)
