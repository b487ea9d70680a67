"""The weights of `ensemble --method qra`. What they leave of 1 goes to the members' median.

The median also stands in for a member wherever that is absent, in the past as on the day, so one linear programme a
date serves every mix of members. Each set of levels has a programme of its own.
"""

import numpy as np
import polars as pl

from hubeval.models.bounds import to_log
from hubeval.models.ensembles.design import Design, DesignRound
from hubeval.models.ensembles.learning import Training
from hubeval.models.ensembles.members import task_medians
from hubeval.models.ensembles.programme import best_weights
from hubeval.models.history import History, codes, days, deadlines, joint_history, learning_keys
from hubeval.schema.arrays import Floats, Indices, Mask
from hubeval.schema.matrices import level_groups


class QraWeights:
    """A `Learner` that keeps the forecasts' quantiles themselves, since no sum can stand for them."""

    def __init__(self, training: Training) -> None:
        self.training = training
        self._by_levels: dict[tuple[float, ...], _LevelLearner] = {}

    def __call__(self, forecasts: pl.DataFrame) -> Floats:
        weights = np.empty(forecasts.height)
        keys = forecasts.drop("levels", "values")
        for rows, levels, values in level_groups(forecasts):
            learner = self._by_levels.setdefault(tuple(levels), _LevelLearner(levels, self.training))
            learner.add(keys[rows], np.sort(values, axis=1))
            weights[rows] = learner.weights(keys[rows])
        return weights


class _LevelLearner:
    """For one set of levels. Its training example is a task with one version of its observation."""

    def __init__(self, levels: Floats, training: Training) -> None:
        self.levels = levels
        self.training = training
        self._model_numbers: dict[str, int] = {}
        self._rounds: list[DesignRound] = []
        # Each has the number of its `_round`, and its task's `_place` there.
        self._examples = pl.DataFrame()

    def add(self, forecasts: pl.DataFrame, values: Floats) -> None:
        """Keep these rounds, and drop the examples whose versions have since been revised."""
        training = self.training
        for name in forecasts["model"].unique().sort():
            self._model_numbers.setdefault(name, len(self._model_numbers))
        history = History.of(forecasts, training.versions)
        values = self._on_scale(values)
        medians = task_medians(forecasts, values)
        model = self._models_of(forecasts)
        task = forecasts["_task"].to_numpy()
        keys = learning_keys(forecasts, training.by)

        # A forecast that has no observation counts for the median alone.
        is_example = np.isin(np.arange(forecasts.height), history.row)
        new_round = codes(keys, ["_due", *training.by])
        round_number = len(self._rounds) + new_round
        place = np.empty(forecasts.height, np.intp)
        for number in np.unique(new_round):
            rows = np.flatnonzero(new_round == number)
            place[rows] = np.unique(task[rows], return_inverse=True)[1]
            self._rounds.append(_round(model[rows], place[rows], values[rows], medians[rows], is_example[rows]))

        tasks = forecasts.select(training.unit).with_columns(*keys, _round=round_number, _place=place)
        observed = self._on_scale(history.observed)
        new = tasks[history.row].with_columns(_since=history.since, _until=history.until, _observed=observed)
        new = new.unique(["_round", "_place", "_since", "_until"], keep="first", maintain_order=True)
        examples = pl.concat([self._examples, new], how="diagonal_relaxed")
        self._examples = examples.filter(days(examples["_until"]) > deadlines(forecasts).min())

    def weights(self, forecasts: pl.DataFrame) -> Floats:
        """Of the `_wanted` forecasts whose models have enough history. The others get NaN."""
        training = self.training
        examples = self._examples.sort(training.unit)
        history, pools = joint_history(examples, learning_keys(forecasts, training.by), training.window)
        wanted = np.append(np.zeros(examples.height, bool), forecasts["_wanted"])
        model = self._models_of(forecasts)
        weights = np.full(forecasts.height, np.nan)
        for batch in history.batches(pools, wanted):
            for fit, known in enumerate(batch.examples):
                rows = batch.rows[batch.fit == fit] - examples.height
                past = examples.select("_round", "_place", "_observed")[np.sort(known)]
                weights[rows] = self._fit(past, model[rows])
        return weights

    def _fit(self, examples: pl.DataFrame, model: Indices) -> Floats:
        """The weight of each `model`, from these training examples."""
        round_numbers, round_of_example = np.unique(examples["_round"].to_numpy(), return_inverse=True)
        rounds = [self._rounds[number] for number in round_numbers]
        first_tasks = np.cumsum([0, *(len(past.medians) for past in rounds)])
        task = first_tasks[round_of_example] + examples["_place"].to_numpy()
        has_forecast = np.hstack([self._by_model(past) for past in rounds]).take(task, axis=1)

        has_history = has_forecast.sum(axis=1) >= self.training.min_history
        by_name = np.array([number for _, number in sorted(self._model_numbers.items())])
        members = by_name[np.isin(by_name, model) & has_history[by_name]]
        if not len(members):
            return np.full(len(model), np.nan)
        columns = np.zeros(len(by_name), np.intp)
        columns[members] = 1 + np.arange(len(members))

        has_member = has_forecast[members].any(axis=0)
        task = task[has_member]
        observed = examples["_observed"].to_numpy()[has_member]
        medians = np.vstack([past.medians for past in rounds])[task]
        places = task[:, None] * len(self.levels) + np.arange(len(self.levels))
        design = Design(rounds, places.ravel(), columns)
        fitted = best_weights(design, (observed[:, None] - medians).ravel(), np.tile(self.levels, len(task)))
        return np.where(has_history[model], fitted[columns[model]], np.nan)

    def _by_model(self, past: DesignRound) -> Mask:
        """Its `has_forecast`, with a row for every model."""
        has_forecast = np.zeros((len(self._model_numbers), len(past.medians)), bool)
        has_forecast[past.models] = past.has_forecast
        return has_forecast

    def _models_of(self, forecasts: pl.DataFrame) -> Indices:
        return forecasts["model"].replace_strict(self._model_numbers, return_dtype=pl.Int64).to_numpy()

    def _on_scale(self, values: Floats) -> Floats:
        return to_log(values, self.training.offset) if self.training.scale == "log" else values


def _round(model: Indices, task: Indices, values: Floats, medians: Floats, is_example: Mask) -> DesignRound:
    """Each argument has a row for each forecast. The tasks are numbered from 0."""
    n_tasks = task.max() + 1
    n_levels = values.shape[1]
    medians_by_task = np.empty((n_tasks, n_levels))
    medians_by_task[task] = medians
    models, place_of_model = np.unique(model[is_example], return_inverse=True)
    has_forecast = np.zeros((len(models), n_tasks), bool)
    has_forecast[place_of_model, task[is_example]] = True
    deviations = np.zeros((len(models), n_tasks, n_levels))
    deviations[place_of_model, task[is_example]] = (values - medians)[is_example]
    return DesignRound(models, has_forecast, deviations.reshape(len(models), n_tasks * n_levels), medians_by_task)
