"""The factor of some gaps between quantiles that gives the least pinball loss, for many fits at once.

The loss bends at each factor that puts a quantile on its observation, and there its slope rises by that quantile's gap.
So the minimum is found by going downhill from the current factor, bend by bend, until the slope is used up.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hubeval.models.recalibration.factor import LARGEST_FACTOR
from hubeval.models.recalibration.past import count_true, row_dots, row_sums
from hubeval.schema.arrays import Floats, Indices

# The minimum is seldom more bends away than this. Only then does it pay to sort them.
_NEAR_BENDS = 8


class Moved(NamedTuple):
    """Quantiles that all move by the same gap times the factor."""

    # By quantile, fit and training example, at the current factor.
    errors: Floats
    # By fit and training example.
    gaps: Floats
    # The mean of the quantiles' levels: one for all training examples, or one for each.
    level: Floats | float


def best_stretch(moved: Sequence[Moved], current: Floats) -> Floats:
    """For each fit. Where the loss is flat at its minimum, the factor nearest to the `current` one is taken."""
    slope_below, slope_above, rounding_error = np.sum([_slopes(part) for part in moved], axis=0)
    descent = np.maximum(slope_below, -slope_above) - rounding_error
    fits = np.flatnonzero(descent > 0)
    if not len(fits):
        return current.copy()
    direction = -np.sign(slope_above[fits])
    distances = np.hstack([_bends_ahead(part, fits, direction) for part in moved])
    rises = np.hstack([np.tile(np.abs(part.gaps[fits]), len(part.errors)) for part in moved])
    best = current.copy()
    best[fits] += direction * _distance_to_minimum(distances, rises, descent[fits])
    return np.clip(best, 0, LARGEST_FACTOR)


def _slopes(moved: Moved) -> tuple[Floats, Floats, Floats]:
    """The loss's slope just below the current factor and just above it, and how far rounding may put them off 0."""
    n_quantiles = len(moved.errors)
    n_too_high = count_true(moved.errors < 0)
    n_exact = count_true(moved.errors == 0)
    slope = row_dots(moved.gaps, n_too_high - n_quantiles * moved.level)
    below = slope + row_dots(np.minimum(moved.gaps, 0), n_exact)
    above = slope + row_dots(np.maximum(moved.gaps, 0), n_exact)
    return below, above, 1e-12 * n_quantiles * row_sums(np.abs(moved.gaps))


def _bends_ahead(moved: Moved, fits: Indices, direction: Floats) -> Floats:
    """One row for each of these fits: how far its bends lie in its direction. Infinite for those that do not."""
    gaps = moved.gaps[fits] * direction[:, None]
    with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
        distances = moved.errors.take(fits, axis=1) / gaps
    distances = np.where(distances > 0, distances, np.inf)
    return distances.transpose(1, 0, 2).reshape(len(fits), -1)


def _distance_to_minimum(distances: Floats, rises: Floats, descent: Floats) -> Floats:
    """For each row, the least distance up to which the `rises` add up to its `descent`. It overwrites `distances`."""
    rows = np.arange(len(distances))
    reached = np.zeros(len(distances))
    for _ in range(_NEAR_BENDS):
        nearest = distances.argmin(axis=1)
        reached = np.where(descent > 0, distances[rows, nearest], reached)
        descent = descent - rises[rows, nearest]
        distances[rows, nearest] = np.inf
        if not (descent > 0).any():
            return reached
    far = np.flatnonzero(descent > 0)
    order = np.argsort(distances[far], axis=1)
    risen = rises[far[:, None], order].cumsum(axis=1)
    n_passed = (risen[:, :-1] < descent[far, None]).sum(axis=1)
    reached[far] = distances[far, order[np.arange(len(far)), n_passed]]
    return reached
