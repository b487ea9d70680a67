"""A measure of skill that the size of a miss cannot move."""

import numpy as np

from hubeval.compare.tournament import Tournament
from hubeval.schema.arrays import Floats


def standardised_ranks(tournament: Tournament) -> Floats:
    """For each model and target, 1 - (rank - 1) / (models - 1) among the field, as in Cramer et al. (2022).

    That is the share of the field's other models that it beats, with a tie as half. NaN where it meets none.
    """
    scores = -tournament.scores if tournament.higher_is_better else tournament.scores
    field = scores[tournament.field]
    present = (~np.isnan(field)).sum(axis=0)
    ranks = np.full(scores.shape, np.nan)
    for i, own in enumerate(scores):
        itself = int(tournament.field[i])
        beaten = (field > own).sum(axis=0) + ((field == own).sum(axis=0) - itself) / 2
        np.divide(beaten, present - itself, out=ranks[i], where=~np.isnan(own) & (present > itself))
    return ranks


def mean_standardised_rank(tournament: Tournament) -> Floats:
    known = (row[~np.isnan(row)] for row in standardised_ranks(tournament))
    return np.array([row.mean() if len(row) else np.nan for row in known])
