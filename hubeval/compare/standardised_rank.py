"""A measure of skill that the size of a miss cannot move."""

import numpy as np

from hubeval.compare.tournament import BLOCK, Tournament
from hubeval.schema.arrays import Floats, Mask

QUARTERS = ("best_quarter", "second_quarter", "third_quarter", "worst_quarter")


def standardised_ranks(tournament: Tournament) -> Floats:
    """For each model and task, 1 - (rank - 1) / (models - 1), as in Cramer et al. (2022).

    That is the share of the other models compared that it beats, with a tie as half. NaN where it meets none.
    """
    scores = -tournament.scores if tournament.higher_is_better else tournament.scores
    ranks = np.full(scores.shape, np.nan)
    for start in range(0, scores.shape[1], BLOCK):
        # Few of a hub's models forecast any one stretch of tasks.
        active = np.flatnonzero(tournament.has_score[:, start : start + BLOCK].any(axis=1))
        place = (active, slice(start, start + BLOCK))
        ranks[place] = _shares_beaten(np.ascontiguousarray(scores[place].T), tournament.compared[active]).T
    return ranks


def _shares_beaten(scores: Floats, compared: Mask) -> Floats:
    """With a row for each task and a column for each model. Lower is better."""
    order = scores.argsort(axis=1)
    rows = np.arange(len(scores))[:, None]
    ordered = scores[rows, order]
    counted = compared[order] & ~np.isnan(ordered)
    so_far = counted.cumsum(axis=1, dtype=np.int32)
    # For each run of equal scores, how many of the models compared come before it, and how many up to its end.
    edges = np.ones((len(scores), len(compared) + 1), bool)
    edges[:, 1:-1] = ordered[:, 1:] != ordered[:, :-1]
    before = np.maximum.accumulate(np.where(edges[:, :-1], so_far - counted, 0), axis=1)
    through = np.minimum.accumulate(np.where(edges[:, 1:], so_far, len(compared))[:, ::-1], axis=1)[:, ::-1]
    present = so_far[:, -1:]
    shares = np.empty(scores.shape)
    with np.errstate(invalid="ignore"):
        shares[rows, order] = (present - (before + through + counted) / 2) / (present - counted)
    return np.where(np.isnan(scores), np.nan, shares)


def mean_standardised_rank(tournament: Tournament) -> Floats:
    known = (row[~np.isnan(row)] for row in standardised_ranks(tournament))
    return np.array([row.sum() / len(row) if len(row) else np.nan for row in known])


def quarter_shares(ranks: Floats) -> Floats:
    """For each row of ranks, the share in each quarter from 1 down to 0. NaN is no rank.

    A rank on the line between two quarters counts half in each, so that neither end is favoured.
    """
    known = (~np.isnan(ranks)).sum(axis=1)
    above = [(ranks > line).sum(axis=1) + (ranks == line).sum(axis=1) / 2 for line in (0.75, 0.5, 0.25)]
    with np.errstate(invalid="ignore"):
        return (np.diff([0 * known, *above, known], axis=0) / known).T
