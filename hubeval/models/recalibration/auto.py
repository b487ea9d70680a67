"""The default method: each forecast mixed with two simpler ones, as far as that mix has done better in the past.

The parts, on the fourth-root scale, are the raw forecast; its median, dressed in the spread of its own past errors;
and the observed trend, dressed in the same way. Every past mixture was made from what was known then, so its score is
out of sample.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hubeval.models.bounds import from_root, to_root
from hubeval.models.history import History, codes
from hubeval.models.recalibration.level_group import Correction, LevelGroup, Recipe
from hubeval.models.recalibration.mixtures import ANCHOR, DRESSED, RAW, losses, mixtures
from hubeval.models.recalibration.past import median_of
from hubeval.models.recalibration.tallies import Tally
from hubeval.models.recalibration.trend import Trend
from hubeval.models.recent import ratio, recent_sums, share_of_round
from hubeval.schema.arrays import Floats, Mask

# Errors grow with this power of the weeks ahead.
GROWTH = 0.7
# The half-life of an error in the spread, and of a score in a mixture's record.
ERROR_WEEKS = 2
RECORD_WEEKS = 8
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
# With this many recent training examples, a correction is applied by half.
HALF_TRUST = 5.0


@dataclass(frozen=True)
class Tuning:
    """What decides a mixture's weight, as `Record.weights` shows. The `tuning` benchmark chooses these."""

    # How much a mixture's past WIS counts.
    sharpness: float = 40.0
    # The preference for the raw forecast, and how fast it falls where the raw intervals missed too often.
    raw_bonus: float = 3.0
    miss_penalty: float = 6.0
    anchor_penalty: float = 5.0
    # With this many recent training examples, a record counts by half.
    half_evidence: float = 50.0


@dataclass(frozen=True)
class Record:
    """For each forecast, what the recent past of its model says."""

    # By mixture and forecast: log(WIS / the raw forecasts'), as a mean over the scales.
    log_wis_ratio: Floats
    # How much more often than it should the raw 90% interval missed, or the nearest one to it.
    shortfall: Floats
    # The rounds and the training examples that these rest on, each weighted by its age.
    rounds: Floats
    examples: Floats
    # Whether that is enough for a correction.
    enough: Mask

    def weights(self, shares: Floats, tuning: Tuning) -> Floats:
        """By mixture and forecast. Whatever they lack of 1 stays with the raw forecast."""
        evidence = self.rounds / (self.rounds + 1) * self.examples / (self.examples + tuning.half_evidence)
        raw_bonus = tuning.raw_bonus - tuning.miss_penalty * self.shortfall
        log_weights = shares[:, [RAW]] * raw_bonus - tuning.anchor_penalty * shares[:, [ANCHOR]]
        log_weights -= tuning.sharpness * evidence * self.log_wis_ratio
        weights = np.exp(log_weights - log_weights.max(axis=0))
        trust = self.examples / (self.examples + HALF_TRUST)
        return weights * (trust / sum(weights))


class _MixtureParts(NamedTuple):
    # The raw, dressed and anchor quantiles, each by level and forecast.
    quantiles: list[Floats]
    # Which forecasts have a past. For the others, all three parts are the raw quantiles.
    has_past: Mask


