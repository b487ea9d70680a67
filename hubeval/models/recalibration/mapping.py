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
    _, n_fits, n = past.values.shape
    ranks = (1 + _KNOTS * (n - 1)) / (n + 1)
    # Each level stands for the probability that is nearer to it than to any other.
    edges = np.concatenate([[0], (past.levels[1:] + past.levels[:-1]) / 2, [1]])
    mass = np.repeat(np.diff(edges), n) / n
    # Within a level, the order has no bearing on the result. Sorting there first shortens the slow, stable sort.
    pooled = np.sort(past.values, axis=2).transpose(1, 0, 2).reshape(n_fits, -1)
    order = np.argsort(pooled, axis=1, kind="stable")
    sorted_mass = mass[order]
    pooled_ranks = sorted_mass.cumsum(axis=1) - sorted_mass / 2
    sorted_values = np.take_along_axis(pooled, order, axis=1)
    forecast_knots = interpolate(np.tile(ranks, (n_fits, 1)), pooled_ranks, sorted_values)[fit]
    observed_knots = np.quantile(past.observed, _KNOTS, axis=1).T[fit]
    inside = np.clip(values, forecast_knots[:, :1], forecast_knots[:, -1:])
    return interpolate(inside, forecast_knots, observed_knots) + values - inside


def relabel(past: Past, values: Floats, fit: Indices) -> Floats:
    """Label each quantile with the share of past observations below it, and read the nominal levels off again.

    A tie counts for half, and one more training example of perfect coverage keeps the shares rising. Interpolation is
    linear in normal scores; beyond the outermost shares it goes on with the forecast's own slope over that half.
    """
    n_levels, _, n = past.values.shape
    n_below = ((past.observed < past.values).sum(axis=2) + (past.observed <= past.values).sum(axis=2)) / 2
    shares = np.clip((n_below.T + past.levels) / (n + 1), 1e-9, 1 - 1e-9)
    distinct_shares, place = np.unique(shares, return_inverse=True)
    actual = _probit(distinct_shares)[place.reshape(-1, n_levels)][fit]
    nominal = _probit(np.clip(past.levels, 1e-9, 1 - 1e-9))
    relabelled = interpolate(np.tile(nominal, (len(values), 1)), actual, values)

    def slope(end: int, middle: int) -> Floats:
        return (values[:, end, None] - values[:, middle, None]) / (nominal[end] - nominal[middle] or 1)

    if n_levels > 1:
        relabelled += slope(0, n_levels // 2) * np.minimum(nominal - actual[:, :1], 0)
        relabelled += slope(-1, (n_levels - 1) // 2) * np.maximum(nominal - actual[:, -1:], 0)
    return relabelled
