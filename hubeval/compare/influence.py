"""Whether one location, or a few rounds, decide which model leads."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from hubeval.compare.tournament import Tournament, number_rows
from hubeval.schema.arrays import Floats, Indices

# Of more locations than this, only the heaviest are left out in turn.
MOST_TRIED = 100


@dataclass(frozen=True)
class Influence:
    # What was left out, its share of all the models' scores, and the models that lead without it.
    values: list[Any]
    weight: float
    leaders: list[str]


def leaders(tournament: Tournament) -> list[str]:
    first = tournament.field & (tournament.rank == 1)
    return [model for model, leads in zip(tournament.models, first, strict=True) if leads]


def without_each(tournament: Tournament, column: str) -> list[Influence]:
    """One for each value of the column, the heaviest first."""
    numbers, values, weights = _weighed(tournament, column)
    heaviest = np.argsort(-weights, kind="stable")[:MOST_TRIED]
    return [_without(tournament, numbers, values, weights, chosen) for chosen in heaviest[:, None]]


def without_heaviest(tournament: Tournament, column: str, many: int) -> Influence:
    numbers, values, weights = _weighed(tournament, column)
    return _without(tournament, numbers, values, weights, np.sort(np.argsort(-weights, kind="stable")[:many]))


def _weighed(tournament: Tournament, column: str) -> tuple[Indices, pl.Series, Floats]:
    numbers, examples = number_rows(tournament.targets, [column])
    sums = np.bincount(numbers, np.where(np.isfinite(tournament.scores), tournament.scores, 0).sum(axis=0))
    return numbers, tournament.targets[column][examples], sums / (sums.sum() or 1)


def _without(
    tournament: Tournament, numbers: Indices, values: pl.Series, weights: Floats, chosen: Indices
) -> Influence:
    rest = replace(tournament, targets=pl.DataFrame()).on(~np.isin(numbers, chosen))
    return Influence(values[chosen].to_list(), float(weights[chosen].sum()), leaders(rest))
