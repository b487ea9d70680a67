"""The weights of the `weighted` ensembles: 1 over a model's past relative skill among that date's members."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
import polars as pl

from hubeval.compare.tournament import number_rows, ratios_of, skill_of, totals_of
from hubeval.models.ensembles.learning import Training
from hubeval.models.history import History, days, deadlines, joint_history, learning_keys
from hubeval.schema.arrays import Floats, Indices
from hubeval.schema.columns import PROBABILITY_TYPES
from hubeval.schema.observations import series_columns
from hubeval.scoring.registry import metric_names
from hubeval.scoring.score import score_forecasts
from hubeval.scoring.settings import Settings

# No member counts for more than this many times an average one, or less than its inverse.
_MOST_SKILL = 1e6
_WORST_LOG_SCORE = 10.0
# Fits share most of their training examples. So these are added up a stretch at a time, and some sums are cached.
_STRETCH = 2048
_CACHED_STRETCHES = 256


class SkillWeights:
    """A `Learner` that keeps the scores alone. Its training example is a task with one version of its observation."""

    def __init__(self, training: Training) -> None:
        self.training = training
        self._examples = pl.DataFrame()
        self._models: list[str] = []
        # By model and training example.
        self._scores: Floats = np.empty((0, 0))

    def __call__(self, forecasts: pl.DataFrame) -> Floats:
        self._add(forecasts)
        training = self.training
        history, pools = joint_history(self._examples, learning_keys(forecasts, training.by), training.window)
        n_past = self._examples.height
        wanted = np.append(np.zeros(n_past, bool), forecasts["_wanted"])
        model = _model_numbers(forecasts["model"], self._models)
        weights = np.full(forecasts.height, np.nan)

        @lru_cache(_CACHED_STRETCHES)
        def totals_of_stretch(stretch: bytes) -> Floats:
            return totals_of(self._scores.take(np.frombuffer(stretch, np.intp), axis=1))

        for batch in history.batches(pools, wanted, training.min_history):
            for fit, examples in enumerate(batch.examples):
                stretches = np.split(examples, range(_STRETCH, len(examples), _STRETCH))
                totals = np.sum([totals_of_stretch(stretch.tobytes()) for stretch in stretches], axis=0)
                n_examples_by_model = totals[0].diagonal()
                rows = batch.rows[batch.fit == fit] - n_past
                rows = rows[n_examples_by_model[model[rows]] >= training.min_history]
                members, place = np.unique(model[rows], return_inverse=True)
                ratios = ratios_of(totals[:, members[:, None], members], higher_is_better=False)
                skill = skill_of(ratios, np.ones(len(members), bool))
                weights[rows] = 1 / np.clip(skill, 1 / _MOST_SKILL, _MOST_SKILL)[place]
        return weights

    def _add(self, forecasts: pl.DataFrame) -> None:
        """Keep their scores, and drop those of versions that have since been revised.

        The order of the examples does not depend on how the rounds are divided, so neither does a sum's last digit.
        """
        history = _scored_history(forecasts, self.training)
        keys = learning_keys(forecasts, self.training.by).hstack(forecasts.select("forecast_date", "_task"))
        rows = keys[history.row].with_columns(_since=history.since, _until=history.until)
        example_of_row, row_of_example = number_rows(rows, ["_due", "forecast_date", "_task", "_since", "_until"])
        # An empty frame is still given one number.
        example_of_row = example_of_row[: rows.height]
        row_of_example = row_of_example[: rows.height]

        models = sorted({*self._models, *forecasts["model"].unique()})
        n_earlier = self._examples.height
        scores = np.full((len(models), n_earlier + len(row_of_example)), np.nan)
        scores[np.isin(models, self._models), :n_earlier] = self._scores
        model_of_row = _model_numbers(forecasts["model"], models)[history.row]
        # A little is added, so that no ratio is 0.
        scores[model_of_row, n_earlier + example_of_row] = history.observed + 1e-100

        examples = pl.concat([self._examples, rows[row_of_example]], how="diagonal")
        still_valid = days(examples["_until"]) > deadlines(forecasts).min()
        self._models = models
        self._examples = examples.filter(still_valid)
        self._scores = scores.compress(still_valid, axis=1)


def _model_numbers(names: pl.Series, models: list[str]) -> Indices:
    return names.cast(pl.Enum(models)).to_physical().to_numpy().astype(np.intp)


def _scored_history(forecasts: pl.DataFrame, training: Training) -> History:
    """A history whose `observed` is each training example's score. Those that get no score are dropped."""
    output_type = forecasts["output_type"][0]
    is_probability = output_type in PROBABILITY_TYPES
    versions = training.versions
    if versions is None or (is_probability and forecasts["observed_label"].count()):
        # The forecasts are scored against the observations that they hold. The history only says from when.
        history = History.of(forecasts.with_columns(observed=0.0), _first_publications(versions))
        examples = forecasts[history.row]
    else:
        history = History.of(forecasts, versions)
        examples = forecasts[history.row].with_columns(
            observed=history.observed, observed_label=pl.lit(None, pl.String)
        )
    settings = Settings("natural" if is_probability else training.scale, training.offset)
    scored, _ = score_forecasts(examples.with_row_index("example number"), settings)
    scores = np.full(len(history.row), np.nan)
    if scored.height:
        metric = pl.col(metric_names(output_type)[0])
        if output_type == "pmf":  # Categories without an order have no RPS.
            metric = metric.fill_null(pl.col("log_score").clip(upper_bound=_WORST_LOG_SCORE))
        scores[scored["example number"].to_numpy()] = scored.select(metric).to_series().to_numpy()
    return replace(history, observed=scores).only(np.isfinite(scores))


def _first_publications(versions: pl.DataFrame | None) -> pl.DataFrame | None:
    """An observed category has no versions. It counts from the first version of the number that it is made from."""
    if versions is None:
        return None
    keys = [*series_columns(versions), "target_end_date"]
    return versions.drop_nulls("observed").group_by(keys).agg(pl.min("as_of"), observed=0.0)
