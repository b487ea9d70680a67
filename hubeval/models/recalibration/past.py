"""What a method is given. A method corrects many forecasts at once, each from its fit's training examples."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from hubeval.schema.arrays import Floats, Indices, Mask

# With more knots in a row than this, searching each row is quicker than comparing every point with every knot.
_MANY_KNOTS = 200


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


def count_true(flags: Mask) -> Floats:
    """Along the first axis. numpy adds bytes up several times faster than it counts in its usual wide integers."""
    return flags.view(np.uint8).sum(axis=0, dtype=np.min_scalar_type(len(flags))).astype(float)


def row_sums(values: Floats) -> Floats:
    """Several times quicker than `sum` on short rows."""
    return np.einsum("ij->i", values)


def row_dots(a: Floats, b: Floats) -> Floats:
    return np.einsum("ij,ij->i", a, b)


def interpolate(at: Floats, knots: Floats, values: Floats) -> Floats:
    """Row by row, the line through the rising `knots` and their `values`; level beyond the ends.

    Where several knots equal a point, it takes the middle of their values.
    """
    result = np.zeros(at.shape)
    n_rows, n_knots = knots.shape
    row_starts = np.arange(n_rows)[:, None] * n_knots
    for n_passed in _knots_passed(at, knots):
        left = row_starts + np.maximum(n_passed - 1, 0)
        right = row_starts + np.minimum(n_passed, n_knots - 1)
        x0, x1 = (knots.take(side) for side in (left, right))
        y0, y1 = (values.take(side) for side in (left, right))
        fraction = np.divide(at - x0, x1 - x0, out=np.zeros(at.shape), where=x1 > x0)
        result += (y0 + fraction * (y1 - y0)) / 2
    return result


def _knots_passed(at: Floats, knots: Floats) -> Iterator[Indices]:
    """For each point: how many of its row's knots are below it, and then how many are not above it."""
    if knots.shape[1] > _MANY_KNOTS:
        for side in ("left", "right"):
            yield np.array([row.searchsorted(points, side) for row, points in zip(knots, at, strict=True)])
        return
    # With the rows on the last axis, numpy's inner loops are long.
    by_knot = np.ascontiguousarray(knots.T)[:, None]
    by_point = np.ascontiguousarray(at.T)
    for is_passed in (np.less, np.less_equal):
        yield count_true(is_passed(by_knot, by_point)).T.astype(np.intp)
