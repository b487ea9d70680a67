"""What a method is given. A method corrects many forecasts at once, each from the lessons of its own fit."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hubeval.schema.arrays import Floats, Indices


@dataclass(frozen=True)
class Past:
    levels: Floats
    # By level, fit and lesson.
    values: Floats
    # By fit and lesson.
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
    found = np.zeros(at.shape)
    for passed in (np.less, np.less_equal):
        count = passed(knots[:, None, :], at[:, :, None]).sum(axis=2)
        left, right = np.maximum(count - 1, 0), np.minimum(count, knots.shape[1] - 1)
        x0, x1, y0, y1 = (np.take_along_axis(side, i, axis=1) for side in (knots, values) for i in (left, right))
        found += (y0 + np.divide(at - x0, x1 - x0, out=np.zeros(at.shape), where=x1 > x0) * (y1 - y0)) / 2
    return found
