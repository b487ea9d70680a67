"""Adjusting a family of p-values for the number of tests. NaN stays NaN, and is not counted as a test."""

from collections.abc import Callable

import numpy as np

from hubeval.schema.arrays import Floats, Indices


def holm(pvalues: Floats) -> Floats:
    """Holm's (1979) step-down adjustment, which bounds the chance of any false difference."""
    order = _smallest_first(pvalues)
    adjusted = np.full(len(pvalues), np.nan)
    adjusted[order] = np.minimum(1, np.maximum.accumulate(pvalues[order] * np.arange(len(order), 0, -1)))
    return adjusted


def benjamini_hochberg(pvalues: Floats) -> Floats:
    """Benjamini and Hochberg's (1995) step-up adjustment, which bounds the expected share of false differences."""
    order = _smallest_first(pvalues)[::-1]
    adjusted = np.full(len(pvalues), np.nan)
    adjusted[order] = np.minimum.accumulate(pvalues[order] * (len(order) / np.arange(len(order), 0, -1)))
    return adjusted


def _smallest_first(pvalues: Floats) -> Indices:
    return np.argsort(pvalues, kind="stable")[: np.count_nonzero(~np.isnan(pvalues))]


ADJUSTMENTS: dict[str, Callable[[Floats], Floats]] = {"holm": holm, "bh": benjamini_hochberg, "none": np.copy}
