"""A shift and a factor for each quantile, by quantile regression of the observations on it."""

import numpy as np

from hubeval.models.history import Indices
from hubeval.models.recalibration.factor import best_factor
from hubeval.models.recalibration.past import Past
from hubeval.schema.frames import Floats


def qra(past: Past, values: Floats, fit: Indices) -> Floats:
    """Given a factor, the best shift is a quantile of the residuals, which leaves the factor alone to search for."""
    size, fits, n = past.values.shape
    shifts, factors = np.empty((2, size, fits))
    for i, level in enumerate(past.levels):
        shifts[i], factors[i] = _line(past.values[i], past.observed, level, max(int(np.ceil(round(level * n, 8))), 1))
    return shifts.T[fit] + factors.T[fit] * values


def _line(x: Floats, y: Floats, level: float, rank: int) -> tuple[Floats, Floats]:
    centred = x - x[:, :1]  # A quantile that never varied then has no slope at all, and keeps the factor 1.

    def loss(which: Indices, factor: Floats) -> tuple[Floats, Floats]:
        own = centred[which]
        error = y[which] - factor[:, None] * own
        error -= np.sort(error, axis=1)[:, rank - 1, None]
        tied = error == 0
        pull = level - (error < 0)
        # The points on the line take up what the others leave over, for the shift is at its best.
        pull -= tied * (pull.sum(axis=1) / tied.sum(axis=1))[:, None]
        return (pull * error).sum(axis=1), -(pull * own).sum(axis=1)

    factor = best_factor(loss, np.ones(len(x)))
    return np.sort(y - factor[:, None] * x, axis=1)[:, rank - 1], factor
