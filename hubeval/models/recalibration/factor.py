"""Finding the factor that minimises a pinball loss, for many problems at once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hubeval.schema.arrays import Floats, Indices, Mask

LARGEST_FACTOR = 100.0
_MOST_STEPS = 60

# Takes the numbers of some problems and a factor for each, and gives their losses and the losses' slopes.
Loss = Callable[[Indices, Floats], tuple[Floats, Floats]]


class _Tangents(NamedTuple):
    """For each problem: a factor, the loss there, and its slope."""

    factor: Floats
    loss: Floats
    slope: Floats

    def only(self, which: Indices | Mask) -> "_Tangents":
        return _Tangents(self.factor[which], self.loss[which], self.slope[which])

    def replaced(self, where: Mask, other: "_Tangents") -> "_Tangents":
        return _Tangents(*(np.where(where, new, old) for new, old in zip(other, self, strict=True)))


def best_factor(loss: Loss, start: Floats) -> Floats:
    """The minimum of each convex, piecewise linear loss between 0 and `LARGEST_FACTOR`; `start` if that is one.

    Each step goes to where the tangents on either side of the minimum meet, and so ends on the very corner.
    """

    def tangents(problems: Indices, factors: Floats) -> _Tangents:
        return _Tangents(factors, *loss(problems, factors))

    best = start.astype(float)
    at_start = tangents(np.arange(len(best)), best)
    problems = np.flatnonzero(at_start.slope)
    # One tangent on the side of the start, and one beyond the minimum.
    near = at_start.only(problems)
    best[problems] = np.where(near.slope > 0, 0, LARGEST_FACTOR)
    far = tangents(problems, best[problems])
    unsolved = near.slope * far.slope < 0
    for _ in range(_MOST_STEPS):
        problems = problems[unsolved]
        if not len(problems):
            break
        near = near.only(unsolved)
        far = far.only(unsolved)
        meeting = (far.loss - near.loss + near.slope * near.factor - far.slope * far.factor) / (near.slope - far.slope)
        meeting = np.clip(meeting, np.minimum(near.factor, far.factor), np.maximum(near.factor, far.factor))
        best[problems] = meeting
        new = tangents(problems, meeting)
        above_tangent = new.loss - near.loss - near.slope * (meeting - near.factor)
        unsolved = (above_tangent > 1e-11 * near.loss) & (new.slope != 0)
        on_near_side = new.slope * near.slope > 0
        near = near.replaced(on_near_side, new)
        far = far.replaced(~on_near_side, new)
    return best
