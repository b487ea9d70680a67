"""Finding the factor that minimises a pinball loss, for many problems at once."""

from collections.abc import Callable

import numpy as np

from hubeval.schema.arrays import Floats, Indices

LARGEST_FACTOR = 100.0
_MOST_STEPS = 60

# Takes the numbers of some problems and a factor for each, and gives their losses and the losses' slopes.
Loss = Callable[[Indices, Floats], tuple[Floats, Floats]]


def best_factor(loss: Loss, start: Floats) -> Floats:
    """The minimum of each convex, piecewise linear loss between 0 and `LARGEST_FACTOR`; `start` if that is one.

    Each step goes to where the tangents on either side of the minimum meet, and so ends on the very corner.
    """
    best = start.astype(float)
    value, slope = loss(np.arange(len(best)), best)
    todo = np.flatnonzero(slope)
    near = np.stack([best, value, slope])[:, todo]
    best[todo] = np.where(near[2] > 0, 0, LARGEST_FACTOR)
    far = np.stack([best[todo], *loss(todo, best[todo])])
    going = near[2] * far[2] < 0
    for _ in range(_MOST_STEPS):
        todo, near, far = todo[going], near[:, going], far[:, going]
        if not len(todo):
            break
        meet = (far[1] - near[1] + near[2] * near[0] - far[2] * far[0]) / (near[2] - far[2])
        best[todo] = meet = np.clip(meet, np.minimum(near[0], far[0]), np.maximum(near[0], far[0]))
        new = np.stack([meet, *loss(todo, meet)])
        going = (new[1] - near[1] - near[2] * (meet - near[0]) > 1e-11 * near[1]) & (new[2] != 0)
        same_side = new[2] * near[2] > 0
        near, far = np.where(same_side, new, near), np.where(same_side, far, new)
    return best
