"""The paired Wilcoxon signed-rank test as R's `wilcox.test` computes it."""

import math
from functools import cache

import numpy as np

from hubeval.schema.arrays import Floats

EXACT_BELOW = 50
# Scores carry rounding errors in their last bits, which must not decide what is tied. Differences are ranked by
# their first 32 bits, about nine digits, and count as zero below this share of the scores.
_DROPPED_BITS = 20
_NOISE = 1e-13


def differences(a: Floats, b: Floats) -> Floats:
    """`a - b`, but 0 where the two are equal up to rounding, or both infinite. Scores are never negative."""
    with np.errstate(invalid="ignore"):
        gaps = a - b
    gaps[~(np.abs(gaps) >= _NOISE * a)] = 0
    return gaps


def signed_ranks(differences: Floats) -> tuple[int, float, float]:
    """The number of differences that are not 0; V, the sum of the positive ones' ranks by size; and the sum of
    t^3 - t over the groups of t equal sizes, which share their ranks."""
    bits = differences[differences != 0].view(np.uint64)
    # A float's bits, less the sign, sort as its size does. With "is positive" as the last bit, one sort ranks all.
    keys = ((bits << 1) + (1 << _DROPPED_BITS)) >> (_DROPPED_BITS + 1) << 1 | (~bits >> 63)
    keys.sort()
    positives = (keys & 1).astype(bool).nonzero()[0]
    statistic = float(positives.sum() + len(positives))
    ties = 0.0
    tied = keys[1:][(keys[1:] ^ keys[:-1]) <= 1] | 1
    if len(tied):
        tied = np.concatenate([tied[:1], tied[1:][tied[1:] != tied[:-1]]])
        first = keys.searchsorted(tied - 1)
        first_positive = keys.searchsorted(tied)
        end = keys.searchsorted(tied + 1)
        # In a tie the positive differences came last, and were ranked too high by half a rank for each negative one.
        statistic -= float((first_positive - first) @ (end - first_positive)) / 2
        sizes = (end - first).astype(float)
        ties = float(sizes @ (sizes * sizes - 1))
    return len(keys), statistic, ties


def wilcoxon(a: Floats, b: Floats) -> tuple[float, float]:
    """The two-sided p-value, and how far V is above its mean.

    Exact for under 50 pairs with no ties or zeros; else normal, corrected for ties and continuity.
    """
    n, statistic, ties = signed_ranks(differences(a, b))
    lean = statistic - n * (n + 1) / 4
    if not n:
        return math.nan, lean
    if n == len(a) < EXACT_BELOW and not ties:
        tail = int(min(statistic, n * (n + 1) / 2 - statistic))
        return min(1.0, 2 * float(_null_distribution(n)[tail])), lean
    sigma = math.sqrt(n * (n + 1) * (2 * n + 1) / 24 - ties / 48)
    distance = max(abs(lean) - 0.5, 0)
    return math.erfc(distance / sigma / math.sqrt(2)), lean


@cache
def _null_distribution(n: int) -> Floats:
    """P(V <= v) for each v, where each of the ranks 1 to n counts toward V with probability one half."""
    ways = np.zeros(n * (n + 1) // 2 + 1)
    ways[0] = 1
    for rank in range(1, n + 1):
        ways[rank:] = ways[rank:] + ways[:-rank]
    return ways.cumsum() / 2.0**n
