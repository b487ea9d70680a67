"""Stretching the gaps between neighbouring quantiles about the median. On the log scale a gap is a ratio."""

from typing import NamedTuple

import numpy as np

from hubeval.models.recalibration.past import Past, median_of
from hubeval.models.recalibration.stretch import Moved, best_stretch
from hubeval.schema.arrays import Floats, Indices
from hubeval.schema.columns import LEVEL_DECIMALS

_SWEEPS = 2


class _End(NamedTuple):
    """One end of an interval."""

    # Among the levels: the end itself, and with it all those beyond, which move when its gap is stretched.
    own: slice
    outward: slice
    # From the next quantile inward, or from the median.
    gaps: Floats


def spread(past: Past, values: Floats, fit: Indices) -> Floats:
    """One factor for every gap: the one that minimises the past WIS."""
    from_median = past.values - median_of(past.values, past.levels)
    factor = _single_factor(past.observed - past.values, from_median, past.levels)
    median = median_of(values.T, past.levels)[:, None]
    return median + factor[fit, None] * (values - median)


def spread_intervals(past: Past, values: Floats, fit: Indices) -> Floats:
    """One factor for the two gaps between each interval and the next one inside it.

    The search starts from the better of the single factor, and of each interval fitted in turn to its own score.
    It then improves one factor at a time against the whole WIS, so it ends near the minimum and not always on it.
    """
    stretched = values.T.copy()
    intervals = _intervals(stretched - median_of(stretched, past.levels), past.levels)
    for ends, factor in zip(intervals, _interval_factors(past), strict=True):
        for end in ends:
            stretched[end.outward] += (factor[fit] - 1) * end.gaps
    return stretched.T


def _interval_factors(past: Past) -> Floats:
    """By interval and fit."""
    levels = past.levels
    from_median = past.values - median_of(past.values, levels)
    intervals = _intervals(from_median, levels)
    raw_errors = past.observed - past.values
    errors = raw_errors.copy()
    factors = np.ones((len(intervals), len(past.observed)))

    def sweep(*, whole_wis: bool) -> None:
        """Refit each factor in turn: to all the levels that it moves, or to those of its interval alone."""
        for i, ends in enumerate(intervals):
            moved = []
            for end in ends:
                scored = end.outward if whole_wis else end.own
                moved.append(Moved(errors[scored], end.gaps, levels[scored].mean()))
            factor = best_stretch(moved, factors[i])
            for end in ends:
                errors[end.outward] -= (factor - factors[i])[:, None] * end.gaps
            factors[i] = factor

    sweep(whole_wis=False)
    single_factor = _single_factor(raw_errors, from_median, levels)
    single_errors = raw_errors - (single_factor - 1)[:, None] * from_median
    single_is_better = _loss(single_errors, levels) <= _loss(errors, levels)
    errors[:, single_is_better] = single_errors[:, single_is_better]
    factors[:, single_is_better] = single_factor[single_is_better]
    for _ in range(_SWEEPS):
        sweep(whole_wis=True)
    return factors


def _intervals(from_median: Floats, levels: Floats) -> list[list[_End]]:
    """From the innermost on, the one or two ends of each. The first axis of `from_median` is the level."""
    offsets = np.round(levels - 0.5, LEVEL_DECIMALS)
    distances = np.abs(offsets)
    return [
        [_end(from_median, offsets, place) for place in np.flatnonzero(distances == distance).tolist()]
        for distance in np.unique(distances[distances > 0])
    ]


def _end(from_median: Floats, offsets: Floats, place: int) -> _End:
    side = int(np.sign(offsets[place]))
    inner = place - side
    has_inner = 0 <= inner < len(offsets) and side * offsets[inner] > 0
    gaps = from_median[place] - (from_median[inner] if has_inner else 0)
    outward = slice(place, None) if side > 0 else slice(place + 1)
    return _End(slice(place, place + 1), outward, gaps)


def _single_factor(errors: Floats, from_median: Floats, levels: Floats) -> Floats:
    """Each quantile has a gap of its own, so each counts as a training example."""
    _, n_fits, n_examples = errors.shape
    moved = Moved(_by_fit(errors)[None], _by_fit(from_median), levels.repeat(n_examples))
    return best_stretch([moved], np.ones(n_fits))


def _by_fit(values: Floats) -> Floats:
    """From by level, fit and training example, to one row a fit."""
    return values.transpose(1, 0, 2).reshape(values.shape[1], -1)


def _loss(errors: Floats, levels: Floats) -> Floats:
    losses = (levels[:, None, None] - (errors < 0)) * errors
    return np.ascontiguousarray(_by_fit(losses)).sum(axis=1)
