"""How often the tests find a false difference and the intervals cover, on simulated hubs whose true skills are known.

Each model forecasts 4 horizons at 10 locations with a normal distribution, scored by the WIS. Its error at horizon h is
the sum of the h weekly shocks in between, so forecasts of neighbouring dates overlap. Half of a shock's variance is
common to all models. Both halves are correlated between locations (0.5) and from week to week. A model that is 20%
worse has errors and spread 1.2 times as large, which makes its expected WIS exactly 1.2 times as large.

Correlated errors give scores that are much less correlated. So in some worlds the scores themselves are correlated:
each model has good and bad spells, and its scores of a week are the average ones times its spell.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache, partial
from itertools import repeat
from statistics import NormalDist

import numpy as np
import polars as pl

from benchmarks.harness import Bench, Figure
from hubeval.compare.block_test import block_test
from hubeval.compare.bootstrap import intervals
from hubeval.compare.pairs import pvalues, wilcoxon_test
from hubeval.compare.permutation import permutation_test
from hubeval.compare.scaled_block import scaled_block_test
from hubeval.compare.tournament import Tournament

HORIZONS = 4
LOCATIONS = 10
LEVELS = np.array([0.05, 0.25, 0.5, 0.75, 0.95])
QUANTILES = np.array([NormalDist().inv_cdf(level) for level in LEVELS])
EQUAL = (1, 1)
ONE_WORSE = (1, 1.2)
# Close enough that their order is in doubt, which is where intervals for rank fail if they do.
SPREAD_OUT = (1, 1.02, 1.04, 1.1, 1.2, 1.5)
# Each test, and the columns over which scores are averaged first.
TESTS = {
    "block": (block_test, ()),
    "scaled block": (scaled_block_test, ()),
    "Wilcoxon": (wilcoxon_test, ()),
    "Wilcoxon, averaged": (wilcoxon_test, ("horizon", "location")),
    "permutation": (partial(permutation_test, rounds=200, seed=0), ()),
}
BLOCK_TESTS = ("block", "scaled block")
# With 10,000 hubs a rate of false alarms has a standard error of 0.3 points. With 1,000, 7% and 9% look alike.
ALARM_HUBS = 10_000
POWER_HUBS = 2000
# The standard deviation of a spell, in log score.
SPELL_SIZE = 0.5


@dataclass(frozen=True)
class World:
    dates: int
    # The correlation of one week's shocks with the next week's.
    memory: float = 0.5
    # How many times larger errors are at the peak of an epidemic wave than outside it.
    wave: float = 1
    # The share of the dates that each model but the first skips, in one run.
    skipped: float = 0
    # Further models, as good as the first. They move the medians of the models compared.
    bystanders: int = 0
    # Whether the second model is only measured against the others, as a derived model is.
    outsider: bool = False
    # If models have good and bad spells: the correlation of one week's spell with the next week's.
    spells: float | None = None

    def hub(self, factors: Sequence[float], random: np.random.Generator) -> Tournament:
        """One model for each factor, whose expected score is in proportion to it."""
        factors = [*factors, *repeat(factors[0], self.bystanders)]
        shocks = self._shocks(len(factors) + 1, random)
        weekly = (shocks[1:] + shocks[0]) / math.sqrt(2)
        errors = np.stack([weekly[:, h : h + self.dates] for h in range(HORIZONS)], axis=-1).cumsum(axis=-1)
        lags = np.abs(np.subtract.outer(range(HORIZONS), range(HORIZONS)))
        spreads = np.sqrt([(self.memory ** lags[:h, :h]).sum() for h in range(1, HORIZONS + 1)])
        misses = errors[..., None] - spreads[:, None] * QUANTILES
        scores = 2 * (misses * (LEVELS - (misses < 0))).mean(axis=-1)
        if self.spells is not None:
            spells = np.exp(SPELL_SIZE * self._spells(len(factors), self.spells, random))
            scores = spells[..., None, None] * scores.mean(axis=(0, 1))
        wave = 1 + (self.wave - 1) * np.exp(-0.5 * ((np.arange(self.dates) / self.dates - 0.4) / 0.1) ** 2)
        scores *= np.multiply.outer(factors, wave)[..., None, None]
        gap = round(self.skipped * self.dates)
        for model_scores in scores[1:]:
            model_scores[(random.integers(self.dates) + np.arange(gap)) % self.dates] = np.nan
        scores = scores.reshape(len(factors), -1)
        has_score = ~np.isnan(scores)
        names = [f"model-{i}" for i in range(len(factors))]
        is_compared = np.ones(len(factors), bool)
        if self.outsider:
            is_compared[1] = False
        return Tournament(names, scores, is_compared, _tasks(self.dates), has_score, has_score[is_compared].any(axis=0))

    def _spells(self, models: int, memory: float, random: np.random.Generator) -> np.ndarray:
        spells = random.standard_normal((models, self.dates))
        for week in range(1, self.dates):
            spells[:, week] = memory * spells[:, week - 1] + math.sqrt(1 - memory**2) * spells[:, week]
        return spells

    def _shocks(self, series: int, random: np.random.Generator) -> np.ndarray:
        fresh = random.standard_normal((series, self.dates + HORIZONS, LOCATIONS + 1))
        shocks = (fresh[..., 1:] + fresh[..., :1]) / math.sqrt(2)
        for week in range(1, shocks.shape[1]):
            shocks[:, week] = self.memory * shocks[:, week - 1] + math.sqrt(1 - self.memory**2) * shocks[:, week]
        return shocks


@cache
def _tasks(dates: int) -> pl.DataFrame:
    days = (date(2021, 1, 4) + timedelta(7 * week) for week in range(dates))
    rows = [
        (day, location, h, day + timedelta(7 * h - 2))
        for day in days
        for location in range(LOCATIONS)
        for h in range(1, HORIZONS + 1)
    ]
    return pl.DataFrame(rows, schema=["forecast_date", "location", "horizon", "target_end_date"], orient="row")


def rejections(world: World, factors: Sequence[float], hubs: int, tests: Sequence[str] = (*TESTS,)) -> dict[str, float]:
    """For each test, the share of hubs in which it tells two models apart at the 5% level."""
    random = np.random.default_rng(1)
    rejected = []
    for _ in range(hubs):
        hub = world.hub(factors, random)
        rejected.append([pvalues(hub, *TESTS[name], against="model-1").raw[0, 1] < 0.05 for name in tests])
    return dict(zip(tests, np.mean(rejected, axis=0), strict=True))


def _covers(bounds: np.ndarray, true_values: np.ndarray) -> np.ndarray:
    lower, upper = bounds
    return (lower <= true_values) & (true_values <= upper)


def coverage(world: World, factors: Sequence[float], hubs: int, rounds: int = 1000) -> dict[str, float]:
    """How often the 90% intervals hold the true values. The factors must rise, and the first is the baseline's."""
    random = np.random.default_rng(2)
    true_scores = np.array(factors, float)
    skill = true_scores / np.exp(np.log(true_scores).mean())
    scaled_skill = true_scores / true_scores[0]
    rank = np.arange(len(factors)) + 1
    by_hub = []
    for seed in range(hubs):
        bounds = intervals(world.hub(factors, random), "model-0", 0.9, rounds, seed)
        in_confidence_set = bounds.rank[0] == 1
        by_hub.append(
            {
                "skill": _covers(bounds.skill, skill).mean(),
                # The baseline's is 1 by definition.
                "scaled skill": _covers(bounds.scaled_skill, scaled_skill)[1:].mean(),
                "rank": _covers(bounds.rank, rank).mean(),
                "best": in_confidence_set[0],
                "worst": in_confidence_set[-1],
            }
        )
    return {what: float(np.mean([shares[what] for shares in by_hub])) for what in by_hub[0]}


