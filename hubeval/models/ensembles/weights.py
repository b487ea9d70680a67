"""Weights that are learnt from the members' past. The frames are those of `line_up`, and all have dates."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from hubeval.compare.tournament import Tournament
from hubeval.models.bounds import to_log
from hubeval.models.ensembles.members import by_member_count
from hubeval.models.ensembles.qra_weights import best_weights
from hubeval.models.history import History, codes
from hubeval.models.truth_versions import first_and_settled, series_columns
from hubeval.schema.arrays import Floats, Indices
from hubeval.schema.columns import PROBABILITY_TYPES
from hubeval.schema.matrices import level_groups
from hubeval.scoring.registry import metric_names
from hubeval.scoring.score import score_forecasts
from hubeval.scoring.settings import Settings

# No member counts for more than this many times an average one, or less than its inverse.
_MOST_SKILL = 1e6
_WORST_LOG_SCORE = 10.0


@dataclass(frozen=True)
class Training:
    # Weights are learnt for each combination of these columns.
    by: Sequence[str] = ()
    window: int | None = None
    # The past forecasts that a member needs to get a weight of its own.
    least: int = 5
    versions: pl.DataFrame | None = None
    scale: str = "natural"
    offset: float = 1.0
    # For `auto`: the days of a week, or of a step if that is longer; and how much a member's record counts.
    week: int = 7
    sharpness: float = 4.0
    # The models whose names are TEAM-MODEL, as a hub demands.
    named_by_team: frozenset[str] = frozenset()

    @cached_property
    def settled_versions(self) -> pl.DataFrame | None:
        return None if self.versions is None else first_and_settled(self.versions)


def skill_weights(forecasts: pl.DataFrame, training: Training) -> Floats:
    """For each wanted forecast, 1 over its model's past relative skill among that date's members; NaN without one."""
    metric = metric_names(forecasts["output_type"][0])[0]
    history = _scored_history(forecasts, training, metric)
    model, target = codes(forecasts, ["model"]), forecasts["_target"].to_numpy()
    names, weights = forecasts["model"], np.full(forecasts.height, np.nan)
    for rows, members, lessons in _fits(forecasts, history, training):
        past = history.row[lessons]
        score = history.observed[lessons] + 1e-100  # So that no ratio is 0.
        scores = pl.DataFrame({"model": names.gather(past), "target": target[past], metric: score})
        skill = Tournament.of(scores, ["target"], metric).skill
        weights[rows] = 1 / np.clip(skill, 1 / _MOST_SKILL, _MOST_SKILL)[np.searchsorted(members, model[rows])]
    return weights


def qra_weights(forecasts: pl.DataFrame, training: Training) -> Floats:
    """For each wanted forecast, its model's weight; NaN without one. What is left of 1 goes to the members' median.

    The median also stands in for a member wherever that is absent, in the past as on the day, so one programme a
    date serves every mix of members. Each set of levels has its own.
    """
    weights = np.empty(forecasts.height)
    for rows, levels, values in level_groups(forecasts):
        ordered = np.sort(values, axis=1)
        scaled = to_log(ordered, training.offset) if training.scale == "log" else ordered
        weights[rows] = _qra_weights(forecasts[rows], levels, scaled, training)
    return weights


def _qra_weights(forecasts: pl.DataFrame, levels: Floats, values: Floats, training: Training) -> Floats:
    medians, weights = np.empty(values.shape), np.full(forecasts.height, np.nan)
    for _, rows in by_member_count(forecasts):
        medians[rows] = np.median(values[rows], axis=1, keepdims=True)
    history = History.of(forecasts, training.versions, training.window)
    observed = to_log(history.observed, training.offset) if training.scale == "log" else history.observed
    model, target = codes(forecasts, ["model"]), forecasts["_target"].to_numpy()
    for rows, members, lessons in _fits(forecasts, history, training):
        past = history.row[lessons]
        _, first, place = np.unique(target[past], return_index=True, return_inverse=True)
        table = np.repeat(medians[past[first], :, None], 1 + len(members), axis=2)
        table[place, :, 1 + np.searchsorted(members, model[past])] = values[past]
        truth = np.repeat(observed[lessons[first]], len(levels))
        found = best_weights(table.reshape(len(truth), -1), truth, np.tile(levels, len(first)))
        weights[rows] = found[1 + np.searchsorted(members, model[rows])]
    return weights


def _fits(forecasts: pl.DataFrame, history: History, training: Training) -> Iterator[tuple[Indices, Indices, Indices]]:
    """For each fit: the forecasts whose models have enough of a past, those models' numbers, and their lessons."""
    model = codes(forecasts, ["model"])
    for batch in history.batches(codes(forecasts, training.by), forecasts["_wanted"].to_numpy(), training.least):
        for fit, lessons in enumerate(batch.lessons):
            rows, teachers = batch.rows[batch.fit == fit], model[history.row[lessons]]
            rows = rows[np.bincount(teachers, minlength=model.max() + 1)[model[rows]] >= training.least]
            if len(rows):
                members = np.unique(model[rows])
                yield rows, members, lessons[np.isin(teachers, members)]


def _scored_history(forecasts: pl.DataFrame, training: Training, name: str) -> History:
    """A history whose `observed` is each lesson's score."""
    kind = forecasts["output_type"][0]
    if (versions := training.versions) is None or (kind in PROBABILITY_TYPES and forecasts["observed_label"].count()):
        # A category has no versions, and counts from its number's first. Whatever gets no score is dropped below.
        if versions is not None:
            keys = [*series_columns(versions), "target_end_date"]
            versions = versions.drop_nulls("observed").group_by(keys).agg(pl.min("as_of"), observed=0.0)
        history = History.of(forecasts.with_columns(observed=0.0), versions, training.window)
        lessons = forecasts[history.row]
    else:
        history = History.of(forecasts, versions, training.window)
        lessons = forecasts[history.row].with_columns(observed=history.observed, observed_label=pl.lit(None, pl.String))
    settings = Settings("natural" if kind in PROBABILITY_TYPES else training.scale, training.offset)
    scored = score_forecasts(lessons.with_row_index("lesson number"), settings)[0]
    scores = np.full(len(history.row), np.nan)
    if scored.height:
        metric = pl.col(name)
        if kind == "pmf":  # Categories without an order have no RPS.
            metric = metric.fill_null(pl.col("log_score").clip(upper_bound=_WORST_LOG_SCORE))
        scores[scored["lesson number"].to_numpy()] = scored.select(metric).to_series().to_numpy()
    return replace(history, observed=scores).only(np.isfinite(scores))
