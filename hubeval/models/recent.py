"""Sums over the past in which recent weeks count for more."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from hubeval.models.history import History, cutoff, ranges, runs
from hubeval.schema.arrays import Floats, Indices
from hubeval.schema.observations import NEVER, holds_on

# Older training examples would weigh next to nothing.
MOST_HALF_LIVES = 8
# The terms that are gathered at a time.
_AT_ONCE = 1_000_000


def recent_sums(
    history: History,
    pools: Indices,
    values: Sequence[Floats] | Floats,
    half_life: int,
    start: int = 0,
    sizes: Floats | None = None,
) -> tuple[Floats, Floats]:
    """For each forecast from `start` on: the number of its pool's training examples that it knows, and their sums.

    `values` has a row for each thing to add up, and a column for each example. An example's weight halves with every
    `half_life` days since its period ended. The order of adding is fixed, so no other pool and no later example
    changes even the last digit. With `sizes`, an example is counted as that many.
    """
    # Examples that agree in all of these are always learnt together: they are a cell.
    cell, cell_keys = _alike(pools[history.row], history.ends[history.row], history.since, history.until)
    cell_pool, end, since, until = cell_keys
    # Forecasts that agree in all of these learn the same: they share a fit.
    fit, fit_keys = _alike(pools[start:], history.made[start:], cutoff(history.made, history.ends)[start:])
    fit_pool, deadline, before = fit_keys
    totals = np.stack([np.bincount(cell, row, len(cell_pool)) for row in (sizes, *values)], dtype=float)
    reach = min(7 * (history.window or NEVER), MOST_HALF_LIVES * half_life)
    sort_key = cell_pool * NEVER + end
    first = np.searchsorted(sort_key, fit_pool * NEVER + before - reach)
    n_candidates = np.searchsorted(sort_key, fit_pool * NEVER + before) - first
    sums = np.zeros((len(totals), len(fit_pool)))
    for fits in runs(n_candidates, _AT_ONCE // len(totals)):
        owner, cells = ranges(first[fits], n_candidates[fits])
        known = holds_on(since[cells], until[cells], deadline[fits][owner])
        owner = fits[owner[known]]
        cells = cells[known]
        terms = totals.take(cells, axis=1)
        terms[1:] *= np.exp2((end[cells] - before[owner]) / half_life)
        starts = np.flatnonzero(np.diff(owner, prepend=-1))
        sums[:, owner[starts]] = np.add.reduceat(terms, starts, axis=1)
    return sums[0, fit], sums[1:].take(fit, axis=1)


def _alike(*columns: Indices) -> tuple[Indices, Indices]:
    """Each row's place among the sorted combinations of these columns, and those combinations."""
    order = np.lexsort(columns[::-1])
    ordered = np.stack(columns).take(order, axis=1)
    new = np.ones(len(order), bool)
    new[1:] = np.diff(ordered).any(axis=0)
    places = np.empty(len(order), np.intp)
    places[order] = np.cumsum(new) - 1
    return places, ordered[:, new]


def share_of_round(history: History, pools: Indices) -> Floats:
    """Each forecast's share of its pool's round. Summed over examples, it counts rounds however large they are."""
    rounds, _ = _alike(pools, history.made)
    return 1 / np.bincount(rounds)[rounds]


def ratio(above: ArrayLike, below: ArrayLike, otherwise: float = 1.0) -> Floats:
    return np.divide(
        above, below, out=np.full(np.broadcast(above, below).shape, otherwise, float), where=np.greater(below, 0)
    )
