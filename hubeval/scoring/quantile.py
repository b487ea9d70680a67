"""Scores of quantile forecasts. Most score samples too, which are quantiles at evenly spaced levels."""

from functools import partial

import numpy as np

from hubeval.schema.arrays import Floats
from hubeval.schema.columns import DISTRIBUTION_TYPES, coverage_name
from hubeval.scoring.metric import ForecastArrays, Metric, at_level


def pinball(observed: Floats, values: Floats, levels: Floats) -> Floats:
    """Quantile loss; twice its mean over a forecast's levels is the WIS (Bracher et al. 2021)."""
    error = observed[:, None] - values
    return np.maximum(levels * error, (levels - 1) * error)


def wis(f: ForecastArrays) -> Floats:
    """The weighted interval score is the distance between a quantile forecast and the observation, in the units of
    the scale. It is lowest for forecasts that are both narrow and right."""
    return 2 * pinball(f.observed, f.values, f.levels).mean(axis=1)


def is_paired(levels: Floats) -> bool:
    """Whether the levels form central intervals, with or without a median. Only then does the WIS have parts."""
    return np.allclose(levels + levels[::-1], 1, rtol=0, atol=1e-11)


def _intervals(f: ForecastArrays) -> tuple[Floats, Floats, Floats]:
    """The central intervals' lower and upper bounds, and their weights in the WIS. The median counts for half."""
    count = (len(f.levels) + 1) // 2
    weights = np.where(f.levels[:count] == 0.5, 1, 2) / len(f.levels) if is_paired(f.levels) else np.nan
    return f.values[:, :count], f.values[:, ::-1][:, :count], np.broadcast_to(weights, count)


def overprediction(f: ForecastArrays) -> Floats:
    """The part of the score that comes from forecasting too high."""
    lower, _, weights = _intervals(f)
    return (weights * np.maximum(lower - f.observed[:, None], 0)).sum(axis=1)


def underprediction(f: ForecastArrays) -> Floats:
    """The part of the score that comes from forecasting too low."""
    _, upper, weights = _intervals(f)
    return (weights * np.maximum(f.observed[:, None] - upper, 0)).sum(axis=1)


def dispersion(f: ForecastArrays) -> Floats:
    """The part of the score that comes from the width of the forecast."""
    lower, upper, weights = _intervals(f)
    return (weights * f.levels[: len(weights)] * (upper - lower)).sum(axis=1)


def bias(f: ForecastArrays) -> Floats:
    """From -1, always too low, to +1, always too high; 0 is ideal."""
    observed, values, levels = f.observed, f.values, f.levels
    if levels[0] > 0.5 or levels[-1] < 0.5:
        return f.undefined()
    above = int(np.searchsorted(levels, 0.5))
    median = values[:, above]
    if levels[above] != 0.5:
        weight = (0.5 - levels[above - 1]) / (levels[above] - levels[above - 1])
        median = values[:, above - 1] + weight * (median - values[:, above - 1])
    bounded = np.concatenate([[0], levels, [1]])
    highest_below = bounded[(values <= observed[:, None]).sum(axis=1)]
    lowest_above = bounded[(values < observed[:, None]).sum(axis=1) + 1]
    # One minus twice the level of the outermost quantile that is not beyond the observation.
    return np.where(observed == median, 0, 1 - 2 * np.where(observed < median, highest_below, lowest_above))


def covered(observed: Floats, lower: Floats, upper: Floats) -> Floats:
    """1 where the closed interval holds the observation, else 0; NaN where a bound is."""
    return np.where(np.isnan(lower + upper), np.nan, (lower <= observed) & (observed <= upper))


def interval_coverage(percent: float, f: ForecastArrays) -> Floats:
    return covered(f.observed, f.quantile(0.5 - percent / 200), f.quantile(0.5 + percent / 200))


def median_error(f: ForecastArrays) -> Floats:
    """The absolute difference between the forecast's median and the observation."""
    return np.abs(f.observed - f.quantile(0.5))


def _bounds(values: Floats, levels: Floats) -> tuple[Floats, Floats]:
    """For each level, the lower and upper bound of the central interval that it belongs to."""
    partners = np.column_stack([at_level(values, levels, 1 - level) for level in levels])
    return np.minimum(values, partners), np.maximum(values, partners)


def interval_ranges(levels: Floats) -> Floats:
    """The central interval that each level bounds, in per cent: 90 for both 0.05 and 0.95."""
    return np.round(np.abs(200 * levels - 100), 8).astype(float)


def level_coverage(observed: Floats, values: Floats, levels: Floats) -> dict[str, Floats]:
    y = observed[:, None]
    return {"quantile_coverage": (y <= values).astype(float), "interval_coverage": covered(y, *_bounds(values, levels))}


def score_levels(observed: Floats, values: Floats, levels: Floats) -> dict[str, Floats]:
    """The scores of single quantiles, all shaped like `values`."""
    lower, upper = _bounds(values, levels)
    y = observed[:, None]
    half_alpha = np.minimum(levels, 1 - levels)
    loss = pinball(observed, values, levels)
    return {
        "pinball_loss": loss,
        "quantile_score": 2 * loss,
        "interval_score": half_alpha * (upper - lower) + np.maximum(lower - y, 0) + np.maximum(y - upper, 0),
        **level_coverage(observed, values, levels),
    }


def coverage(percent: float) -> Metric:
    sentence = f"The share of observations within the forecasts' central {percent:g}% intervals; {percent:g}% is ideal."
    function = partial(interval_coverage, percent)
    label = f"{percent:g}% coverage"
    return Metric(coverage_name(percent), DISTRIBUTION_TYPES, function, label, percent / 100, sentence)


WIS = Metric("wis", ("quantile",), wis, "WIS")
OVERPREDICTION = Metric("overprediction", DISTRIBUTION_TYPES, overprediction, "Overprediction")
UNDERPREDICTION = Metric("underprediction", DISTRIBUTION_TYPES, underprediction, "Underprediction")
DISPERSION = Metric("dispersion", DISTRIBUTION_TYPES, dispersion, "Dispersion")
BIAS = Metric("bias", ("quantile",), bias, "Bias", best=0)
MEDIAN_ERROR = Metric("ae_median", DISTRIBUTION_TYPES, median_error, "Error of median")