WORLDS = {
    "30 dates": World(30),
    "100 dates": World(100),
    "10 dates": World(10),
    "30 dates, memory 0.8": World(30, memory=0.8),
    "30 dates, wave and gaps": World(30, wave=10, skipped=0.25),
    "100 dates, memory 0.8": World(100, memory=0.8),
    "100 dates, wave and gaps": World(100, wave=10, skipped=0.25),
}
# The scaled test depends on which models are compared.
MORE_MODELS = {
    "30 dates, wave and gaps, seven models": replace(WORLDS["30 dates, wave and gaps"], bystanders=5),
    "30 dates, wave and gaps, one of three derived": replace(
        WORLDS["30 dates, wave and gaps"], bystanders=1, outsider=True
    ),
}
# Without a wave the weeks weigh the same, as on the log scale. With one a few weeks dominate, as on the natural scale.
SPELLS = {
    f"30 dates, spells with memory {memory}, {name}": World(30, wave=wave, spells=memory)
    for memory in (0.5, 0.8)
    for name, wave in (("no wave", 1), ("a wave", 10))
}
# The least power of the scaled block test where there is a wave, in per cent, by the number of dates.
WAVE_POWER = {30: 15, 100: 40}


def measure(bench: Bench) -> Iterator[Figure]:
    for name, world in (WORLDS | MORE_MODELS).items():
        yield from block_figures(name, world)
    for name, world in WORLDS.items():
        has_targets = world in (World(30), World(100))
        yield from _other_figures(name, world, 2000 if has_targets else 1000, has_targets)
    yield from spell_figures()


