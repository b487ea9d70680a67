"""The paired scores of every two models, and their p-values."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hubeval.compare.tournament import Tournament, number_rows
from hubeval.compare.wilcoxon import holm, wilcoxon_pvalue
from hubeval.schema.arrays import Floats, Indices


@dataclass(frozen=True)
class Pair:
    first: Floats
    second: Floats
    # The tournament's column for each score. For an average, the last of those that went into it.
    columns: Indices


# The p-value of each pair, NaN where the test has none.
Test = Callable[[Tournament, Iterable[Pair]], Sequence[float]]


def wilcoxon_test(tournament: Tournament, pairs: Iterable[Pair]) -> list[float]:
    return [wilcoxon_pvalue(pair.first, pair.second) for pair in pairs]


def pvalues(tournament: Tournament, test: Test, average_over: Sequence[str] = ()) -> tuple[Floats, Floats]:
    """The p-value of every pair, and Holm's adjustment of it, for which pairs with a derived model stand apart."""
    size = len(tournament.models)
    raw, adjusted = np.full((2, size, size), np.nan)
    raw[np.triu(tournament.overlap, 1) > 0] = test(tournament, _pairs(tournament, average_over))
    within = np.outer(tournament.field, tournament.field)
    for family in (within, ~within):
        adjusted[family] = holm(raw[family])
    for table in (raw, adjusted):
        table[...] = np.fmax(table, table.T)
        np.fill_diagonal(table, 1)
    return raw, adjusted


def without(unit: Sequence[str], names: Sequence[str]) -> list[str]:
    """The columns that still tell targets apart once these do not. Any two of the dates and horizon give the third."""
    gone = set(names)
    if gone & {"horizon", "target_end_date"} and "forecast_date" in unit:
        gone |= {"horizon", "target_end_date"}
    if "forecast_date" in gone:
        gone |= {"target_end_date"} if "horizon" in unit else set()
    return [name for name in unit if name not in gone]


def _pairs(tournament: Tournament, average_over: Sequence[str]) -> Iterator[Pair]:
    scores, made = tournament.scores, tournament.made
    columns_of = [np.flatnonzero(row) for row in made]
    targets = tournament.targets
    groups = number_rows(targets, without(targets.columns, average_over))[0] if average_over else None
    for i, j in np.argwhere(np.triu(tournament.overlap, 1) > 0).tolist():
        fewer, more = (i, j) if len(columns_of[i]) < len(columns_of[j]) else (j, i)
        columns = columns_of[fewer][made[more].take(columns_of[fewer])]
        pair = Pair(scores[i].take(columns), scores[j].take(columns), columns)
        yield pair if groups is None else _averaged(pair, groups[columns])


def _averaged(pair: Pair, groups: Indices) -> Pair:
    counts = np.bincount(groups)
    present = counts > 0
    first, second = (np.bincount(groups, scores)[present] / counts[present] for scores in (pair.first, pair.second))
    last = np.zeros(len(counts), np.intp)
    np.maximum.at(last, groups, pair.columns)
    return Pair(first, second, last[present])
