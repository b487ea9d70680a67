"""Scores of sample forecasts. `ordered` has one row a forecast, each row sorted."""

from collections.abc import Iterator, Sequence

import numpy as np

from hubeval.schema.columns import coverage_name
from hubeval.schema.matrices import Floats
from hubeval.scoring.quantile import covered, paired_wis

# Values scored at a time: few enough for the working arrays to stay in the processor's cache.
BLOCK_VALUES = 1 << 16
# Makes the median absolute deviation of a normal distribution its standard deviation.
MAD_FACTOR = 1.4826


def sample_quantile(ordered: Floats, level: float) -> Floats:
    """Linear between the order statistics: type 7 of Hyndman and Fan (1996), the default of R and numpy."""
    position = round(level * (ordered.shape[1] - 1), 9)
    below, above = ordered[:, int(np.floor(position))], ordered[:, int(np.ceil(position))]
    return below + (position - np.floor(position)) * (above - below)


def crps(observed: Floats, ordered: Floats) -> dict[str, Floats]:
    """E|X - y| - E|X - X'| / 2, and its three parts.

    That is exactly the WIS of the n sorted samples taken as quantiles at the levels (i - 1/2) / n, so beyond the
    sort it takes linear time.
    """
    size = ordered.shape[1]
    scores = paired_wis(observed, ordered, (np.arange(size) + 0.5) / size)
    return {"crps": scores.pop("wis"), **scores}


def dawid_sebastiani(observed: Floats, ordered: Floats) -> Floats:
    """(y - mean)² / variance + log variance (Dawid and Sebastiani 1999); NaN where the samples are all equal."""
    variance = np.where(ordered[:, 0] < ordered[:, -1], ordered.var(axis=1), np.nan)
    return (observed - ordered.mean(axis=1)) ** 2 / variance + np.log(variance)


def kernel_log_score(observed: Floats, ordered: Floats) -> Floats:
    """Minus the log of a Gaussian kernel density with the bandwidth of R's `bw.nrd`.

    With a bandwidth of 0 the density is 0 off the samples, so the score is infinite; on one it is undefined, NaN.
    """
    size = ordered.shape[1]
    if size < 2:
        return np.full(len(observed), np.nan)
    quartile_range = sample_quantile(ordered, 0.75) - sample_quantile(ordered, 0.25)
    bandwidth = 1.06 * np.minimum(ordered.std(axis=1, ddof=1), quartile_range / 1.34) * size**-0.2
    missed = (bandwidth == 0) & (ordered != observed[:, None]).all(axis=1)
    bandwidth = np.where(bandwidth > 0, bandwidth, np.nan)
    distance = (ordered - observed[:, None]) / bandwidth[:, None]
    with np.errstate(divide="ignore", over="ignore", under="ignore"):
        score: Floats = -np.log(np.exp(-0.5 * distance**2).mean(axis=1) / (bandwidth * np.sqrt(2 * np.pi)))
    return np.where(missed, np.inf, score)


def bias(observed: Floats, ordered: Floats) -> Floats:
    """1 - P(X < y) - P(X <= y): positive where the samples are too high."""
    y = observed[:, None]
    shares: Floats = (ordered < y).mean(axis=1) + (ordered <= y).mean(axis=1)
    return 1 - shares


def sorted_blocks(observed: Floats, values: Floats) -> Iterator[tuple[Floats, Floats]]:
    step = max(1, BLOCK_VALUES // values.shape[1])
    for start in range(0, len(observed), step):
        yield observed[start : start + step], np.sort(values[start : start + step], axis=1)


def score_samples(observed: Floats, values: Floats, percents: Sequence[float], whole: bool) -> dict[str, Floats]:
    blocks = [_score_block(*block, percents, whole) for block in sorted_blocks(observed, values)]
    return {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}


def _score_block(observed: Floats, ordered: Floats, percents: Sequence[float], whole: bool) -> dict[str, Floats]:
    median = sample_quantile(ordered, 0.5)
    scores = crps(observed, ordered) | {
        "dss": dawid_sebastiani(observed, ordered),
        "log_score": np.full(len(observed), np.nan) if whole else kernel_log_score(observed, ordered),
        "bias": bias(observed, ordered),
        "mad": MAD_FACTOR * sample_quantile(np.sort(np.abs(ordered - median[:, None]), axis=1), 0.5),
    }
    for percent in percents:
        lower, upper = (sample_quantile(ordered, 0.5 + sign * percent / 200) for sign in (-1, 1))
        scores[coverage_name(percent)] = covered(observed, lower, upper)
    return scores | {"ae_median": np.abs(observed - median), "se_mean": (observed - ordered.mean(axis=1)) ** 2}
