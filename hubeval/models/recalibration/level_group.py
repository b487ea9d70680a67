"""Forecasts that share their levels, and the correction of them by one method."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from pkgutil import resolve_name
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from hubeval.models.bounds import Bounds, from_log, to_log
from hubeval.models.history import Batch, History, codes, known_observations
from hubeval.models.recalibration.past import Method, Past, median_of
from hubeval.models.recalibration.trend import Trends
from hubeval.models.truth_versions import WEEK, first_and_settled, usual_step
from hubeval.options.choices import RECALIBRATIONS
from hubeval.schema.arrays import Floats, Indices, Mask

RECENT_WEEKS = 3
# The cap of every method that works on a log or root scale, where a small step can be a huge one on the way back.
USUAL_CAP = 2.0


@dataclass(frozen=True)
class Recipe:
    method: str
    # None stands for both, in a method that scores on both.
    scale: str | None = "natural"
    pool: frozenset[str] = frozenset()
    window: int | None = None
    # No quantile is raised by more than this many times the recent level.
    cap: float = np.inf
    # Whether `auto` may blend in the observed trend.
    trend: bool = True

    @property
    def scored_scales(self) -> list[str]:
        return [self.scale] if self.scale else ["natural", "log"]


class Correction(NamedTuple):
    values: Floats
    # Which forecasts had the history to be corrected.
    has_history: Mask
    # Which of those were better left as they were, and which had wild quantiles cut.
    left_alone: Mask | bool = False
    wild: Mask | bool = False


class Fitted(NamedTuple):
    """For each forecast: a method's quantiles before they are held, and its training examples; 0 without a fit."""

    values: Floats
    n_examples: Indices


class RecentLevel(NamedTuple):
    """For each forecast, from the last observations of its series that were known at its deadline."""

    # Their mean size. With no such observation, the size of the forecast's median.
    level: Floats
    has_fractions: Mask


@dataclass(frozen=True, eq=False)
class TargetData:
    """What holds for every forecast of a target."""

    # The columns that name a series of forecasts: `model`, `location`, `horizon` and any further task column.
    series: Sequence[str]
    # As `known_observations` takes it. With `as_of`, the training examples take their observations from it too.
    truth: pl.DataFrame
    bounds: Bounds
    offset: float = 1.0
    # The training examples that a correction needs.
    min_history: int = 5

    def __getstate__(self) -> dict[str, Any]:
        """A worker process gets no caches, which another thread may be filling."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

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

    @property
    def versions(self) -> pl.DataFrame | None:
        """None where the truth has no versions, so that the forecasts' own observations will do."""
        return self.truth if "as_of" in self.truth.columns else None

    @cached_property
    def settled_versions(self) -> pl.DataFrame | None:
        """The few versions that `auto` scores against."""
        return None if self.versions is None else first_and_settled(self.versions)


@dataclass(frozen=True)
class LevelGroup:
    """`forecasts` all have dates, and `values` rise along each row."""

    forecasts: pl.DataFrame
    levels: Floats
    values: Floats
    target: TargetData
    # Where several windows are tried: the last fits of each recipe, whatever its window was.
    earlier_fits: dict[Recipe, Fitted] | None = None

    @cached_property
    def history(self) -> History:
        return History.of(self.forecasts, self.target.versions)

    @cached_property
    def medians(self) -> Floats:
        return median_of(self.values.T, self.levels)

    @cached_property
    def recent(self) -> RecentLevel:
        level = np.abs(self.medians)
        has_fractions = np.zeros(len(self.values), bool)
        weeks = math.ceil(RECENT_WEEKS * self.target.week / WEEK)
        for batch, _, observed in known_observations(self.forecasts, self.target.truth, weeks):
            level[batch.rows] = np.abs(observed).mean(axis=1)[batch.fit]
            has_fractions[batch.rows] = np.count_nonzero(observed % 1, axis=1)[batch.fit]
        return RecentLevel(level, has_fractions)

    @cached_property
    def size(self) -> Floats:
        """The recent level plus the offset, so that it is never 0."""
        return self.recent.level + self.target.offset

    @cached_property
    def tight_size(self) -> Floats:
        """As `size`, but an offset that suits counts does not swamp a proportion."""
        return np.where(self.recent.has_fractions, np.minimum(self.size, 2 * self.recent.level), self.size)

    def batches(self, history: History, pool: frozenset[str], window: int | None, wanted: Mask) -> Iterator[Batch]:
        pools = codes(self.forecasts, [name for name in self.target.series if name not in pool])
        return replace(history, window=window).batches(pools, wanted, self.target.min_history)

    def corrected(self, recipe: Recipe, wanted: Mask) -> Correction:
        """Every forecast's quantiles. Only the wanted ones are corrected."""
        if self.earlier_fits is None:
            fitted = self._fitted(recipe, wanted, None)
        else:
            any_window = replace(recipe, window=None)
            fitted = self._fitted(recipe, wanted, self.earlier_fits.get(any_window))
            self.earlier_fits[any_window] = fitted
        return Correction(self.held(fitted.values, recipe), fitted.n_examples > 0)

    def _fitted(self, recipe: Recipe, wanted: Mask, earlier: Fitted | None) -> Fitted:
        """Windows lie within each other. So where `earlier` had as many training examples, it had the same ones."""
        history = self.history
        offset = self.target.offset
        on_log = recipe.scale == "log"
        size = np.ones(len(self.values))
        if on_log:
            has_log = self.values[:, 0] >= 0
            history = history.only(has_log[history.row])
            wanted = wanted & has_log
            values = to_log(self.values, offset)
            observed = to_log(history.observed, offset)
        else:
            # Errors in a large country say nothing of a small one, until both are in units of their own level.
            if "location" in recipe.pool:
                size = self.size
            values = self.values / size[:, None]
            observed = history.observed / size[history.row]

        method: Method = resolve_name(RECALIBRATIONS[recipe.method])
        by_level = np.ascontiguousarray(values.T)
        corrected = self.values.copy()
        n_examples = np.zeros(len(values), np.intp)
        for batch in self.batches(history, recipe.pool, recipe.window, wanted):
            n_examples[batch.rows] = batch.examples.shape[1]
            if earlier is not None:
                is_same = earlier.n_examples[batch.rows] == n_examples[batch.rows]
                corrected[batch.rows[is_same]] = earlier.values[batch.rows[is_same]]
                if is_same.all():
                    continue
                batch = batch.only(~is_same)
            past = Past(self.levels, by_level.take(history.row[batch.examples], axis=1), observed[batch.examples])
            old = values[batch.rows]
            new = method(past, old, batch.fit)
            natural = from_log(new, offset) if on_log else new * size[batch.rows, None]
            # A quantile that the method did not move keeps its every digit.
            corrected[batch.rows] = np.where(new == old, self.values[batch.rows], natural)
        return Fitted(corrected, n_examples)

    def held(self, corrected: Floats, recipe: Recipe) -> Floats:
        """Sorted, under the cap and within the bounds."""
        capped = np.minimum(np.sort(corrected, axis=1), self.highest(recipe))
        return self.target.bounds.hold(capped, self.values[:, 0])

    def highest(self, recipe: Recipe) -> Floats:
        """The value to which the cap lets each quantile rise."""
        size = self.tight_size if recipe.method == "auto" else self.size
        return self.values + recipe.cap * size[:, None]