def spell_figures() -> Iterator[Figure]:
    for name, world in SPELLS.items():
        covered = coverage(world, SPREAD_OUT, 1000)["scaled skill"]
        yield Figure(f"{name}: 90% intervals cover six models' scaled skill, %", 100 * covered, None)


def block_figures(name: str, world: World) -> Iterator[Figure]:
    alarms = rejections(world, EQUAL, ALARM_HUBS, BLOCK_TESTS)
    power = rejections(world, ONE_WORSE, POWER_HUBS, BLOCK_TESTS)
    for test in BLOCK_TESTS:
        least = WAVE_POWER[world.dates] if test == "scaled block" and world.wave > 1 else None
        yield Figure(f"{name}: {test} test's false alarms, %", 100 * alarms[test], 8)
        yield Figure(f"{name}: {test} test's power, %", 100 * power[test], least, at_least=True)


def _other_figures(name: str, world: World, hubs: int, has_targets: bool) -> Iterator[Figure]:
    tests = [test for test in TESTS if test not in BLOCK_TESTS]
    alarms = rejections(world, EQUAL, hubs, tests)
    power = rejections(world, ONE_WORSE, hubs, tests)
    for test in tests:
        yield Figure(f"{name}: {test}: false alarms, %", 100 * alarms[test], None, f"power {100 * power[test]:.1f}")
    least = 85 if has_targets else None
    equal = coverage(world, EQUAL, hubs)["skill"]
    detail = f"an interval by Wilcoxon's test {100 * wilcoxon_coverage(world, hubs):.1f}"
    yield Figure(f"{name}: 90% intervals cover equal models' skill, %", 100 * equal, least, detail, at_least=True)
    covered = coverage(world, SPREAD_OUT, hubs // 2)
    for what in ("skill", "scaled skill", "rank"):
        yield Figure(f"{name}: 90% intervals cover six models' {what}, %", 100 * covered[what], least, at_least=True)
    detail = f"and the one 50% worse {100 * covered['worst']:.1f}"
    yield Figure(f"{name}: confidence set holds the best, %", 100 * covered["best"], least, detail, at_least=True)


def wilcoxon_coverage(world: World, hubs: int) -> float:
    """The 90% interval that inverts Wilcoxon's test holds "no difference" when its p-value is at least 0.1."""
    random = np.random.default_rng(2)
    return float(np.mean([pvalues(world.hub(EQUAL, random), wilcoxon_test).raw[0, 1] >= 0.1 for _ in range(hubs)]))
