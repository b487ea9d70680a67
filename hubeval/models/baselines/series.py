"""The baselines: simple models of one series. It is weekly, or for a model without seasons, daily or monthly too."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from statistics import NormalDist

import numpy as np

from hubeval.models.baselines.transforms import Transform
from hubeval.schema.arrays import Floats

WEEKS_A_YEAR = 365.25 / 7
_PATHS = 5000
# The levels at which each week's changes are drawn.
_STRATA = (np.arange(_PATHS) + 0.5) / _PATHS
# The levels of the sorted paths with their mirror images.
_RANKS = np.linspace(0, 1, 2 * _PATHS)
# An explosive autoregression is cut here, so that even its fourth power is finite.
_LARGEST = 1e30


@dataclass(frozen=True)
class Normal:
    """A normal distribution for each week ahead."""

    centre: Floats
    sd: Floats

    def summary(self, levels: tuple[float, ...], transform: Transform) -> tuple[Floats, Floats]:
        """Quantiles, one row a week, and means, on the natural scale."""
        quantiles = self.centre[:, None] + self.sd[:, None] * _normal_scores(levels)
        return transform.back(quantiles), transform.mean(self.centre, self.sd)


@dataclass(frozen=True)
class Paths:
    """A walk from the last value, to which each week adds one of the changes."""

    last: float
    changes: Floats
    steps: int

    def summary(self, levels: tuple[float, ...], transform: Transform) -> tuple[Floats, Floats]:
        """The first week's quantiles are exact. Later ones are of fixed, stratified paths and their mirror images."""
        grid = np.linspace(0, 1, len(self.changes))
        draws = np.interp(_STRATA, grid, self.changes)
        moves = np.sort(np.abs(np.cumsum([draws[_shuffle(step)] for step in range(self.steps)], axis=0)), axis=1)
        paths = np.hstack([-moves[:, ::-1], moves])
        first_week = np.interp(levels, grid, self.changes)
        later_weeks = [np.interp(levels, _RANKS, week) for week in paths[1:]]
        quantiles = np.array([first_week, *later_weeks])
        quantiles[:, np.equal(levels, 0.5)] = 0
        return transform.back(self.last + quantiles), transform.back(self.last + paths).mean(axis=1)

    def samples(self, n_samples: int, transform: Transform) -> Floats:
        """Trajectories, one row a week. The series is the seed, so it always has the same ones, and another has not."""
        seed = zlib.crc32(np.append(self.changes, self.last).tobytes())
        levels = np.random.RandomState(seed).random_sample((self.steps, n_samples))
        moves = np.interp(levels, np.linspace(0, 1, len(self.changes)), self.changes)
        return transform.back(self.last + moves.cumsum(axis=0))


@dataclass(frozen=True)
class SeriesModel:
    # Takes a series (NaN in its gaps, and not at its end), the weeks to look ahead, and `least`. Gives None if the
    # series is too short.
    forecast: Callable[[Floats, int, int], Normal | Paths | None]
    # The weeks that it needs, with no gap among those that it takes together.
    least: int
    # Whether it gives the published value, at every level, for a week that was known by the deadline.
    repeats_known: bool = False
    # Whether it has a yearly cycle, which it counts in weeks.
    is_seasonal: bool = False


def random_walk(series: Floats, steps: int, least: int) -> Normal | None:
    changes = _changes(series)
    if len(changes) + 1 < least:
        return None
    return Normal(np.full(steps, series[-1]), np.sqrt(np.mean(changes**2) * np.arange(1, steps + 1)))


def flat(series: Floats, steps: int, least: int) -> Paths | None:
    """The hubs' baseline (Cramer et al. 2022): each week adds a past change, or its negative."""
    changes = _changes(series)
    if len(changes) + 1 < least:
        return None
    return Paths(series[-1], np.sort(np.concatenate([-changes, changes])), steps)


def regression(series: Floats, steps: int, least: int, *, harmonics: int, lags: int) -> Normal | None:
    """Least squares on a constant, yearly harmonics and the last weeks. The variance takes the fit as known."""
    n = len(series)
    if n < least:
        return None
    season = _season(n + steps, harmonics)
    # A constant series has many solutions. Once centred, it is forecast to stay where it is.
    level = np.nanmean(series)
    series = series - level
    lagged = [series[lags - lag : n - lag] for lag in range(1, lags + 1)]
    table = np.column_stack([season[lags:n], *lagged, series[lags:]])
    complete = np.flatnonzero(~np.isnan(table).any(axis=1))
    if len(complete) + lags < least:
        return None
    x, y = table[complete, :-1], table[complete, -1]
    sizes = np.maximum(np.abs(x).max(axis=0), 1e-100)
    coefficients = np.linalg.lstsq(x / sizes, y, rcond=1e-10)[0] / sizes
    variance = np.sum((y - x @ coefficients) ** 2) / (len(y) - x.shape[1])
    seasonal = season @ coefficients[: season.shape[1]]
    ar_coefficients = coefficients[season.shape[1] :]

    # The weeks ahead, and any gap among the last weeks, are filled in from the weeks before.
    path = np.append(series, np.full(steps, np.nan))
    for week in range(complete[-1] + lags + 1, n + steps):
        if np.isnan(path[week]):
            expected = seasonal[week] + ar_coefficients @ path[week - lags : week][::-1]
            path[week] = min(max(expected, -_LARGEST), _LARGEST)

    # The response of each later week to an error of 1.
    response = np.zeros(lags + steps)
    response[lags] = 1
    for week in range(lags + 1, lags + steps):
        response[week] = min(max(ar_coefficients @ response[week - lags : week][::-1], -_LARGEST), _LARGEST)
    return Normal(level + path[n:], np.sqrt(variance * np.cumsum(response[lags:] ** 2)))


RANDOM_WALK = SeriesModel(random_walk, 4)
FLAT = SeriesModel(flat, 4, repeats_known=True)
AR2 = SeriesModel(partial(regression, harmonics=0, lags=2), 10)
FOURIER = SeriesModel(partial(regression, harmonics=3, lags=0), 52, is_seasonal=True)
FOURIER_AR2 = SeriesModel(partial(regression, harmonics=3, lags=2), 52, is_seasonal=True)


def _changes(series: Floats) -> Floats:
    changes = np.diff(series)
    return changes[~np.isnan(changes)]


@lru_cache(64)
def _season(weeks: int, harmonics: int) -> Floats:
    """A row for each week: a constant, and the yearly harmonics."""
    angles = np.outer(np.arange(weeks), np.arange(1, harmonics + 1)) * (2 * np.pi / WEEKS_A_YEAR)
    return np.column_stack([np.ones(weeks), np.sin(angles), np.cos(angles)])


@cache
def _normal_scores(levels: tuple[float, ...]) -> Floats:
    return np.array([NormalDist().inv_cdf(min(max(level, 1e-9), 1 - 1e-9)) for level in levels])


@cache
def _shuffle(step: int) -> np.typing.NDArray[np.int64]:
    """numpy promises that `RandomState` gives the same numbers in every version."""
    return np.random.RandomState(step).permutation(_PATHS)
