"""The paired scores of every two models, and their p-values."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hubeval.compare.adjustment import ADJUSTMENTS
from hubeval.compare.tournament import Tournament, number_rows
from hubeval.compare.wilcoxon import wilcoxon
from hubeval.schema.arrays import Floats, Indices, Mask


@dataclass(frozen=True)
class Pair:
    """Two models' scores for the tasks that both forecast, or their averages over groups of those tasks."""

    first: Floats
    second: Floats
    # The tournament's column for each score. For an average, the last of those that went into it.
    columns: Indices
    # The tournament's rows for the two models, and its columns for all their shared tasks.
    models: tuple[int, int]
    shared: Indices
    # The average that each shared task went into, if any.
    groups: Indices | None = None

    def averaged(self, values: Floats) -> Floats:
        """A value for each shared target, averaged as the scores were."""
        return values if self.groups is None else _means(values, self.groups)


# For each pair, the p-value (NaN where the test has none), and a number that is above 0 where the test finds the first
# model's scores the larger and below 0 where it finds them the smaller.
Test = Callable[[Tournament, Iterable[Pair]], tuple[Sequence[float], Sequence[float]]]


class PValues(NamedTuple):
    """The result of a test, with a row and a column for each model. NaN where it has no p-value."""

    raw: Floats
    adjusted: Floats
    # Whether the test leans to the model that has the better mean score. A test of ranks or of scaled scores need not.
    agrees: Mask

    def decided(self, alpha: float) -> Mask:
        """The pairs that the test tells apart, in favour of the better mean score."""
        return (self.adjusted <= alpha) & self.agrees

    def contrary(self, alpha: float = 0.05) -> Mask:
        """The pairs that the test tells apart, but not in favour of the better mean score."""
        return (self.adjusted <= alpha) & ~self.agrees


def wilcoxon_test(tournament: Tournament, pairs: Iterable[Pair]) -> tuple[list[float], list[float]]:
    results = [wilcoxon(pair.first, pair.second) for pair in pairs]
    return [pvalue for pvalue, _ in results], [lean for _, lean in results]


def pvalues(
    tournament: Tournament,
    test: Test,
    average_over: Sequence[str] = (),
    adjust: str = "holm",
    against: str | None = None,
) -> PValues:
    """Test every pair, or each model `against` one. Tests among the models compared are adjusted separately."""
    size = len(tournament.models)
    chosen = np.triu(tournament.overlap, 1) > 0
    among_compared = np.outer(tournament.compared, tournament.compared)
    if against is not None:
        reference = np.array([model == against for model in tournament.models])
        chosen &= reference | reference[:, None]
        among_compared = np.outer(tournament.compared | reference, tournament.compared | reference)
    raw, adjusted, leans = np.full((3, size, size), np.nan)
    raw[chosen], leans[chosen] = test(tournament, _pairs(tournament, chosen, average_over))
    for family in (among_compared, ~among_compared):
        adjusted[family] = ADJUSTMENTS[adjust](raw[family])
    for table in (raw, adjusted):
        table[...] = np.fmax(table, table.T)
        np.fill_diagonal(table, 1)
    worse = -leans if tournament.higher_is_better else leans
    agrees = np.sign(worse) * np.sign(tournament.ratios - 1) > 0
    return PValues(raw, adjusted, agrees | agrees.T)


def without(unit: Sequence[str], names: Sequence[str]) -> list[str]:
    """The columns that still tell tasks apart once these do not. Any two of the dates and horizon give the third."""
    gone = set(names)
    if gone & {"horizon", "target_end_date"} and "forecast_date" in unit:
        gone |= {"horizon", "target_end_date"}
    if "forecast_date" in gone and "horizon" in unit:
        gone.add("target_end_date")
    return [name for name in unit if name not in gone]


def _pairs(tournament: Tournament, chosen: Mask, average_over: Sequence[str]) -> Iterator[Pair]:
    scores = tournament.scores
    has_score = tournament.has_score
    columns_of = [np.flatnonzero(row) for row in has_score]
    tasks = tournament.tasks
    groups = None
    if average_over:
        groups, _ = number_rows(tasks, without(tasks.columns, average_over))
    for i, j in np.argwhere(chosen).tolist():
        fewer, more = (i, j) if len(columns_of[i]) < len(columns_of[j]) else (j, i)
        columns = columns_of[fewer][has_score[more].take(columns_of[fewer])]
        pair = Pair(scores[i].take(columns), scores[j].take(columns), columns, (i, j), columns)
        yield pair if groups is None else _averaged(pair, groups[columns])


def _averaged(pair: Pair, groups: Indices) -> Pair:
    last = np.full(groups.max() + 1, -1, np.intp)
    np.maximum.at(last, groups, pair.columns)
    first, second = _means(pair.first, groups), _means(pair.second, groups)
    return Pair(first, second, last[last >= 0], pair.models, pair.shared, groups)


def _means(values: Floats, groups: Indices) -> Floats:
    counts = np.bincount(groups)
    return np.bincount(groups, values)[counts > 0] / counts[counts > 0]
