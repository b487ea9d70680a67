"""How often the tests find a false difference and the intervals cover, on simulated hubs whose true skills are known.

Each model forecasts 4 horizons at 10 locations with a normal distribution, scored by the WIS. Its error at horizon h is
the sum of the h weekly shocks in between, so forecasts of neighbouring dates overlap. Half of a shock's variance is
common to all models. Both halves are correlated between locations (0.5) and from week to week. A model that is 20%
worse has errors and spread 1.2 times as large, which makes its expected WIS exactly 1.2 times as large.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache, partial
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

HORIZONS, LOCATIONS = 4, 10
LEVELS = np.array([0.05, 0.25, 0.5, 0.75, 0.95])
QUANTILES = np.array([NormalDist().inv_cdf(level) for level in LEVELS])
EQUAL, ONE_WORSE = (1, 1), (1, 1.2)
# Close enough that their order is in doubt, which is where intervals for rank fail if they do.
SPREAD_OUT = (1, 1.02, 1.04, 1.1, 1.2, 1.5)
TESTS = {
    "block": (block_test, ()),
    "scaled block": (scaled_block_test, ()),
    "Wilcoxon": (wilcoxon_test, ()),
    "Wilcoxon, averaged": (wilcoxon_test, ("horizon", "location")),
    "permutation": (partial(permutation_test, rounds=200, seed=0), ()),
}
BLOCK_TESTS = ("block", "scaled block")
# With 10,000 hubs a rate of false alarms has a standard error of 0.3 points. With 1,000, 7% and 9% look alike.
ALARM_HUBS, POWER_HUBS = 10_000, 2000


@dataclass(frozen=True)
class World:
    dates: int
    # The correlation of one week's shocks with the next week's.
    memory: float = 0.5
    # How many times larger errors are at the peak of an epidemic wave than outside it.
    wave: float = 1
    # The share of the dates that each model but the first skips, in one run.
    skipped: float = 0
    # Further models, as good as the first. They move the field's medians.
    bystanders: int = 0
    # Whether the second model is outside the field, as a derived model is.
    outsider: bool = False

    def hub(self, factors: Sequence[float], random: np.random.Generator) -> Tournament:
        """One model for each factor, whose expected score is in proportion to it."""
        factors = [*factors, *[factors[0]] * self.bystanders]
        shocks = self._shocks(len(factors) + 1, random)
        weekly = (shocks[1:] + shocks[0]) / math.sqrt(2)
        errors = np.stack([weekly[:, h : h + self.dates] for h in range(HORIZONS)], axis=-1).cumsum(axis=-1)
        lags = np.abs(np.subtract.outer(range(HORIZONS), range(HORIZONS)))
        spreads = np.sqrt([(self.memory ** lags[:h, :h]).sum() for h in range(1, HORIZONS + 1)])
        misses = errors[..., None] - spreads[:, None] * QUANTILES
        scores = 2 * (misses * (LEVELS - (misses < 0))).mean(axis=-1)
        wave = 1 + (self.wave - 1) * np.exp(-0.5 * ((np.arange(self.dates) / self.dates - 0.4) / 0.1) ** 2)
        scores *= np.multiply.outer(factors, wave)[..., None, None]
        gap = round(self.skipped * self.dates)
        for own in scores[1:]:
            own[(random.integers(self.dates) + np.arange(gap)) % self.dates] = np.nan
        scores = scores.reshape(len(factors), -1)
        made, names = ~np.isnan(scores), [f"model-{i}" for i in range(len(factors))]
        field = (np.arange(len(factors)) != 1) | (not self.outsider)
        return Tournament(names, scores, field, _targets(self.dates), made, made[field].any(axis=0))

    def _shocks(self, series: int, random: np.random.Generator) -> np.ndarray:
        fresh = random.standard_normal((series, self.dates + HORIZONS, LOCATIONS + 1))
        shocks = (fresh[..., 1:] + fresh[..., :1]) / math.sqrt(2)
        for week in range(1, shocks.shape[1]):
            shocks[:, week] = self.memory * shocks[:, week - 1] + math.sqrt(1 - self.memory**2) * shocks[:, week]
        return shocks


@cache
def _targets(dates: int) -> pl.DataFrame:
    days = (date(2021, 1, 4) + timedelta(7 * week) for week in range(dates))
    rows = [
        (day, place, h, day + timedelta(7 * h - 2))
        for day in days
        for place in range(LOCATIONS)
        for h in range(1, HORIZONS + 1)
    ]
    return pl.DataFrame(rows, schema=["forecast_date", "location", "horizon", "target_end_date"], orient="row")


def rejections(world: World, factors: Sequence[float], hubs: int, tests: Sequence[str] = (*TESTS,)) -> dict[str, float]:
    """For each test, the share of hubs in which it tells two models apart at the 5% level."""
    random = np.random.default_rng(1)
    found = []
    for _ in range(hubs):
        hub = world.hub(factors, random)
        found.append([pvalues(hub, *TESTS[name], against="model-1").raw[0, 1] < 0.05 for name in tests])
    return dict(zip(tests, np.mean(found, axis=0), strict=True))


def coverage(world: World, factors: Sequence[float], hubs: int, rounds: int = 1000) -> dict[str, float]:
    """How often the 90% intervals hold the true values. The factors must rise, and the first is the baseline's."""
    random = np.random.default_rng(2)
    true = np.array(factors, float)
    skill, scaled, rank = true / np.exp(np.log(true).mean()), true / true[0], np.arange(len(true)) + 1
    found = []
    for seed in range(hubs):
        bounds = intervals(world.hub(factors, random), "model-0", 0.9, rounds, seed)
        held = [
            (lower <= value) & (value <= upper)
            for (lower, upper), value in ((bounds.skill, skill), (bounds.scaled_skill, scaled), (bounds.rank, rank))
        ]
        found.append([held[0].mean(), held[1][1:].mean(), held[2].mean(), *(bounds.rank[0, [0, -1]] == 1)])
    return dict(zip(("skill", "scaled skill", "rank", "best", "worst"), np.mean(found, axis=0), strict=True))


