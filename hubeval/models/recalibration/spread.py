"""Stretching the gaps between neighbouring quantiles about the median. On the log scale a gap is a ratio."""

import numpy as np

from hubeval.models.recalibration.factor import LARGEST_FACTOR
from hubeval.models.recalibration.past import Past, median_of
from hubeval.schema.arrays import Floats, Indices
from hubeval.schema.columns import LEVEL_DECIMALS

_SWEEPS = 2


def spread(past: Past, values: Floats, fit: Indices) -> Floats:
    """One factor for every gap: the one that minimises the past WIS."""
    errors = _by_fit(past.observed - past.values)
    from_median = _by_fit(past.values - median_of(past.values, past.levels))
    factor = _best_stretch(errors, from_median, past.levels)
    median = median_of(values.T, past.levels)[:, None]
    return median + factor[fit, None] * (values - median)


def spread_intervals(past: Past, values: Floats, fit: Indices) -> Floats:
    """One factor for the two gaps between each interval and the next one inside it.

    The search starts from the better of the single factor, and of each interval fitted in turn to its own score.
    It then improves one factor at a time against the whole WIS, so it ends near the minimum and not always on it.
    """
    levels = past.levels
    # An interval is known by the distance of its levels from 0.5.
    distance = np.abs(levels - 0.5).round(LEVEL_DECIMALS)
    intervals = np.unique(distance[distance > 0])
    factors = _interval_factors(past, distance, intervals)
    stretched = values.copy()
    from_median = (values - median_of(values.T, levels)[:, None])[:, :, None]
    for interval, factor in zip(intervals, factors, strict=True):
        moved, gaps = _gaps(from_median, levels, interval)
        stretched[:, moved] += (factor[fit, None] - 1) * gaps[:, :, 0]
    return stretched


def _interval_factors(past: Past, distance: Floats, intervals: Floats) -> Floats:
    """By interval and fit."""
    levels = past.levels
    from_median = _by_fit(past.values - median_of(past.values, levels))
    raw_errors = _by_fit(past.observed - past.values)
    errors = raw_errors.copy()
    factors = np.ones((len(intervals), len(errors)))

    def sweep(*, whole_wis: bool) -> None:
        """Refit each factor in turn: to all the levels that it moves, or to those of its interval alone."""
        for i, interval in enumerate(intervals):
            moved, gaps = _gaps(from_median, levels, interval)
            scored = distance[moved] <= (np.inf if whole_wis else interval)
            scored_levels = moved[scored]
            factor = _best_stretch(errors[:, scored_levels], gaps[:, scored], levels[scored_levels], factors[i])
            errors[:, moved] -= (factor - factors[i])[:, None, None] * gaps
            factors[i] = factor

    sweep(whole_wis=False)
    single_factor = _best_stretch(raw_errors, from_median, levels)
    single_errors = raw_errors - (single_factor - 1)[:, None, None] * from_median
    single_is_better = _loss(single_errors, levels) <= _loss(errors, levels)
    errors[single_is_better] = single_errors[single_is_better]
    factors[:, single_is_better] = single_factor[single_is_better]
    for _ in range(_SWEEPS):
        sweep(whole_wis=True)
    return factors


def _gaps(from_median: Floats, levels: Floats, interval: float) -> tuple[Indices, Floats]:
    """The levels that move when the two gaps just inside the interval's ends are stretched, and the gap of each."""
    offsets = np.round(levels - 0.5, LEVEL_DECIMALS)
    moved = []
    gaps = []
    for end in np.flatnonzero(np.abs(offsets) == interval):
        side = np.sign(offsets[end])
        inner = end - int(side)
        has_inner = 0 <= inner < len(levels) and side * offsets[inner] > 0
        gap = from_median[:, end] - (from_median[:, inner] if has_inner else 0)
        for outer in np.flatnonzero(side * offsets >= interval):
            moved.append(outer)
            gaps.append(gap)
    return np.array(moved), np.stack(gaps, axis=1)


def _by_fit(values: Floats) -> Floats:
    return np.ascontiguousarray(values.transpose(1, 0, 2))


def _loss(errors: Floats, levels: Floats) -> Floats:
    return ((levels[:, None] - (errors < 0)) * errors).reshape(len(errors), -1).sum(axis=1)


def _best_stretch(errors: Floats, gaps: Floats, levels: Floats, current: Floats | None = None) -> Floats:
    """The best factor of `gaps`, where the `current` one leaves `errors`. Both are by fit, level and training example.

    The loss bends at each factor that puts a quantile on its observation, so its minimum is a weighted quantile
    of those. Where it is flat there, the factor nearest to the current one is taken.
    """
    n_fits = len(errors)
    if current is None:
        current = np.ones(n_fits)
    # How fast the loss falls before the first bend.
    falling = (gaps * (levels[:, None] - (gaps < 0))).reshape(n_fits, -1).sum(axis=1, keepdims=True)
    errors = errors.reshape(n_fits, -1)
    gaps = gaps.reshape(n_fits, -1)
    with np.errstate(over="ignore"):
        bends = np.divide(errors, gaps, out=np.zeros(gaps.shape), where=gaps != 0)
    n_bends = bends.shape[1]
    order = np.argsort(bends, axis=1)
    fits = np.arange(n_fits)
    # How much its slope has risen after each bend.
    risen = np.abs(gaps.take(order + fits[:, None] * n_bends)).cumsum(axis=1)
    slack = 1e-12 * risen[:, -1:]
    first = np.minimum((risen < falling - slack).sum(axis=1), n_bends - 1)
    last = np.minimum((risen <= falling + slack).sum(axis=1), n_bends - 1)
    change = np.clip(0, bends[fits, order[fits, first]], bends[fits, order[fits, last]])
    return np.clip(current + change, 0, LARGEST_FACTOR)
