"""A shift and a factor for each quantile, by quantile regression of the observations on it."""

import numpy as np

from hubeval.models.recalibration.factor import best_factor
from hubeval.models.recalibration.past import Past
from hubeval.schema.arrays import Floats, Indices


def qra(past: Past, values: Floats, fit: Indices) -> Floats:
    """Given a factor, the best shift is a quantile of the residuals, which leaves the factor alone to search for."""
    size, fits, n = past.values.shape
    # One problem for each level and fit.
    x, y, level = past.values.reshape(-1, n), np.tile(past.observed, (size, 1)), np.repeat(past.levels, fits)
    rank = np.maximum(np.ceil(np.round(level * n, 8)).astype(int), 1)
    centred = x - x[:, :1]  # A quantile that never varied then has no slope at all, and keeps the factor 1.
    totals, noise = centred.sum(axis=1), 1e-12 * np.abs(centred).sum(axis=1)

    def loss(which: Indices, factor: Floats) -> tuple[Floats, Floats]:
        own, tau = centred[which], level[which]
        error = y[which] - factor[:, None] * own
        error -= np.sort(error, axis=1)[np.arange(len(which)), rank[which] - 1, None]
        below, tied = (error < 0).astype(float), (error == 0).astype(float)
        # The points on the line take up what the others leave over, because the shift is at its best.
        share = (tau * n - below.sum(axis=1)) / tied.sum(axis=1)
        slope = _dot(below, own) + share * _dot(tied, own) - tau * totals[which]
        return tau * error.sum(axis=1) - _dot(below, error), slope * (np.abs(slope) > noise[which])

    factor = best_factor(loss, np.ones(len(x)))
    shift = np.sort(y - factor[:, None] * x, axis=1)[np.arange(len(x)), rank - 1]
    return shift.reshape(size, fits).T[fit] + factor.reshape(size, fits).T[fit] * values


def _dot(a: Floats, b: Floats) -> Floats:
    return np.einsum("ij,ij->i", a, b)
