"""Corrections by rank: of the values (`quantile_mapping`), or of the levels (`relabel`)."""

from statistics import NormalDist

import numpy as np

from hubeval.models.recalibration.past import Past, interpolate
from hubeval.schema.arrays import Floats, Indices

_KNOTS = np.linspace(0, 1, 21)
_probit = np.vectorize(NormalDist().inv_cdf, otypes=[float])


def quantile_mapping(past: Past, values: Floats, fit: Indices) -> Floats:
    """A value that had some rank among all past forecast values becomes the past observation of that rank.

    Of n observations the least stands for the rank 1 / (n + 1), so only ranks from that to n / (n + 1) are mapped.
    Beyond them, a value moves as far as the last one that is mapped.
    """
    _, fits, n = past.values.shape
    ranks = (1 + _KNOTS * (n - 1)) / (n + 1)
    # Each level stands for the probability that is nearer to it than to any other.
    mass = np.repeat(np.diff(np.concatenate([[0], (past.levels[1:] + past.levels[:-1]) / 2, [1]])), n) / n
    pooled = past.values.transpose(1, 0, 2).reshape(fits, -1)
    order = np.argsort(pooled, axis=1, kind="stable")
    reached = mass[order].cumsum(axis=1) - mass[order] / 2
    forecast = interpolate(np.tile(ranks, (fits, 1)), reached, np.take_along_axis(pooled, order, axis=1))[fit]
    observed = np.quantile(past.observed, _KNOTS, axis=1).T[fit]
    inside = np.clip(values, forecast[:, :1], forecast[:, -1:])
    return interpolate(inside, forecast, observed) + values - inside


def relabel(past: Past, values: Floats, fit: Indices) -> Floats:
    """Label each quantile with the share of past observations below it, and read the nominal levels off again.

    A tie counts for half, and one more lesson of perfect coverage keeps the shares rising. Interpolation is linear
    in normal scores; beyond the outermost shares it goes on with the forecast's own slope over that half.
    """
    size, _, n = past.values.shape
    below = ((past.observed < past.values).sum(axis=2) + (past.observed <= past.values).sum(axis=2)) / 2
    shares, place = np.unique(np.clip((below.T + past.levels) / (n + 1), 1e-9, 1 - 1e-9), return_inverse=True)
    actual = _probit(shares)[place.reshape(-1, size)][fit]
    nominal = _probit(np.clip(past.levels, 1e-9, 1 - 1e-9))
    result = interpolate(np.tile(nominal, (len(values), 1)), actual, values)
    for end, middle, beyond in ((0, size // 2, np.minimum), (-1, (size - 1) // 2, np.maximum)):
        if size > 1:
            slope = (values[:, end] - values[:, middle]) / (nominal[end] - nominal[middle] or 1)
            result += slope[:, None] * beyond(nominal - actual[:, end, None], 0)
    return result
