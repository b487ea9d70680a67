"""Scores of sample forecasts."""

from dataclasses import replace

import numpy as np

from hubeval.schema.arrays import Floats
from hubeval.scoring import probability, quantile
from hubeval.scoring.metric import ForecastArrays, Metric, sample_quantile

# Makes the median absolute deviation of a normal distribution its standard deviation.
MAD_FACTOR = 1.4826


def crps(f: ForecastArrays) -> Floats:
    """The continuous ranked probability score is the distance between the forecast's distribution and the
    observation, in the units of the scale; lower is better."""
    # E|X - y| - E|X - X'| / 2 is exactly the WIS of the sorted samples taken as quantiles.
    return quantile.wis(f)


def dawid_sebastiani(f: ForecastArrays) -> Floats:
    """The score of Dawid and Sebastiani (1999) judges the forecast's mean and variance alone; lower is better."""
    variance = np.where(f.values[:, 0] < f.values[:, -1], f.values.var(axis=1), np.nan)
    return mean_error(f) / variance + np.log(variance)


def kernel_log_score(f: ForecastArrays) -> Floats:
    """Minus the log of a Gaussian kernel density with the bandwidth of R's `bw.nrd`. Counts have no density.

    With a bandwidth of 0 the density is 0 off the samples, so the score is infinite; on one it is undefined, NaN.
    """
    size = f.values.shape[1]
    y = f.observed[:, None]
    if size < 2 or f.whole:
        return f.undefined()
    quartile_range = f.quantile(0.75) - f.quantile(0.25)
    bandwidth = 1.06 * np.minimum(f.values.std(axis=1, ddof=1), quartile_range / 1.34) * size**-0.2
    missed = (bandwidth == 0) & (f.values != y).all(axis=1)
    bandwidth = np.where(bandwidth > 0, bandwidth, np.nan)
    distance = (f.values - y) / bandwidth[:, None]
    with np.errstate(divide="ignore", over="ignore", under="ignore"):
        score = -np.log(np.exp(-0.5 * distance**2).mean(axis=1) / (bandwidth * np.sqrt(2 * np.pi)))
    return np.where(missed, np.inf, score)


def bias(f: ForecastArrays) -> Floats:
    """1 - P(X < y) - P(X <= y): positive where the samples are too high."""
    y = f.observed[:, None]
    return 1 - ((f.values < y).mean(axis=1) + (f.values <= y).mean(axis=1))


def median_deviation(f: ForecastArrays) -> Floats:
    """The median absolute deviation of the samples measures the forecast's width, right or wrong."""
    return MAD_FACTOR * sample_quantile(np.sort(np.abs(f.values - f.quantile(0.5)[:, None]), axis=1), 0.5)


def mean_error(f: ForecastArrays) -> Floats:
    """The squared difference between the forecast's mean and the observation."""
    return (f.observed - f.values.mean(axis=1)) ** 2


CRPS = Metric("crps", ("sample",), crps, "CRPS")
DSS = Metric("dss", ("sample",), dawid_sebastiani, "DSS")
LOG_SCORE = replace(probability.LOG_SCORE, output_types=("sample",), function=kernel_log_score)
BIAS = replace(quantile.BIAS, output_types=("sample",), function=bias)
MAD = Metric("mad", ("sample",), median_deviation, "MAD")
MEAN_ERROR = Metric("se_mean", ("sample",), mean_error, "Squared error of mean")
