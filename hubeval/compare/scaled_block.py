"""The block test on each date's difference relative to that date's size, so that one epidemic wave cannot swamp it.

It asks which model is better in a typical week, not which has the better mean. A date's size is the sum of the
median scores of the models compared, over the tasks that the pair shares on that date.

The size must treat both models alike. One that rose with only one model's scores would shrink that model's bad weeks,
and equal models would seem to differ.
"""

from collections.abc import Iterable

import numpy as np

from hubeval.compare.block_test import by_date
from hubeval.compare.pairs import Pair
from hubeval.compare.tournament import Tournament
from hubeval.compare.wilcoxon import differences
from hubeval.schema.arrays import Floats, Indices


def scaled_block_test(tournament: Tournament, pairs: Iterable[Pair]) -> tuple[list[float], list[float]]:
    task_medians = TaskMedians(tournament)

    def relative_differences(pair: Pair, date: Indices) -> Floats:
        medians = task_medians.for_pair(pair)
        size = np.bincount(date, pair.averaged(medians))
        if not size.min() > 0:
            # The pair's own mean stands in for a task that has no median, and for a date whose medians are all 0.
            pair_mean = np.mean([tournament.scores[model].take(pair.shared) for model in pair.models], axis=0)
            pair_mean[np.isinf(pair_mean)] = 0
            size = np.bincount(date, pair.averaged(np.where(np.isnan(medians), pair_mean, medians)))
            size = np.where(size > 0, size, np.bincount(date, pair.averaged(pair_mean)))
            size = np.where(size > 0, size, 1)
        return np.bincount(date, differences(pair.first, pair.second)) / size

    return by_date(tournament, pairs, relative_differences)


class TaskMedians:
    """For each task, the median of the finite scores of the models compared. NaN where it has none."""

    def __init__(self, tournament: Tournament) -> None:
        self._tournament = tournament
        # Infinite scores sort after the finite ones, and NaN last.
        self._sorted = np.sort(tournament.scores[tournament.compared], axis=0)
        self._medians: dict[int | None, Floats] = {}

    def for_pair(self, pair: Pair) -> Floats:
        """For its shared tasks. If only one of the two is among the models compared, that one is left out as well."""
        members = [model for model in pair.models if self._tournament.compared[model]]
        left_out = members[0] if len(members) == 1 else None
        if left_out not in self._medians:
            self._medians[left_out] = self._without(left_out)
        return self._medians[left_out].take(pair.shared)

    def _without(self, model: int | None) -> Floats:
        scores = self._sorted
        if model is not None:
            # From the model's own place on, each score gives way to the next.
            later = np.vstack([scores[1:], np.full(scores.shape[1], np.nan)])
            scores = np.where(scores >= self._tournament.scores[model], later, scores)
        counts = np.isfinite(scores).sum(axis=0)
        tasks = np.arange(scores.shape[1])
        return np.where(counts > 0, (scores[(counts - 1) // 2, tasks] + scores[counts // 2, tasks]) / 2, np.nan)
