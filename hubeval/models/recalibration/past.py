"""What a method is given. A method corrects many forecasts at once, each from its fit's training examples."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hubeval.schema.arrays import Floats, Indices


@dataclass(frozen=True)
class Past:
    levels: Floats
    # By level, fit and training example.
    values: Floats
    # By fit and training example.
    observed: Floats


# Takes the past, the forecasts to correct (one row each), and the number of each one's fit. Its quantiles may cross.
Method = Callable[[Past, Floats, Indices], Floats]


def median_of(values: Floats, levels: Floats) -> Floats:
    """Along the first axis: the quantile at 0.5, interpolated where there is none."""
    position = float(np.interp(0.5, levels, np.arange(len(levels))))
    below, above = values[int(position)], values[int(np.ceil(position))]
    return below + position % 1 * (above - below)


def interpolate(at: Floats, knots: Floats, values: Floats) -> Floats:
    """Row by row, the line through the rising `knots` and their `values`; level beyond the ends.

    Where several knots equal a point, it takes the middle of their values.
    """
    result = np.zeros(at.shape)
    for is_passed in (np.less, np.less_equal):
        n_passed = is_passed(knots[:, None, :], at[:, :, None]).sum(axis=2)
        left = np.maximum(n_passed - 1, 0)
        right = np.minimum(n_passed, knots.shape[1] - 1)
        x0, x1 = (np.take_along_axis(knots, side, axis=1) for side in (left, right))
        y0, y1 = (np.take_along_axis(values, side, axis=1) for side in (left, right))
        fraction = np.divide(at - x0, x1 - x0, out=np.zeros(at.shape), where=x1 > x0)
        result += (y0 + fraction * (y1 - y0)) / 2
    return result
