"""The paired Wilcoxon signed-rank test as R's `wilcox.test` computes it, and Holm's adjustment."""

import math
from functools import cache

import numpy as np

from hubeval.schema.frames import Floats

EXACT_BELOW = 50
# Scores carry rounding errors in their last bits, which must not decide what is tied. Differences are ranked by
# their first 32 bits, about nine digits, and count as zero below this share of the scores.
_DROPPED_BITS = np.uint64(20)
_NOISE = 1e-13


def differences(a: Floats, b: Floats) -> Floats:
    """`a - b`, but 0 where the two are equal up to rounding, or both infinite."""
    with np.errstate(invalid="ignore"):
        found = a - b
    return np.where((np.abs(found) > _NOISE * np.abs(a)) | np.isinf(found), found, 0)


def wilcoxon_pvalue(a: Floats, b: Floats) -> float:
    """Two-sided. Exact for under 50 pairs with no ties or zeros; else normal, corrected for ties and continuity."""
    with np.errstate(invalid="ignore"):
        found = a - b
    sizes = np.abs(found)
    nonzero = (sizes > _NOISE * np.abs(a)) | np.isinf(sizes)
    # A positive float's bits sort as the float does. With the sign as the last bit, one sort ranks everything.
    rounded = (sizes.view(np.uint64) + (np.uint64(1) << _DROPPED_BITS - np.uint64(1))) >> _DROPPED_BITS
    keys = np.sort((rounded << np.uint64(1) | (found > 0))[nonzero])
    n = len(keys)
    if not n:
        return math.nan
    magnitudes = keys >> np.uint64(1)
    ends = np.append(np.flatnonzero(magnitudes[1:] != magnitudes[:-1]) + 1, n)
    ties = np.diff(ends, prepend=0).astype(float)
    positives = np.diff((keys & np.uint64(1)).cumsum()[ends - 1], prepend=np.uint64(0))
    statistic = float(positives @ (ends - (ties - 1) / 2))
    if n == len(a) == len(ties) < EXACT_BELOW:
        tail = int(min(statistic, n * (n + 1) / 2 - statistic))
        return min(1.0, 2 * float(_null_distribution(n)[tail]))
    sigma = math.sqrt(n * (n + 1) * (2 * n + 1) / 24 - float(ties @ (ties * ties - 1)) / 48)
    distance = max(abs(statistic - n * (n + 1) / 4) - 0.5, 0)
    return math.erfc(distance / sigma / math.sqrt(2))


@cache
def _null_distribution(n: int) -> Floats:
    """P(V <= v) for each v, where each of the ranks 1 to n counts toward V with probability one half."""
    ways = np.zeros(n * (n + 1) // 2 + 1)
    ways[0] = 1
    for rank in range(1, n + 1):
        ways[rank:] = ways[rank:] + ways[:-rank]
    return ways.cumsum() / 2.0**n


def holm(pvalues: Floats) -> Floats:
    """Holm's (1979) step-down adjustment. NaN stays NaN, and is not counted as a test."""
    adjusted = np.full(len(pvalues), np.nan)
    order = np.argsort(pvalues, kind="stable")[: np.count_nonzero(~np.isnan(pvalues))]
    adjusted[order] = np.minimum(1, np.maximum.accumulate(pvalues[order] * np.arange(len(order), 0, -1)))
    return adjusted
