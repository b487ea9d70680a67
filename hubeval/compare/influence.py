"""Whether one location, or a few rounds, decide which model leads."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
import polars as pl

from hubeval.compare.tournament import Tournament, number_rows, rank_of, ratios_of, skill_of
from hubeval.schema.arrays import Floats, Indices, Mask

# Of more locations than this, only the heaviest are left out in turn.
MOST_TRIED = 100
# The totals of so many pairs of models are cached between their uses.
MOST_CACHED = 2_000_000


@dataclass(frozen=True)
class Influence:
    # What was left out, its share of all the models' scores, and the models that lead without it.
    values: list[Any]
    weight: float
    leaders: list[str]


def leaders(tournament: Tournament) -> list[str]:
    return _ranked_first(tournament, tournament.rank)


def _ranked_first(tournament: Tournament, rank: Floats) -> list[str]:
    first = tournament.compared & (rank == 1)
    return [model for model, leads in zip(tournament.models, first, strict=True) if leads]


def without_each(tournament: Tournament, column: str) -> list[Influence]:
    """One for each value of the column, the heaviest first."""
    numbers, values, weights = _weights_by(tournament, column)
    heaviest = np.argsort(-weights, kind="stable")[:MOST_TRIED]

    @lru_cache(MOST_CACHED // len(tournament.models) ** 2)
    def totals_of_value(value: int) -> Floats:
        return _totals(tournament, numbers == value)

    rests = _all_but_one(totals_of_value, heaviest, _totals(tournament, ~np.isin(numbers, heaviest)))
    return [
        Influence([values[i]], float(weights[i]), _leaders_by(tournament, totals))
        for i, totals in zip(heaviest.tolist(), rests, strict=True)
    ]


def without_heaviest(tournament: Tournament, column: str, many: int) -> Influence:
    """Without the `many` values of the column that have the largest scores, all at once."""
    numbers, values, weights = _weights_by(tournament, column)
    chosen = np.sort(np.argsort(-weights, kind="stable")[:many])
    rest = _totals(tournament, ~np.isin(numbers, chosen))
    return Influence(values[chosen].to_list(), float(weights[chosen].sum()), _leaders_by(tournament, rest))


def _weights_by(tournament: Tournament, column: str) -> tuple[Indices, pl.Series, Floats]:
    """The number of each task's value of the column; the distinct values; and the share of all scores of each."""
    numbers, examples = number_rows(tournament.tasks, [column])
    sums = np.bincount(numbers, np.where(np.isfinite(tournament.scores), tournament.scores, 0).sum(axis=0))
    return numbers, tournament.tasks[column][examples], sums / (sums.sum() or 1)


def _all_but_one(totals_of_value: Callable[[int], Floats], chosen: Indices, rest: Floats) -> Iterator[Floats]:
    """The totals without each chosen value, given the `rest`, which are those without them all.

    Each half is added once for all of the other half. Subtracting from the whole would be simpler, but one huge score
    would then swamp the others' digits.
    """
    if len(chosen) == 1:
        yield rest
        return
    first, second = np.array_split(chosen, 2)
    for half, other in ((first, second), (second, first)):
        yield from _all_but_one(totals_of_value, half, sum(map(totals_of_value, other.tolist()), rest))


def _totals(tournament: Tournament, tasks: Mask) -> Floats:
    return replace(tournament, tasks=pl.DataFrame()).on(tasks).totals


def _leaders_by(tournament: Tournament, totals: Floats) -> list[str]:
    skill = skill_of(ratios_of(totals, tournament.higher_is_better), tournament.compared)
    return _ranked_first(tournament, rank_of(skill, tournament.compared))