@dataclass(frozen=True)
class Auto:
    group: LevelGroup
    recipe: Recipe
    # Where the group holds only the latest rounds: a tally of the earlier ones for each sum, by its name.
    tallies: defaultdict[str, Tally] | None = None

    def corrected(self, tuning: Tuning) -> Correction:
        group = self.group
        shares = mixtures(self.recipe.trend)
        weights = self._record.weights(shares, tuning)
        has_history = self._record.enough
        raw = self._parts.quantiles[RAW]
        mixed = raw.copy()
        weight_of_others = np.zeros(len(has_history))
        for part in (DRESSED, ANCHOR):
            part_weight = sum(share * weight for share, weight in zip(shares[:, part], weights, strict=True))
            mixed += part_weight * (self._parts.quantiles[part] - raw)
            weight_of_others += part_weight
        negligible = (weight_of_others < NEGLIGIBLE) & ~self._wild
        # After a run of zeros, the past says nothing of a forecast that breaks with it.
        breaks_with_zeros = (group.recent.level == 0) & (group.medians > BREAK * group.size)
        left_alone = has_history & (negligible | breaks_with_zeros)
        changed = has_history & ~left_alone
        values = group.held(np.where(changed[:, None], from_root(mixed.T), group.values), self.recipe)
        return Correction(values, has_history, left_alone, self._wild & changed)

    @cached_property
    def _history(self) -> History:
        """A wild median says nothing of the usual errors. An observation beyond a bound is taken as the bound."""
        group = self.group
        history = History.of(group.forecasts, group.target.settled_versions, self.recipe.window)
        history = history.only((group.medians <= self._ceiling)[history.row])
        return replace(history, observed=np.clip(history.observed, self._floor[history.row], group.target.bounds.upper))

    @cached_property
    def _floor(self) -> Floats:
        return self.group.target.bounds.floor(self.group.values[:, 0])

    @cached_property
    def _trend(self) -> Trend:
        return self.group.target.trends.of(self.group.forecasts)

    @cached_property
    def _ceiling(self) -> Floats:
        """The value above which a forecast's quantile is wild."""
        limited = (self.group.recent.level > 0) & np.isfinite(self.recipe.cap)
        return np.where(limited, WILD * 2 ** np.minimum(self._trend.weeks, 100) * self.group.tight_size, np.inf)

    @property
    def _wild(self) -> Mask:
        return self.group.values[:, -1] > self._ceiling

    def _pool_columns(self, *apart: str) -> list[str]:
        """A model learns across its locations and horizons, but for those named."""
        across = self.recipe.pool | (SHRINKAGE.keys() - set(apart))
        return [name for name in self.group.target.series if name not in across]

    def _sums(
        self, name: str, pool: Sequence[str], terms: Sequence[Floats] | Floats, half_life: int
    ) -> tuple[Floats, Floats]:
        forecasts = self.group.forecasts
        if self.tallies is None:
            return recent_sums(self._history, codes(forecasts, pool), terms, half_life)
        return self.tallies[name].recent_sums(forecasts, self._history, pool, terms, half_life)

    @cached_property
    def _parts(self) -> _MixtureParts:
        group = self.group
        history = self._history
        raw = to_root(np.minimum(np.ascontiguousarray(group.values.T), self._ceiling))
        median = median_of(raw, group.levels)
        anchor = np.where(np.isnan(self._trend.anchor), median, self._trend.anchor)
        upper = to_root(np.array(group.target.bounds.upper))
        centres = np.clip(np.stack([median, anchor]), to_root(self._floor), upper)

        growth = self._trend.weeks**GROWTH
        errors = np.abs(to_root(history.observed) - centres[:, history.row]) / growth[history.row]
        # The first sum is of the weights, and the others are of each centre's errors.
        terms = np.vstack([np.ones(len(history.row)), errors])
        half_life = ERROR_WEEKS * group.target.week
        n_examples, sums = self._sums("errors", self._pool_columns(), terms, half_life)
        mean_errors = ratio(sums[1:], sums[0], otherwise=0)
        spreads = WIDTH * growth * mean_errors
        for column, shrinkage in SHRINKAGE.items():
            _, local_sums = self._sums(f"errors by {column}", self._pool_columns(column), terms, half_life)
            local_errors = (local_sums[1:] + shrinkage * mean_errors) / (local_sums[0] + shrinkage)
            spreads *= ratio(local_errors, mean_errors)

        shape = _laplace(group.levels)[:, None]
        has_past = n_examples > 0
        quantiles = [raw]
        for centre, spread in zip(centres, spreads, strict=True):
            quantiles.append(np.where(has_past, centre + spread * shape, raw))
        return _MixtureParts(quantiles, has_past)

    @cached_property
    def _record(self) -> Record:
        group = self.group
        target = group.target
        history = self._history
        pool = self._pool_columns()
        parts, has_past = self._parts
        scales = self.recipe.scored_scales
        shares = mixtures(self.recipe.trend)
        scores = losses(parts, shares, group.levels, history, self._floor, target.bounds.upper, scales, target.offset)
        # Only where there was a past did the mixtures differ.
        round_shares = (has_past * share_of_round(history, codes(group.forecasts, pool)))[history.row]

        terms = [np.ones(len(round_shares)), round_shares, self._excess_misses(), *np.concatenate(scores)]
        n_examples, sums = self._sums("record", pool, terms, RECORD_WEEKS * target.week)
        examples, rounds, excess_misses = sums[:3]
        log_wis = np.log(sums[3:] + 1e-100).reshape(len(scales), -1, len(examples))  # Two perfect records are equal.
        return Record(
            log_wis_ratio=(log_wis - log_wis[:, :1]).mean(axis=0),
            shortfall=np.maximum(excess_misses, 0) / (examples + HALF_TRUST),
            rounds=rounds,
            examples=examples,
            enough=has_past & (n_examples >= target.min_history),
        )

    def _excess_misses(self) -> Floats:
        """For each training example: the nominal coverage of the interval nearest to 90%, less 1 if it covered."""
        levels = self.group.levels
        history = self._history
        low = int(np.abs(levels - 0.05).argmin())
        high = int(np.abs(levels - 0.95).argmin())
        lower = self.group.values[history.row, low]
        upper = self.group.values[history.row, high]
        covered = (lower <= history.observed) & (history.observed <= upper)
        return levels[high] - levels[low] - covered


def auto(group: LevelGroup, recipe: Recipe) -> Correction:
    return Auto(group, recipe).corrected(Tuning())


def _laplace(levels: Floats) -> Floats:
    """The quantiles of the Laplace distribution whose mean absolute value is 1."""
    return -np.sign(levels - 0.5) * np.log(2 * np.clip(np.minimum(levels, 1 - levels), 1e-4, None))
