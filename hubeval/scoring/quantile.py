"""Scores of quantile forecasts. `values` has one row a forecast and one column for each of the rising `levels`.

Sums run along a forecast's own row in a fixed order, so its score does not depend on which others are beside it.
"""

from collections.abc import Sequence

import numpy as np

from hubeval.schema.columns import PARTS, coverage_name
from hubeval.schema.frames import LEVEL_DECIMALS, Floats

# Forecasts scored at a time: few enough for the working arrays to stay in the processor's cache.
BLOCK = 2048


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
        return {"wis": 2 * pinball(observed, values, levels).mean(axis=1), **dict.fromkeys(PARTS, missing)}
    return paired_wis(observed, values, levels)


def paired_wis(observed: Floats, values: Floats, levels: Floats) -> dict[str, Floats]:
    size, pairs = len(levels), len(levels) // 2
    # The lower bounds and the median count toward overprediction; the median, which is no interval, for half.
    weights = np.where(levels[: size - pairs] < 0.5, 2 / size, 1 / size)
    widths = 2 / size * levels[:pairs]
    over, under, spread = np.empty((3, len(observed)))
    for start in range(0, len(observed), BLOCK):
        rows = slice(start, start + BLOCK)
        excess = values[rows] - observed[rows, None]
        lower, upper = values[rows, :pairs], values[rows, ::-1][:, :pairs]
        np.einsum("ij,j->i", upper - lower, widths, out=spread[rows])
        np.einsum("ij,j->i", np.maximum(excess[:, : size - pairs], 0), weights, out=over[rows])
        np.einsum("ij,j->i", np.maximum(-excess[:, pairs:], 0), weights[::-1].copy(), out=under[rows])
    return {"wis": over + under + spread, "overprediction": over, "underprediction": under, "dispersion": spread}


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
    highest_below = bounded[(values <= observed[:, None]).sum(axis=1)]
    lowest_above = bounded[(values < observed[:, None]).sum(axis=1) + 1]
    return np.where(observed == median, 0, 1 - 2 * np.where(observed < median, highest_below, lowest_above))


def at_level(values: Floats, levels: Floats, level: float) -> Floats:
    """The quantile at a level; NaN if the forecasts have none."""
    (found,) = np.nonzero(np.round(levels - level, LEVEL_DECIMALS) == 0)
    return values[:, found[0]] if len(found) else np.full(len(values), np.nan)


def covered(observed: Floats, lower: Floats, upper: Floats) -> Floats:
    """1 where the closed interval holds the observation, else 0; NaN where a bound is."""
    return np.where(np.isnan(lower + upper), np.nan, (lower <= observed) & (observed <= upper))


def score_quantiles(observed: Floats, values: Floats, levels: Floats, percents: Sequence[float]) -> dict[str, Floats]:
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
