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
# The totals of so many pairs of models are kept between their uses.
MOST_KEPT = 2_000_000


@dataclass(frozen=True)
class Influence:
    # What was left out, its share of all the models' scores, and the models that lead without it.
    values: list[Any]
    weight: float
    leaders: list[str]


def leaders(tournament: Tournament) -> list[str]:
    return _first(tournament, tournament.rank)


def _first(tournament: Tournament, rank: Floats) -> list[str]:
    first = tournament.field & (rank == 1)
    return [model for model, leads in zip(tournament.models, first, strict=True) if leads]


def without_each(tournament: Tournament, column: str) -> list[Influence]:
    """One for each value of the column, the heaviest first."""
    numbers, values, weights = _weighed(tournament, column)
    heaviest = np.argsort(-weights, kind="stable")[:MOST_TRIED]
    of_value = lru_cache(MOST_KEPT // len(tournament.models) ** 2)(lambda value: _totals(tournament, numbers == value))
    rests = _all_but_one(of_value, heaviest, _totals(tournament, ~np.isin(numbers, heaviest)))
    return [
        Influence([values[i]], float(weights[i]), _leaders_by(tournament, totals))
        for i, totals in zip(heaviest.tolist(), rests, strict=True)
    ]


def without_heaviest(tournament: Tournament, column: str, many: int) -> Influence:
    numbers, values, weights = _weighed(tournament, column)
    chosen = np.sort(np.argsort(-weights, kind="stable")[:many])
    rest = _totals(tournament, ~np.isin(numbers, chosen))
    return Influence(values[chosen].to_list(), float(weights[chosen].sum()), _leaders_by(tournament, rest))


def _weighed(tournament: Tournament, column: str) -> tuple[Indices, pl.Series, Floats]:
    numbers, examples = number_rows(tournament.targets, [column])
    sums = np.bincount(numbers, np.where(np.isfinite(tournament.scores), tournament.scores, 0).sum(axis=0))
    return numbers, tournament.targets[column][examples], sums / (sums.sum() or 1)


def _all_but_one(of_value: Callable[[int], Floats], chosen: Indices, rest: Floats) -> Iterator[Floats]:
    """The totals without each chosen value, given the `rest`, which are those without them all.

    Each half is added once for all of the other half. Subtracting from the whole would be simpler, but one huge score
    would then swamp the others' digits.
    """
    if len(chosen) == 1:
        yield rest
        return
    first, second = np.array_split(chosen, 2)
    for half, other in ((first, second), (second, first)):
        yield from _all_but_one(of_value, half, sum(map(of_value, other.tolist()), rest))


def _totals(tournament: Tournament, targets: Mask) -> Floats:
    return replace(tournament, targets=pl.DataFrame()).on(targets).totals


def _leaders_by(tournament: Tournament, totals: Floats) -> list[str]:
    skill = skill_of(ratios_of(totals, tournament.higher_is_better), tournament.field)
    return _first(tournament, rank_of(skill, tournament.field))
