"""A shift and a factor for each quantile, by quantile regression of the observations on it."""

import numpy as np

from hubeval.models.recalibration.factor import best_factor
from hubeval.models.recalibration.past import Past, row_dots, row_sums
from hubeval.schema.arrays import Floats, Indices


def qra(past: Past, values: Floats, fit: Indices) -> Floats:
    """Given a factor, the best shift is a quantile of the residuals, which leaves the factor alone to search for."""
    n_levels, n_fits, n = past.values.shape
    # One problem for each level and fit.
    x = past.values.reshape(-1, n)
    y = np.tile(past.observed, (n_levels, 1))
    level = np.repeat(past.levels, n_fits)
    rank = np.maximum(np.ceil(np.round(level * n, 8)).astype(int), 1)
    centred = x - x[:, :1]  # A quantile that never varied then has no slope at all, and keeps the factor 1.
    totals = centred.sum(axis=1)
    rounding_error = 1e-12 * np.abs(centred).sum(axis=1)

    def loss_and_slope(problems: Indices, factor: Floats) -> tuple[Floats, Floats]:
        predictor = centred.take(problems, axis=0)
        tau = level[problems]
        error = y.take(problems, axis=0) - factor[:, None] * predictor
        error -= np.sort(error, axis=1)[np.arange(len(problems)), rank[problems] - 1, None]
        below = (error < 0).astype(float)
        tied = (error == 0).astype(float)
        # The points on the line take up what the others leave over, because the shift is at its best.
        share = (tau * n - row_sums(below)) / row_sums(tied)
        slope = row_dots(below, predictor) + share * row_dots(tied, predictor) - tau * totals[problems]
        loss = tau * error.sum(axis=1) - row_dots(below, error)
        return loss, np.where(np.abs(slope) <= rounding_error[problems], 0, slope)

    factor = best_factor(loss_and_slope, np.ones(len(x)))
    shift = np.sort(y - factor[:, None] * x, axis=1)[np.arange(len(x)), rank - 1]
    return shift.reshape(n_levels, n_fits).T[fit] + factor.reshape(n_levels, n_fits).T[fit] * values
