"""The paired permutation test of the mean difference: each difference's sign is flipped at random."""

from collections.abc import Iterable

import numpy as np

from hubeval.compare.pairs import Pair
from hubeval.compare.tournament import Tournament
from hubeval.compare.wilcoxon import differences
from hubeval.schema.arrays import Floats

# Signs are drawn for this many differences and rounds at a time, which bounds the memory.
_DIFFERENCES, _ROUNDS = 512, 1000


def permutation_test(
    tournament: Tournament, pairs: Iterable[Pair], rounds: int, seed: int
) -> tuple[list[float], list[float]]:
    """Two-sided. Exact where there are no more ways to flip the signs than rounds. NaN for an infinite difference."""
    series = [each[each != 0] for each in (differences(pair.first, pair.second) for pair in pairs)]
    pvalues = np.full(len(series), np.nan)
    sampled = []
    for i, each in enumerate(series):
        if not np.isfinite(each).all():
            continue
        if len(each) < rounds.bit_length():
            sums = np.zeros(1)
            for difference in each:
                sums = np.concatenate([sums + difference, sums - difference])
            pvalues[i] = np.mean(np.abs(sums) >= _threshold(each))
        else:
            sampled.append(i)
    if sampled:
        pvalues[sampled] = (1 + _as_extreme([series[i] for i in sampled], rounds, seed)) / (1 + rounds)
    with np.errstate(invalid="ignore"):
        return pvalues.tolist(), [float(each.sum()) for each in series]


def _threshold(series: Floats) -> float:
    """A sum this large ties with the observed one, up to rounding."""
    return float(abs(series.sum()) - 1e-12 * np.abs(series).sum())


def _as_extreme(series: list[Floats], rounds: int, seed: int) -> Floats:
    """The k-th difference of every pair gets the same signs, so a p-value does not depend on the other pairs."""
    lengths, thresholds = np.array([len(each) for each in series]), np.array([_threshold(each) for each in series])
    counts = np.zeros(len(series))
    for done in range(0, rounds, _ROUNDS):
        random = np.random.default_rng([seed, done])
        sums = np.zeros((len(series), min(_ROUNDS, rounds - done)))
        for start in range(0, lengths.max(), _DIFFERENCES):
            longer = np.flatnonzero(lengths > start)
            pieces = np.zeros((len(longer), min(_DIFFERENCES, lengths.max() - start)))
            for piece, i in zip(pieces, longer, strict=True):
                piece[: lengths[i] - start] = series[i][start : start + _DIFFERENCES]
            sums[longer] += pieces @ (2.0 * random.integers(2, size=(pieces.shape[1], sums.shape[1]), dtype=bool) - 1)
        counts += (np.abs(sums) >= thresholds[:, None]).sum(axis=1)
    return counts
