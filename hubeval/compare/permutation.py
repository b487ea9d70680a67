"""The paired permutation test of the mean difference: each difference's sign is flipped at random."""

from collections.abc import Iterable

import numpy as np

from hubeval.compare.pairs import Pair
from hubeval.compare.tournament import Tournament
from hubeval.compare.wilcoxon import differences
from hubeval.schema.arrays import Floats

# Signs are drawn for this many differences and resamples at a time, which bounds the memory.
_DIFFERENCES = 512
_RESAMPLES = 1000


def permutation_test(
    tournament: Tournament, pairs: Iterable[Pair], rounds: int, seed: int
) -> tuple[list[float], list[float]]:
    """Two-sided, from `rounds` resamples. NaN for an infinite difference.

    It is exact where there are no more ways to flip the signs than resamples.
    """
    all_series = [_nonzero_differences(pair) for pair in pairs]
    pvalues = np.full(len(all_series), np.nan)
    sampled = []
    for i, series in enumerate(all_series):
        if not np.isfinite(series).all():
            continue
        if len(series) < rounds.bit_length():
            pvalues[i] = _exact_pvalue(series)
        else:
            sampled.append(i)
    if sampled:
        pvalues[sampled] = (1 + _count_as_extreme([all_series[i] for i in sampled], rounds, seed)) / (1 + rounds)
    with np.errstate(invalid="ignore"):
        return pvalues.tolist(), [float(series.sum()) for series in all_series]


def _nonzero_differences(pair: Pair) -> Floats:
    series = differences(pair.first, pair.second)
    return series[series != 0]


def _exact_pvalue(series: Floats) -> float:
    sums = np.zeros(1)
    for difference in series:
        sums = np.concatenate([sums + difference, sums - difference])
    return float(np.mean(np.abs(sums) >= _threshold(series)))


def _threshold(series: Floats) -> float:
    """A sum this large ties with the observed one, up to rounding."""
    return float(abs(series.sum()) - 1e-12 * np.abs(series).sum())


def _count_as_extreme(all_series: list[Floats], resamples: int, seed: int) -> Floats:
    """The k-th difference of every pair gets the same signs, so a p-value does not depend on the other pairs."""
    lengths = np.array([len(series) for series in all_series])
    thresholds = np.array([_threshold(series) for series in all_series])
    counts = np.zeros(len(all_series))
    for done in range(0, resamples, _RESAMPLES):
        random = np.random.default_rng([seed, done])
        sums = np.zeros((len(all_series), min(_RESAMPLES, resamples - done)))
        for start in range(0, lengths.max(), _DIFFERENCES):
            longer = np.flatnonzero(lengths > start)
            pieces = np.zeros((len(longer), min(_DIFFERENCES, lengths.max() - start)))
            for piece, i in zip(pieces, longer, strict=True):
                piece[: lengths[i] - start] = all_series[i][start : start + _DIFFERENCES]
            signs = 2.0 * random.integers(2, size=(pieces.shape[1], sums.shape[1]), dtype=bool) - 1
            sums[longer] += pieces @ signs
        counts += (np.abs(sums) >= thresholds[:, None]).sum(axis=1)
    return counts
