"""The weights of `ensemble --method qra`. What they leave of 1 goes to the members' median.

The median also stands in for a member wherever that is absent, in the past as on the day, so one programme a date
serves every mix of members. Each set of levels has its own.
"""

from collections.abc import Iterator

import numpy as np
import polars as pl

from hubeval.models.bounds import to_log
from hubeval.models.ensembles.learning import Training
from hubeval.models.ensembles.members import by_member_count
from hubeval.models.ensembles.programme import best_weights
from hubeval.models.history import History, codes, cutoff, days, deadlines
from hubeval.schema.arrays import Floats, Indices
from hubeval.schema.matrices import level_groups


class QraWeights:
    """A `Learner` that keeps the forecasts themselves, since no sum can stand for them."""

    def __init__(self, training: Training) -> None:
        self.training = training
        self._past: list[pl.DataFrame] = []

    def __call__(self, forecasts: pl.DataFrame) -> Floats:
        rows = pl.concat([*self._in_reach(forecasts), forecasts.with_row_index("_place")], how="diagonal_relaxed")
        self._past.append(forecasts.with_columns(_wanted=False))
        rows = rows.with_columns(_target=codes(rows, self.training.unit)).sort("_target", "model")
        weights = np.empty(rows.height)
        for own, levels, values in level_groups(rows):
            weights[own] = _fitted(rows.drop("levels", "values")[own], levels, np.sort(values, axis=1), self.training)
        return weights[rows["_place"].is_not_null().to_numpy()]

    def _in_reach(self, forecasts: pl.DataFrame) -> list[pl.DataFrame]:
        before = cutoff(deadlines(forecasts), days(forecasts["target_end_date"]))[forecasts["_wanted"].to_numpy()]
        if not len(before) or not self.training.window:
            return self._past if len(before) else []
        earliest = int(before.min()) - 7 * self.training.window
        return [each.filter(days(each["target_end_date"]) >= earliest) for each in self._past]


def _fitted(forecasts: pl.DataFrame, levels: Floats, values: Floats, training: Training) -> Floats:
    history = History.of(forecasts, training.versions, training.window)
    observed = history.observed
    if training.scale == "log":
        values, observed = to_log(values, training.offset), to_log(observed, training.offset)
    medians, weights = np.empty(values.shape), np.full(forecasts.height, np.nan)
    for _, rows in by_member_count(forecasts):
        medians[rows] = np.median(values[rows], axis=1, keepdims=True)
    model, target = codes(forecasts, ["model"]), forecasts["_target"].to_numpy()
    for rows, members, lessons in _fits(forecasts, model, history, training):
        past = history.row[lessons]
        _, first, place = np.unique(target[past], return_index=True, return_inverse=True)
        table = np.repeat(medians[past[first], :, None], 1 + len(members), axis=2)
        table[place, :, 1 + np.searchsorted(members, model[past])] = values[past]
        truth = np.repeat(observed[lessons[first]], len(levels))
        found = best_weights(table.reshape(len(truth), -1), truth, np.tile(levels, len(first)))
        weights[rows] = found[1 + np.searchsorted(members, model[rows])]
    return weights


def _fits(
    forecasts: pl.DataFrame, model: Indices, history: History, training: Training
) -> Iterator[tuple[Indices, Indices, Indices]]:
    """For each fit: the forecasts whose models have enough of a past, those models' numbers, and their lessons."""
    for batch in history.batches(codes(forecasts, training.by), forecasts["_wanted"].to_numpy(), training.least):
        for fit, lessons in enumerate(batch.lessons):
            rows, teachers = batch.rows[batch.fit == fit], model[history.row[lessons]]
            rows = rows[np.bincount(teachers, minlength=model.max() + 1)[model[rows]] >= training.least]
            if len(rows):
                members = np.unique(model[rows])
                yield rows, members, lessons[np.isin(teachers, members)]
