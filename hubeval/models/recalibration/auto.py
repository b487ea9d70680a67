"""The default method: each forecast mixed with two simpler ones, as far as that mix has done better in the past.

The parts, on the fourth-root scale, are the raw forecast; its median, dressed in the spread of its own past errors;
and the observed trend, dressed in the same way. Every past mixture was made from what was known then, so its score is
out of sample.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hubeval.models.bounds import from_root, to_root
from hubeval.models.history import History, codes
from hubeval.models.recalibration.level_group import Correction, LevelGroup, Recipe
from hubeval.models.recalibration.mixtures import ANCHOR, RAW, losses, mixtures
from hubeval.models.recalibration.past import median_of
from hubeval.models.recalibration.trend import Trend
from hubeval.models.recent import ratio, recent_sums, share_of_round
from hubeval.schema.arrays import Floats, Indices, Mask

# Errors grow with this power of the weeks ahead.
GROWTH = 0.7
# Half-lives, in weeks: of an error in the spread, and of a score in a mixture's record.
ERROR_WEEKS, RECORD_WEEKS = 2, 8
# A location's or a horizon's mean error counts as if it also had this many errors of the model's overall mean size.
SHRINKAGE = {"location": 8.0, "horizon": 10.0}
# A quantile is wild above this many times the recent level, doubled for each week ahead.
WILD = 10.0
# A median above this many times the offset breaks with a run of zeros.
BREAK = 1.0
# A forecast stays exactly as it is where the other parts weigh less than this.
NEGLIGIBLE = 0.01
# The spread, as a multiple of the mean past error. That mean is uncertain itself.
WIDTH = 1.1
# With this many recent lessons, a correction is applied by half.
HALF_TRUST = 5.0


@dataclass(frozen=True)
class Tuning:
    """What decides a mixture's weight, as `Record.weights` shows. The `tuning` benchmark chooses these."""

    sharpness: float = 40.0
    raw: float = 3.0
    doubt: float = 6.0
    anchor: float = 5.0
    # With this many recent lessons, a record counts by half.
    caution: float = 50.0


@dataclass(frozen=True)
class Record:
    """For each forecast, what the recent past of its model says."""

    # By mixture and forecast: log(WIS / the raw forecasts'), as a mean over the scales.
    relative: Floats
    # How much more often than it should the raw 90% interval missed, or the nearest one to it.
    shortfall: Floats
    # What these rest on, each weighted by its age; and whether that is enough for a correction.
    rounds: Floats
    lessons: Floats
    enough: Mask

    def weights(self, shares: Floats, tuning: Tuning) -> Floats:
        """By mixture and forecast. Whatever they lack of 1 stays with the raw forecast."""
        evidence = self.rounds / (self.rounds + 1) * self.lessons / (self.lessons + tuning.caution)
        liking = shares[:, [RAW]] * (tuning.raw - tuning.doubt * self.shortfall) - tuning.anchor * shares[:, [ANCHOR]]
        liking -= tuning.sharpness * evidence * self.relative
        weights = np.exp(liking - liking.max(axis=0))
        return weights * (self.lessons / (self.lessons + HALF_TRUST) / sum(weights))