WORLDS = {
    "30 dates": World(30),
    "100 dates": World(100),
    "10 dates": World(10),
    "30 dates, memory 0.8": World(30, memory=0.8),
    "30 dates, wave and gaps": World(30, wave=10, skipped=0.25),
    "100 dates, memory 0.8": World(100, memory=0.8),
    "100 dates, wave and gaps": World(100, wave=10, skipped=0.25),
}
# The scaled test depends on who is in the field.
FIELDS = {
    "30 dates, wave and gaps, seven models": replace(WORLDS["30 dates, wave and gaps"], bystanders=5),
    "30 dates, wave and gaps, one of three outside the field": replace(
        WORLDS["30 dates, wave and gaps"], bystanders=1, outsider=True
    ),
}
# The least power of the scaled block test where there is a wave, in per cent, by the number of dates.
WAVE_POWER = {30: 15, 100: 40}


def measure(bench: Bench) -> Iterator[Figure]:
    for name, world in (WORLDS | FIELDS).items():
        yield from block_figures(name, world)
    for name, world in WORLDS.items():
        judged = world in (World(30), World(100))
        yield from _other_figures(name, world, 2000 if judged else 1000, judged)


def block_figures(name: str, world: World) -> Iterator[Figure]:
    alarms = rejections(world, EQUAL, ALARM_HUBS, BLOCK_TESTS)
    power = rejections(world, ONE_WORSE, POWER_HUBS, BLOCK_TESTS)
    for test in BLOCK_TESTS:
        least = WAVE_POWER[world.dates] if test == "scaled block" and world.wave > 1 else None
        yield Figure(f"{name}: {test} test's false alarms, %", 100 * alarms[test], 8)
        yield Figure(f"{name}: {test} test's power, %", 100 * power[test], least, at_least=True)


def _other_figures(name: str, world: World, hubs: int, judged: bool) -> Iterator[Figure]:
    tests = [test for test in TESTS if test not in BLOCK_TESTS]
    alarms, power = rejections(world, EQUAL, hubs, tests), rejections(world, ONE_WORSE, hubs, tests)
    for test in tests:
        yield Figure(f"{name}: {test}: false alarms, %", 100 * alarms[test], None, f"power {100 * power[test]:.1f}")
    least = 85 if judged else None
    equal = coverage(world, EQUAL, hubs)["skill"]
    detail = f"an interval by Wilcoxon's test {100 * wilcoxon_coverage(world, hubs):.1f}"
    yield Figure(f"{name}: 90% intervals cover equal models' skill, %", 100 * equal, least, detail, at_least=True)
    held = coverage(world, SPREAD_OUT, hubs // 2)
    for what in ("skill", "scaled skill", "rank"):
        yield Figure(f"{name}: 90% intervals cover six models' {what}, %", 100 * held[what], least, at_least=True)
    detail = f"and the one 50% worse {100 * held['worst']:.1f}"
    yield Figure(f"{name}: confidence set holds the best, %", 100 * held["best"], least, detail, at_least=True)


def wilcoxon_coverage(world: World, hubs: int) -> float:
    """The 90% interval that inverts Wilcoxon's test holds "no difference" when its p-value is at least 0.1."""
    random = np.random.default_rng(2)
    return float(np.mean([pvalues(world.hub(EQUAL, random), wilcoxon_test).raw[0, 1] >= 0.1 for _ in range(hubs)]))
