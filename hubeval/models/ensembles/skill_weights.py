"""The weights of the `weighted` ensembles: 1 over a model's past relative skill among that date's members."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
import polars as pl

from hubeval.compare.tournament import number_rows, ratios_of, skill_of, totals_of
from hubeval.models.ensembles.learning import Training, after, placed
from hubeval.models.history import History, days, deadlines
from hubeval.models.truth_versions import series_columns
from hubeval.schema.arrays import Floats, Indices
from hubeval.schema.columns import PROBABILITY_TYPES
from hubeval.scoring.registry import metric_names
from hubeval.scoring.score import score_forecasts
from hubeval.scoring.settings import Settings

# No member counts for more than this many times an average one, or less than its inverse.
_MOST_SKILL = 1e6
_WORST_LOG_SCORE = 10.0
# Fits share most of their lessons. So these are added up a stretch at a time, and the sums of some stretches are kept.
_STRETCH, _KEPT_STRETCHES = 2048, 256


class SkillWeights:
    """A `Learner` that keeps the scores alone. Here a lesson is a target with one version of its observation."""

    def __init__(self, training: Training) -> None:
        self.training = training
        self._lessons = pl.DataFrame()
        self._models: list[str] = []
        # By model and lesson.
        self._scores: Floats = np.empty((0, 0))

    def __call__(self, forecasts: pl.DataFrame) -> Floats:
        self._add(forecasts)
        by, window, least = self.training.by, self.training.window, self.training.least
        history, pools = after(self._lessons, placed(forecasts, by), window)
        start, model = self._lessons.height, _numbered(forecasts["model"], self._models)
        wanted, weights = np.append(np.zeros(start, bool), forecasts["_wanted"]), np.full(forecasts.height, np.nan)

        @lru_cache(_KEPT_STRETCHES)
        def added_up(stretch: bytes) -> Floats:
            return totals_of(self._scores.take(np.frombuffer(stretch, np.intp), axis=1))

        for batch in history.batches(pools, wanted, least):
            for fit, lessons in enumerate(batch.lessons):
                stretches = np.split(lessons, range(_STRETCH, len(lessons), _STRETCH))
                totals = np.sum([added_up(each.tobytes()) for each in stretches], axis=0)
                rows = batch.rows[batch.fit == fit] - start
                rows = rows[totals[0].diagonal()[model[rows]] >= least]
                members, place = np.unique(model[rows], return_inverse=True)
                ratios = ratios_of(totals[:, members[:, None], members], higher_is_better=False)
                skill = skill_of(ratios, np.ones(len(members), bool))
                weights[rows] = 1 / np.clip(skill, 1 / _MOST_SKILL, _MOST_SKILL)[place]
        return weights

    def _add(self, forecasts: pl.DataFrame) -> None:
        """In an order that does not depend on how the rounds are divided, so neither does the last digit of a sum."""
        history = _scored_history(forecasts, self.training)
        rows = placed(forecasts, self.training.by).hstack(forecasts.select("forecast_date", "_target"))[history.row]
        rows = rows.with_columns(_since=history.since, _until=history.until)
        lesson, examples = number_rows(rows, ["_made", "forecast_date", "_target", "_since", "_until"])
        lesson, examples = lesson[: rows.height], examples[: rows.height]

        models, earlier = sorted({*self._models, *forecasts["model"].unique()}), self._lessons.height
        scores = np.full((len(models), earlier + len(examples)), np.nan)
        scores[np.isin(models, self._models), :earlier] = self._scores
        # A little is added, so that no ratio is 0.
        scores[_numbered(forecasts["model"], models)[history.row], earlier + lesson] = history.observed + 1e-100
        lessons = pl.concat([self._lessons, rows[examples]], how="diagonal")
        current = days(lessons["_until"]) > deadlines(forecasts).min()
        self._lessons, self._models, self._scores = lessons.filter(current), models, scores.compress(current, axis=1)


def _numbered(names: pl.Series, models: list[str]) -> Indices:
    return names.cast(pl.Enum(models)).to_physical().to_numpy().astype(np.intp)


def _scored_history(forecasts: pl.DataFrame, training: Training) -> History:
    """A history whose `observed` is each lesson's score."""
    kind = forecasts["output_type"][0]
    if (versions := training.versions) is None or (kind in PROBABILITY_TYPES and forecasts["observed_label"].count()):
        # A category has no versions, and counts from its number's first. Whatever gets no score is dropped below.
        if versions is not None:
            keys = [*series_columns(versions), "target_end_date"]
            versions = versions.drop_nulls("observed").group_by(keys).agg(pl.min("as_of"), observed=0.0)
        history = History.of(forecasts.with_columns(observed=0.0), versions)
        lessons = forecasts[history.row]
    else:
        history = History.of(forecasts, versions)
        lessons = forecasts[history.row].with_columns(observed=history.observed, observed_label=pl.lit(None, pl.String))
    settings = Settings("natural" if kind in PROBABILITY_TYPES else training.scale, training.offset)
    scored = score_forecasts(lessons.with_row_index("lesson number"), settings)[0]
    scores = np.full(len(history.row), np.nan)
    if scored.height:
        metric = pl.col(metric_names(kind)[0])
        if kind == "pmf":  # Categories without an order have no RPS.
            metric = metric.fill_null(pl.col("log_score").clip(upper_bound=_WORST_LOG_SCORE))
        scores[scored["lesson number"].to_numpy()] = scored.select(metric).to_series().to_numpy()
    return replace(history, observed=scores).only(np.isfinite(scores))
