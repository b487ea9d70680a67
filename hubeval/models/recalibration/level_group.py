"""Forecasts that share their levels, and the correction of them by one method."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pkgutil import resolve_name
from typing import NamedTuple

import numpy as np
import polars as pl

from hubeval.models.bounds import Bounds, from_log, to_log
from hubeval.models.history import Batch, History, codes, known_observations
from hubeval.models.recalibration.past import Method, Past, median_of
from hubeval.models.recalibration.trend import Trends
from hubeval.models.truth_versions import WEEK, first_and_settled, usual_step
from hubeval.options.choices import RECALIBRATIONS
from hubeval.schema.arrays import Floats, Mask

RECENT_WEEKS = 3
# Of every method that works on a log or root scale, where a small step can be a huge one on the way back.
USUAL_CAP = 2.0


@dataclass(frozen=True)
class Recipe:
    method: str
    # None stands for both, in a method that judges by both.
    scale: str | None = "natural"
    pool: frozenset[str] = frozenset()
    window: int | None = None
    # No quantile is raised by more than this many times the recent level.
    cap: float = np.inf
    # Whether `auto` may blend in the observed trend.
    trend: bool = True


class Correction(NamedTuple):
    values: Floats
    # Which forecasts had the history to be corrected, which of those were better left alone, and which were cut.
    done: Mask
    alone: Mask | bool = False
    wild: Mask | bool = False


@dataclass(frozen=True)
class TargetData:
    """What holds for every forecast of a target."""

    # The columns that name a series of forecasts: `model`, `location`, `horizon` and any further task column.
    series: Sequence[str]
    # As `known_observations` takes it. With `as_of`, it is also where the lessons' observations come from.
    truth: pl.DataFrame
    bounds: Bounds
    offset: float = 1.0
    least: int = 5

    @cached_property
    def step(self) -> int:
        return usual_step(self.truth)

    @property
    def week(self) -> int:
        """The days of a week, or of a step if that is longer."""
        return max(self.step, WEEK)

    @cached_property
    def trends(self) -> Trends:
        return Trends(self.truth, self.step)

    @cached_property
    def lessons(self) -> pl.DataFrame | None:
        """The few versions that `auto` scores against. None where the forecasts' own observations will do."""
        return first_and_settled(self.truth) if "as_of" in self.truth.columns else None


@dataclass(frozen=True)
class LevelGroup:
    """`forecasts` all have dates, and `values` rise along each row."""

    forecasts: pl.DataFrame
    levels: Floats
    values: Floats
    target: TargetData

    @cached_property
    def history(self) -> History:
        truth = self.target.truth
        return History.of(self.forecasts, truth if "as_of" in truth.columns else None)

    @cached_property
    def recent(self) -> tuple[Floats, Mask]:
        """The recent level of each forecast's series as known then, else its median; and whether it has fractions."""
        level, fractions = np.abs(median_of(self.values.T, self.levels)), np.zeros(len(self.values), bool)
        weeks = -(-RECENT_WEEKS * self.target.week // WEEK)
        for batch, _, observed in known_observations(self.forecasts, self.target.truth, weeks):
            level[batch.rows] = np.abs(observed).mean(axis=1)[batch.fit]
            fractions[batch.rows] = np.count_nonzero(observed % 1, axis=1)[batch.fit]
        return level, fractions

    @cached_property
    def size(self) -> Floats:
        return self.recent[0] + self.target.offset

    @cached_property
    def own_size(self) -> Floats:
        """As `size`, but an offset that suits counts does not swamp a proportion."""
        level, fractions = self.recent
        return np.where(fractions, np.minimum(self.size, 2 * level), self.size)

    def batches(self, history: History, pool: frozenset[str], window: int | None, wanted: Mask) -> Iterator[Batch]:
        pools = codes(self.forecasts, [name for name in self.target.series if name not in pool])
        return replace(history, window=window).batches(pools, wanted, self.target.least)

    def corrected(self, recipe: Recipe, wanted: Mask) -> tuple[Floats, Mask]:
        """Every forecast's quantiles, and which of the wanted ones had the history to be corrected."""
        history, offset, size = self.history, self.target.offset, np.ones(len(self.values))
        if recipe.scale == "log":
            usable = self.values[:, 0] >= 0
            history, wanted = history.only(usable[history.row]), wanted & usable
            values, observed = to_log(self.values, offset), to_log(history.observed, offset)
        else:
            # Errors in a large country say nothing of a small one, until both are in units of their own level.
            size = self.size if "location" in recipe.pool else size
            values, observed = self.values / size[:, None], history.observed / size[history.row]
        method: Method = resolve_name(RECALIBRATIONS[recipe.method])
        by_level = np.ascontiguousarray(values.T)
        result, done = self.values.copy(), np.zeros(len(values), bool)
        for batch in self.batches(history, recipe.pool, recipe.window, wanted):
            past = Past(self.levels, by_level.take(history.row[batch.lessons], axis=1), observed[batch.lessons])
            old = values[batch.rows]
            new = method(past, old, batch.fit)
            back = from_log(new, offset) if recipe.scale == "log" else new * size[batch.rows, None]
            result[batch.rows], done[batch.rows] = np.where(new == old, self.values[batch.rows], back), True
        return self.held(result, recipe), done

    def held(self, corrected: Floats, recipe: Recipe) -> Floats:
        """Sorted, under the cap and within the bounds."""
        return self.target.bounds.hold(np.minimum(np.sort(corrected, axis=1), self.highest(recipe)), self.values[:, 0])

    def highest(self, recipe: Recipe) -> Floats:
        return self.values + recipe.cap * (self.own_size if recipe.method == "auto" else self.size)[:, None]
