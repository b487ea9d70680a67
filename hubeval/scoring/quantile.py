"""Scores of quantile forecasts. `values` has one row a forecast and one column for each of the rising `levels`.

Sums run along a forecast's own row in a fixed order, so its score does not depend on which others are beside it.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Literal

import numpy as np

from hubeval.parallel.machine import cores
from hubeval.schema.columns import PARTS, coverage_name
from hubeval.schema.frames import LEVEL_DECIMALS
from hubeval.schema.matrices import Floats

# Values scored at a time: few enough for the working arrays to stay in the processor's cache.
BLOCK_VALUES = 450_000
# More than any part of a store holds, for parts are scored in threads already.
THREADED_VALUES = 4_000_000


def pinball(observed: Floats, values: Floats, levels: Floats) -> Floats:
    """Quantile loss; twice its mean over a forecast's levels is the WIS (Bracher et al. 2021)."""
    error = observed[:, None] - values
    return np.maximum(levels * error, (levels - 1) * error)


def is_paired(levels: Floats) -> bool:
    """Whether the levels form central intervals, with or without a median."""
    return bool((np.round(1 - levels[::-1], LEVEL_DECIMALS) == np.round(levels, LEVEL_DECIMALS)).all())


def wis(observed: Floats, values: Floats, levels: Floats) -> dict[str, Floats]:
    """The weighted interval score and its three parts, which are NaN unless the levels pair up."""
    if not is_paired(levels):
        missing = np.full(len(observed), np.nan)
        losses = np.ascontiguousarray(pinball(observed, values, levels))
        return {"wis": 2 * losses.mean(axis=1), **dict.fromkeys(PARTS, missing)}
    return paired_wis(observed, values, levels)


def paired_wis(observed: Floats, values: Floats, levels: Floats) -> dict[str, Floats]:
    """A forecast's values must not fall, as no stored one's do."""
    scores, size = np.empty((4, len(observed))), len(levels)
    step = max(1, min(len(observed), BLOCK_VALUES // size))
    starts = iter(range(0, len(observed), step))

    def fill() -> None:
        # numpy would sum one row by itself in another order than many, so there is always a spare one.
        room = np.empty((step + 1, size // 2), order=memory_order(levels))
        for start in starts:
            rows = slice(start, start + step)
            _fill_wis(observed[rows], values[rows], levels, room, scores[:, rows])

    with ThreadPoolExecutor() as pool:
        others = [pool.submit(fill) for _ in cores()[1:4]] if values.size > THREADED_VALUES else []
        fill()
        for other in others:
            other.result()
    return dict(zip(("wis", "overprediction", "underprediction", "dispersion"), scores, strict=True))


def memory_order(levels: Floats) -> Literal["C", "F"]:
    """Along short rows numpy is slow, so where levels are few, each one's values are kept together."""
    return "F" if len(levels) <= 64 else "C"


def _fill_wis(observed: Floats, values: Floats, levels: Floats, room: Floats, out: Floats) -> None:
    wis, over, under, spread = out
    size, pairs, y = len(levels), len(levels) // 2, observed[:, None]
    lower, upper = values[:, :pairs], values[:, ::-1][:, :pairs]
    padded, work = room[: len(values) + 1], room[: len(values)]
    padded[-1] = 0
    np.subtract(upper, lower, out=work)
    spread[:] = np.einsum("ij,j->i", padded, 2 / size * levels[:pairs])[:-1]
    # From y to the nearest point of each interval. As the intervals are nested, all of these have one sign.
    np.minimum(np.maximum(lower, y, out=work), upper, out=work)
    work -= y
    miss = padded.sum(axis=1)[:-1]
    if size % 2:
        miss += (values[:, pairs] - observed) / 2  # The median, which is no interval, counts for half.
    miss *= 2 / size
    np.maximum(miss, 0, out=over)
    np.subtract(over, miss, out=under)
    np.add(np.abs(miss, out=miss), spread, out=wis)


def bias(observed: Floats, values: Floats, levels: Floats) -> Floats:
    """From -1, every quantile too low, to 1: one minus twice the level of the outermost quantile not beyond y."""
    if levels[0] > 0.5 or levels[-1] < 0.5:
        return np.full(len(observed), np.nan)
    above = int(np.searchsorted(levels, 0.5))
    median = values[:, above]
    if levels[above] != 0.5:
        weight = (0.5 - levels[above - 1]) / (levels[above] - levels[above - 1])
        median = values[:, above - 1] + weight * (median - values[:, above - 1])
    bounded = np.concatenate([[0], levels, [1]])
    highest_below = bounded[(values <= observed[:, None]).sum(axis=1, dtype=np.int32)]
    lowest_above = bounded[(values < observed[:, None]).sum(axis=1, dtype=np.int32) + 1]
    return np.where(observed == median, 0, 1 - 2 * np.where(observed < median, highest_below, lowest_above))


def at_level(values: Floats, levels: Floats, level: float) -> Floats:
    """The quantile at a level; NaN if the forecasts have none."""
    (found,) = np.nonzero(np.round(levels - level, LEVEL_DECIMALS) == 0)
    return values[:, found[0]] if len(found) else np.full(len(values), np.nan)


def covered(observed: Floats, lower: Floats, upper: Floats) -> Floats:
    """1 where the closed interval holds the observation, else 0; NaN where a bound is."""
    return np.where(np.isnan(lower + upper), np.nan, (lower <= observed) & (observed <= upper))


def score_quantiles(observed: Floats, values: Floats, levels: Floats, percents: Sequence[float]) -> dict[str, Floats]:
    values = np.asarray(values, order=memory_order(levels))
    scores = wis(observed, values, levels) | {"bias": bias(observed, values, levels)}
    for percent in percents:
        lower, upper = (at_level(values, levels, 0.5 + sign * percent / 200) for sign in (-1, 1))
        scores[coverage_name(percent)] = covered(observed, lower, upper)
    return scores | {"ae_median": np.abs(observed - at_level(values, levels, 0.5))}


def score_levels(observed: Floats, values: Floats, levels: Floats) -> dict[str, Floats]:
    """Scores at the grain of a level, each shaped like `values`. A level's interval is the central one it bounds."""
    partners = np.column_stack([at_level(values, levels, 1 - level) for level in levels])
    lower, upper, y = np.minimum(values, partners), np.maximum(values, partners), observed[:, None]
    half_alpha = np.minimum(levels, 1 - levels)
    loss = pinball(observed, values, levels)
    return {
        "pinball_loss": loss,
        "quantile_score": 2 * loss,
        "quantile_coverage": (y <= values).astype(float),
        "interval_score": half_alpha * (upper - lower) + np.maximum(lower - y, 0) + np.maximum(y - upper, 0),
        "interval_coverage": covered(y, lower, upper),
    }
