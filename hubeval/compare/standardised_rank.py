"""A measure of skill that the size of a miss cannot move."""

import numpy as np

from hubeval.compare.tournament import BLOCK, Tournament
from hubeval.schema.arrays import Floats


def standardised_ranks(tournament: Tournament) -> Floats:
    """For each model and target, 1 - (rank - 1) / (models - 1) among the field, as in Cramer et al. (2022).

    That is the share of the field's other models that it beats, with a tie as half. NaN where it meets none.
    """
    scores = -tournament.scores if tournament.higher_is_better else tournament.scores
    ranks = np.full(scores.shape, np.nan)
    for start in range(0, scores.shape[1], BLOCK):
        block = scores[:, start : start + BLOCK]
        # Few of a hub's models forecast any one stretch of targets.
        active = np.flatnonzero(~np.isnan(block).all(axis=1))
        field = block[active[tournament.field[active]]]
        present = (~np.isnan(field)).sum(axis=0)
        for i in active.tolist():
            own, itself = block[i], int(tournament.field[i])
            # Each rival counts twice if it is beaten, and once if it ties.
            twice = ((field > own).view(np.uint8) + (field >= own).view(np.uint8)).sum(axis=0, dtype=np.uint32)
            met = ~np.isnan(own) & (present > itself)
            np.divide((twice - itself) / 2, present - itself, out=ranks[i, start : start + BLOCK], where=met)
    return ranks


def mean_standardised_rank(tournament: Tournament) -> Floats:
    known = (row[~np.isnan(row)] for row in standardised_ranks(tournament))
    return np.array([row.mean() if len(row) else np.nan for row in known])
