"""Stretching the gaps between neighbouring quantiles about the median. On the log scale a gap is a ratio."""

import numpy as np

from hubeval.models.recalibration.factor import LARGEST_FACTOR
from hubeval.models.recalibration.past import Past, median_of
from hubeval.schema.arrays import Floats, Indices
from hubeval.schema.columns import LEVEL_DECIMALS

_SWEEPS = 2


def spread(past: Past, values: Floats, fit: Indices) -> Floats:
    """One factor for every gap: the one that minimises the past WIS."""
    middle, centre = median_of(past.values, past.levels), median_of(values.T, past.levels)[:, None]
    factor = _stretch(_by_fit(past.observed - past.values), _by_fit(past.values - middle), past.levels)
    return centre + factor[fit, None] * (values - centre)


def spread_intervals(past: Past, values: Floats, fit: Indices) -> Floats:
    """One factor for the two gaps between each interval and the next one inside it.

    The search starts from the better of the single factor, and of each interval fitted in turn to its own score.
    It then improves one factor at a time against the whole WIS, so it ends near the minimum and not always on it.
    """
    levels = past.levels
    distance = np.round(np.abs(levels - 0.5), LEVEL_DECIMALS)
    rings = np.unique(distance[distance > 0])
    before = _by_fit(past.values - median_of(past.values, levels))
    raw = _by_fit(past.observed - past.values)

    single = _stretch(raw, before, levels)
    errors, factors = raw.copy(), np.ones((len(rings), len(raw)))
    for sweep in range(1 + _SWEEPS):
        for i, ring in enumerate(rings):
            moved, gaps = _gaps(before, levels, ring)
            judged = distance[moved] <= (np.inf if sweep else ring)
            rows = moved[judged]
            factor = _stretch(errors[:, rows], gaps[:, judged], levels[rows], factors[i])
            errors[:, moved] -= (factor - factors[i])[:, None, None] * gaps
            factors[i] = factor
        if not sweep:
            other = raw - (single - 1)[:, None, None] * before
            better = _loss(other, levels) <= _loss(errors, levels)
            errors[better], factors[:, better] = other[better], single[better]

    result, around = values.copy(), (values - median_of(values.T, levels)[:, None])[:, :, None]
    for ring, factor in zip(rings, factors, strict=True):
        moved, gaps = _gaps(around, levels, ring)
        result[:, moved] += (factor[fit, None] - 1) * gaps[:, :, 0]
    return result


def _gaps(around: Floats, levels: Floats, ring: float) -> tuple[Indices, Floats]:
    """The levels that move when the gaps that end `ring` from the level 0.5 are stretched, and each one's gap."""
    offsets = np.round(levels - 0.5, LEVEL_DECIMALS)
    moved, gaps = [], []
    for end in np.flatnonzero(np.abs(offsets) == ring):
        side = np.sign(offsets[end])
        inner = end - int(side)
        has_inner = 0 <= inner < len(levels) and side * offsets[inner] > 0
        gap = around[:, end] - (around[:, inner] if has_inner else 0)
        outer = np.flatnonzero(side * offsets >= ring)
        moved += list(outer)
        gaps += [gap] * len(outer)
    return np.array(moved), np.stack(gaps, axis=1)


def _by_fit(values: Floats) -> Floats:
    return np.ascontiguousarray(values.transpose(1, 0, 2))


def _loss(errors: Floats, levels: Floats) -> Floats:
    return ((levels[:, None] - (errors < 0)) * errors).reshape(len(errors), -1).sum(axis=1)


def _stretch(errors: Floats, gaps: Floats, levels: Floats, now: Floats | None = None) -> Floats:
    """The best factor of `gaps`, where the factor `now` leaves `errors`. Both are by fit, level and lesson.

    The loss bends at each factor that puts a quantile on its observation, so its minimum is a weighted quantile
    of those. Where it is flat there, the factor nearest to `now` is taken.
    """
    start = np.ones(len(errors)) if now is None else now
    falling = (gaps * (levels[:, None] - (gaps < 0))).reshape(len(gaps), -1).sum(axis=1, keepdims=True)
    errors, gaps = errors.reshape(len(errors), -1), gaps.reshape(len(errors), -1)
    with np.errstate(over="ignore"):
        bends = np.divide(errors, gaps, out=np.zeros(gaps.shape), where=gaps != 0)
    order, fits = np.argsort(bends, axis=1), np.arange(len(bends))
    rising = np.abs(gaps.take(order + fits[:, None] * order.shape[1])).cumsum(axis=1)
    slack = 1e-12 * rising[:, -1:]
    first, last = (rising < falling - slack).sum(axis=1), (rising <= falling + slack).sum(axis=1)
    low, high = (bends[fits, order[fits, np.minimum(end, order.shape[1] - 1)]] for end in (first, last))
    return np.clip(start + np.clip(0, low, high), 0, LARGEST_FACTOR)
