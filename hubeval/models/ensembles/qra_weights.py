"""The weights of `ensemble --method qra`. What they leave of 1 goes to the members' median.

The median also stands in for a member wherever that is absent, in the past as on the day, so one linear programme a
date serves every mix of members. Each set of levels has a programme of its own.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import polars as pl

from hubeval.models.bounds import to_log
from hubeval.models.ensembles.learning import Training
from hubeval.models.ensembles.members import task_medians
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
        rows = pl.concat([*self._past_in_window(forecasts), forecasts.with_row_index("_place")], how="diagonal_relaxed")
        self._past.append(forecasts.with_columns(_wanted=False))
        rows = rows.with_columns(_task=codes(rows, self.training.unit)).sort("_task", "model")
        weights = np.empty(rows.height)
        for group, levels, values in level_groups(rows):
            keys = rows.drop("levels", "values")[group]
            weights[group] = _fitted_weights(keys, levels, np.sort(values, axis=1), self.training)
        is_current = rows["_place"].is_not_null().to_numpy()
        return weights[is_current]

    def _past_in_window(self, forecasts: pl.DataFrame) -> list[pl.DataFrame]:
        cutoffs = cutoff(deadlines(forecasts), days(forecasts["target_end_date"]))[forecasts["_wanted"].to_numpy()]
        if not len(cutoffs):
            return []
        if not self.training.window:
            return self._past
        earliest = int(cutoffs.min()) - 7 * self.training.window
        return [rounds.filter(days(rounds["target_end_date"]) >= earliest) for rounds in self._past]


class _QraFit(NamedTuple):
    # The forecasts whose models have enough history, those models' numbers, and their training examples.
    rows: Indices
    members: Indices
    examples: Indices


def _fitted_weights(forecasts: pl.DataFrame, levels: Floats, values: Floats, training: Training) -> Floats:
    history = History.of(forecasts, training.versions, training.window)
    observed = history.observed
    if training.scale == "log":
        values = to_log(values, training.offset)
        observed = to_log(observed, training.offset)
    medians = task_medians(forecasts, values)
    model = codes(forecasts, ["model"])
    task = forecasts["_task"].to_numpy()
    weights = np.full(forecasts.height, np.nan)
    for rows, members, examples in _fits(forecasts, model, history, training):
        past_rows = history.row[examples]
        _, first_of_task, task_place = np.unique(task[past_rows], return_index=True, return_inverse=True)
        # By task, level and predictor. The first predictor is the median, and the others are the members.
        predictors = np.repeat(medians[past_rows[first_of_task], :, None], 1 + len(members), axis=2)
        predictors[task_place, :, 1 + np.searchsorted(members, model[past_rows])] = values[past_rows]
        truth = np.repeat(observed[examples[first_of_task]], len(levels))
        fitted = best_weights(predictors.reshape(len(truth), -1), truth, np.tile(levels, len(first_of_task)))
        weights[rows] = fitted[1 + np.searchsorted(members, model[rows])]
    return weights


def _fits(forecasts: pl.DataFrame, model: Indices, history: History, training: Training) -> Iterator[_QraFit]:
    pools = codes(forecasts, training.by)
    for batch in history.batches(pools, forecasts["_wanted"].to_numpy(), training.min_history):
        for fit, examples in enumerate(batch.examples):
            example_models = model[history.row[examples]]
            n_examples_by_model = np.bincount(example_models, minlength=model.max() + 1)
            rows = batch.rows[batch.fit == fit]
            rows = rows[n_examples_by_model[model[rows]] >= training.min_history]
            if len(rows):
                members = np.unique(model[rows])
                yield _QraFit(rows, members, examples[np.isin(example_models, members)])
