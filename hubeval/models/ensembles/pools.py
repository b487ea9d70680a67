"""Linear pools: the mixture of the members' distributions."""

import numpy as np

from hubeval.schema.arrays import Floats, Indices


def pool_quantiles(members: Floats, levels: Floats, weights: Floats | None = None) -> Floats:
    """The quantiles of the mixture of the members, one row each. By default it is an equal one.

    A member's distribution function is linear between its quantiles, and keeps its outermost slopes until it
    reaches 0 and 1. Equal quantiles are a point mass.
    """
    first, last = members[:, :1], members[:, -1:]
    if len(levels) > 1:
        first = first - (members[:, 1:2] - first) * levels[0] / (levels[1] - levels[0])
        last = last + (last - members[:, -2:-1]) * (1 - levels[-1]) / (levels[-1] - levels[-2])
    knots = np.hstack([first, members, last])
    knot_levels = np.concatenate([[0], levels, [1]])
    corners = np.unique(knots)
    # Just below a corner as well as on it, because the function jumps at a point mass.
    at = np.column_stack([np.nextafter(corners, -np.inf), corners]).ravel()
    weights = np.ones(len(knots)) if weights is None else weights
    summed = sum(weight * np.interp(at, row, knot_levels) for weight, row in zip(weights, knots, strict=True))
    mixture = np.maximum.accumulate(summed / weights.sum())
    right = np.clip(np.searchsorted(mixture, levels - 1e-12), 1, len(at) - 1)
    rise = np.maximum(mixture[right] - mixture[right - 1], 1e-300)
    share = np.clip((levels - mixture[right - 1]) / rise, 0, 1)
    low, high = corners[(right - 1) // 2], corners[right // 2]
    return low + share * (high - low)


def pool_samples(sizes: Indices, weights: Floats) -> list[Indices]:
    """Which samples of each member to take: as many as the weights allow without taking one twice.

    They are evenly spaced, not drawn, so a trajectory that is taken for one task is taken for the others.
    """
    counts = np.rint(weights * (sizes / weights).min()).astype(int)
    return [(2 * np.arange(count) + 1) * size // max(2 * count, 1) for size, count in zip(sizes, counts, strict=True)]
