"""Student's t distribution, for any positive degrees of freedom."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from hubeval.schema.arrays import Floats


def _log_gamma(values: Floats) -> Floats:
    """numpy has none, and Python's is slow, but many tests have the same degrees of freedom."""
    distinct, places = np.unique(values, return_inverse=True)
    return np.array([math.lgamma(value) for value in distinct.tolist()])[places].reshape(np.shape(values))


def two_tails(statistic: ArrayLike, freedom: ArrayLike) -> Floats:
    """P(|T| > |statistic|), as the incomplete beta function (Abramowitz and Stegun 26.7.1). NaN stays NaN."""
    square, nu = np.broadcast_arrays(np.square(np.asarray(statistic, float)), np.asarray(freedom, float))
    with np.errstate(divide="ignore", invalid="ignore"):
        x = 1 / (1 + square / nu)
        rest = 1 / (1 + nu / square)
        # The fraction converges quickly only far out in the tail. Elsewhere, I(x; a, b) = 1 - I(1 - x; b, a).
        far = x < (nu + 2) / (nu + 5)
        a = np.where(far, nu / 2, 0.5)
        b = np.where(far, 0.5, nu / 2)
        x, rest = np.where(far, x, rest), np.where(far, rest, x)
        front = np.exp(a * np.log(x) + b * np.log(rest) + _log_gamma(a + b) - _log_gamma(a) - _log_gamma(b)) / a
        # The continued fraction 26.5.8, from its far end.
        fraction = np.ones_like(x)
        m = np.arange(40.0, -1, -1).reshape(-1, *[1] * x.ndim)
        evens = (m + 1) * (b - m - 1) * x / ((a + 2 * m + 1) * (a + 2 * m + 2))
        odds = -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1))
        for even, odd in zip(evens, odds, strict=True):
            fraction = 1 + odd / (1 + even / fraction)
    return np.where(far, front / fraction, 1 - front / fraction)


def critical_value(level: float, freedom: Floats) -> Floats:
    """The t for which P(|T| <= t) is `level`."""
    distinct, places = np.unique(freedom, return_inverse=True)
    return _critical_values(level, distinct.astype(float).tobytes())[places]


@lru_cache(maxsize=64)
def _critical_values(level: float, packed_freedom: bytes) -> Floats:
    """By Newton's method, which climbs to each from 0 without overshooting. Many locations ask for the same ones."""
    freedom = np.frombuffer(packed_freedom)
    height = np.exp(_log_gamma((freedom + 1) / 2) - _log_gamma(freedom / 2)) / np.sqrt(freedom * np.pi)
    value = np.zeros_like(freedom)
    for _ in range(100):
        density = height * (1 + value**2 / freedom) ** (-(freedom + 1) / 2)
        step = (two_tails(value, freedom) - (1 - level)) / (2 * density)
        moving = step > 1e-10 * value
        if not moving.any():
            break
        value = np.where(moving, value + step, value)
    return np.where(np.isnan(freedom), np.nan, value)