@dataclass(frozen=True)
class Auto:
    group: LevelGroup
    recipe: Recipe

    def corrected(self, tuning: Tuning) -> Correction:
        group, shares = self.group, mixtures(self.recipe.trend)
        weights, done = self._record.weights(shares, tuning), self._record.enough
        raw, *others = self._parts[0]
        mixed, given = raw.copy(), np.zeros(len(done))
        for part, own in zip(others, shares.T[1:], strict=True):
            weight = sum(share * each for share, each in zip(own, weights, strict=True))
            mixed += weight * (part - raw)
            given += weight
        alone = done & (given < NEGLIGIBLE) & ~self._wild
        # After a run of zeros, the past says nothing of a forecast that breaks with it.
        alone |= done & (group.recent[0] == 0) & (median_of(group.values.T, group.levels) > BREAK * group.size)
        values = group.held(np.where((done & ~alone)[:, None], from_root(mixed.T), group.values), self.recipe)
        return Correction(values, done, alone, self._wild & done & ~alone)

    @cached_property
    def _history(self) -> History:
        """A wild median says nothing of the usual errors. An observation beyond a bound is taken as the bound."""
        group = self.group
        history = History.of(group.forecasts, group.target.lessons, self.recipe.window)
        history = history.only((median_of(group.values.T, group.levels) <= self._ceiling)[history.row])
        return replace(history, observed=np.clip(history.observed, self._floor[history.row], group.target.bounds.upper))

    @cached_property
    def _floor(self) -> Floats:
        return self.group.target.bounds.floor(self.group.values[:, 0])

    @cached_property
    def _trend(self) -> Trend:
        return self.group.target.trends.of(self.group.forecasts)

    @cached_property
    def _ceiling(self) -> Floats:
        limited = (self.group.recent[0] > 0) & np.isfinite(self.recipe.cap)
        return np.where(limited, WILD * 2 ** np.minimum(self._trend.weeks, 100) * self.group.own_size, np.inf)

    @property
    def _wild(self) -> Mask:
        return self.group.values[:, -1] > self._ceiling

    def _pools(self, *apart: str) -> Indices:
        """A model learns across its locations and horizons, but for those named."""
        across = self.recipe.pool | (SHRINKAGE.keys() - set(apart))
        return codes(self.group.forecasts, [name for name in self.group.target.series if name not in across])

    @cached_property
    def _parts(self) -> tuple[list[Floats], Mask]:
        """The raw, dressed and anchor quantiles, each by level and forecast; and which forecasts have a past."""
        group, history = self.group, self._history
        raw = to_root(np.minimum(np.ascontiguousarray(group.values.T), self._ceiling))
        median = median_of(raw, group.levels)
        centres = np.stack([median, np.where(np.isnan(self._trend.anchor), median, self._trend.anchor)])
        centres = np.clip(centres, to_root(self._floor), to_root(np.array(group.target.bounds.upper)))
        growth = self._trend.weeks**GROWTH
        errors = np.abs(to_root(history.observed) - centres[:, history.row]) / growth[history.row]
        terms, half_life = np.vstack([np.ones(len(history.row)), errors]), ERROR_WEEKS * group.target.week
        count, sums = recent_sums(history, self._pools(), terms, half_life)
        overall = ratio(sums[1:], sums[0], otherwise=0)
        spreads = WIDTH * growth * overall
        for name, shrinkage in SHRINKAGE.items():
            own = recent_sums(history, self._pools(name), terms, half_life)[1]
            spreads *= ratio((own[1:] + shrinkage * overall) / (own[0] + shrinkage), overall)
        shape, has_past = _laplace(group.levels)[:, None], count > 0
        dressed = (
            np.where(has_past, centre + spread * shape, raw) for centre, spread in zip(centres, spreads, strict=True)
        )
        return [raw, *dressed], has_past

    @cached_property
    def _record(self) -> Record:
        group, history, pools = self.group, self._history, self._pools()
        parts, has_past = self._parts
        scales = [self.recipe.scale] if self.recipe.scale else ["natural", "log"]
        edges = self._floor, group.target.bounds.upper
        scores = losses(parts, mixtures(self.recipe.trend), group.levels, history, edges, scales, group.target.offset)
        # Only where there was a past did the mixtures differ.
        rounds = (has_past * share_of_round(history, pools))[history.row]
        low, high = (int(np.abs(group.levels - level).argmin()) for level in (0.05, 0.95))
        inside = (group.values[history.row, low] <= history.observed) & (
            history.observed <= group.values[history.row, high]
        )
        terms = [np.ones(len(rounds)), rounds, group.levels[high] - group.levels[low] - inside, *np.concatenate(scores)]
        count, sums = recent_sums(history, pools, terms, RECORD_WEEKS * group.target.week)
        logs = np.log(sums[3:] + 1e-100).reshape(len(scales), -1, len(pools))  # Two perfect records are equal.
        shortfall = np.maximum(sums[2], 0) / (sums[0] + HALF_TRUST)
        enough = has_past & (count >= group.target.least)
        return Record((logs - logs[:, :1]).mean(axis=0), shortfall, sums[1], sums[0], enough)


def auto(group: LevelGroup, recipe: Recipe) -> Correction:
    return Auto(group, recipe).corrected(Tuning())


def _laplace(levels: Floats) -> Floats:
    """The quantiles of the Laplace distribution whose mean absolute value is 1."""
    return -np.sign(levels - 0.5) * np.log(2 * np.clip(np.minimum(levels, 1 - levels), 1e-4, None))
