"""Resamples of the forecast dates, in circular blocks, and how well they estimate a variance."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from hubeval.compare.timeline import enough_dates, reach
from hubeval.schema.arrays import Indices, Mask

# A model that misses this week tends to miss the next. For so many dates beyond their overlap, that is allowed for.
MEMORY = 2
# So many resamples are taken at a time, to fit the processor's cache.
RESAMPLES_AT_ONCE = 1024

Counts = NDArray[np.uint16]
# By the arguments of `Resampling.calibration`.
Calibrations = dict[tuple[bytes, int], tuple[float, float]]


@dataclass(frozen=True)
class Resampling:
    days: Indices
    # How often each resample draws each day.
    weights: Counts
    _calibrations: Calibrations

    def calibration(self, on_day: Mask, lead: int) -> tuple[float, float]:
        """For a model that forecast on some of the days, and so many days ahead."""
        key = (on_day.tobytes(), lead)
        if key not in self._calibrations:
            self._calibrations[key] = _calibration(self.weights[:, on_day], self.days[on_day], lead)
        return self._calibrations[key]


def resampling_of(days: Indices, resamples: int, seed: int) -> Resampling:
    known = _known_calibrations(tuple(days.tolist()), resamples, seed)
    return Resampling(days, block_weights(len(days), resamples, seed), known)


@lru_cache(maxsize=256)
def _known_calibrations(days: tuple[int, ...], resamples: int, seed: int) -> Calibrations:
    """They are kept, because a hub's locations, scales and output types mostly have the same days."""
    return {}


def block_weights(dates: int, resamples: int, seed: int) -> Counts:
    """How often each resample draws each date, in runs of about sqrt(dates) that wrap round at the end."""
    blocks = max(2, round(math.sqrt(dates)))
    starts = np.random.default_rng(seed).integers(dates, size=(resamples, blocks))
    weights = np.empty((resamples, dates), np.uint16)
    for batch in slices(resamples, RESAMPLES_AT_ONCE):
        drawn = (starts[batch, np.arange(dates) * blocks // dates] + np.arange(dates)) % dates
        cells = drawn + dates * np.arange(len(drawn))[:, None]
        weights[batch] = np.bincount(cells.ravel(), minlength=drawn.size).reshape(drawn.shape)
    return weights


def slices(size: int, step: int) -> list[slice]:
    return [slice(start, start + step) for start in range(0, size, step)]


def _calibration(weights: Counts, days: Indices, lead: int) -> tuple[float, float]:
    """The bias of the bootstrap's variance of a mean, as a share of the true variance, and its degrees of freedom.

    The errors of two dates are taken to be correlated as far as their forecasts overlap, and a little further.
    """
    span = reach(days, lead)
    if not enough_dates(len(days), span):
        return math.nan, math.nan
    order = np.arange(len(days))
    correlation = np.maximum(0, 1 - np.abs(order[:, None] - order) / (span + MEMORY))
    products = np.zeros_like(correlation)
    for resamples in slices(len(weights), RESAMPLES_AT_ONCE):
        totals = weights[resamples].sum(axis=1, keepdims=True)
        contrasts = np.where(totals > 0, weights[resamples] / np.maximum(totals, 1) - 1 / len(days), 0)
        products += contrasts.T @ contrasts
    form = products @ correlation / len(weights)
    return form.trace() / correlation.mean(), form.trace() ** 2 / (form * form.T).sum()
