"""Conformalised quantile regression (Romano, Patterson and Candès 2019)."""

import numpy as np

from hubeval.models.recalibration.past import Past
from hubeval.schema.arrays import Floats, Indices
from hubeval.schema.columns import LEVEL_DECIMALS


def cqr(past: Past, values: Floats, fit: Indices) -> Floats:
    """Move both ends of each interval by the one margin that would have given it its nominal coverage.

    The median stays, and a level that has no partner is moved by itself.
    """
    levels = np.round(past.levels, LEVEL_DECIMALS)
    are_partners = levels[:, None] == np.round(1 - levels, LEVEL_DECIMALS)
    lower, upper = np.nonzero(are_partners & (levels[:, None] < 0.5))
    outside = np.maximum(past.values[lower] - past.observed, past.observed - past.values[upper])
    margin = conformal_quantile(outside, 1 - 2 * levels[lower])
    shift = np.zeros((len(past.observed), len(levels)))
    shift[:, lower] = -margin
    shift[:, upper] = margin
    unpaired = levels != 0.5
    unpaired[lower] = False
    unpaired[upper] = False
    shift[:, unpaired] = _one_sided(past.values[unpaired], past.observed, levels[unpaired])
    return values + shift[fit]


def cqr_asymmetric(past: Past, values: Floats, fit: Indices) -> Floats:
    """Move each quantile, the median too, by the margin that would have given it its own nominal coverage."""
    return values + _one_sided(past.values, past.observed, past.levels)[fit]


def _one_sided(values: Floats, observed: Floats, levels: Floats) -> Floats:
    outward = np.where(levels < 0.5, -1.0, 1.0)
    return outward * conformal_quantile(outward[:, None, None] * (observed - values), np.maximum(levels, 1 - levels))


def conformal_quantile(scores: Floats, coverage: Floats) -> Floats:
    """Of n scores, the one of rank (n + 1) * coverage, rounded up; the largest where n is too small for that."""
    n = scores.shape[2]
    rank = np.clip(np.ceil(np.round((n + 1) * coverage, 8)), 1, n).astype(int)
    return np.sort(scores, axis=2)[np.arange(len(rank)), :, rank - 1].T
