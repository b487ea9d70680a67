"""Relative skill in each of many small groups of tasks, such as the rounds of one location."""

import numpy as np

from hubeval.compare.resampling import slices
from hubeval.compare.tournament import Tournament, ratios_of, skill_of
from hubeval.schema.arrays import Floats, Indices

# So many pairs of models are worked on at a time.
PAIRS_AT_ONCE = 50_000


def skills_in_groups(tournament: Tournament, groups: Indices) -> Floats:
    """A row for each group and a column for each model. `groups` numbers the tasks from 0.

    It is the `skill` of the tournament on each group's tasks, which would be slow to make one at a time.
    """
    n_models = len(tournament.models)
    scores = _side_by_side(tournament.scores, groups)
    skills = np.empty((len(scores), n_models))
    for batch in slices(len(scores), 1 + PAIRS_AT_ONCE // n_models**2):
        ratios = ratios_of(_totals(scores[batch]), tournament.higher_is_better)
        skills[batch] = skill_of(ratios, tournament.compared)
    return skills


def _side_by_side(scores: Floats, groups: Indices) -> Floats:
    """By group, model and task. A smaller group is filled with tasks that no model forecast."""
    order = np.argsort(groups, kind="stable")
    sizes = np.bincount(groups)
    places = np.arange(len(groups)) - np.repeat(sizes.cumsum() - sizes, sizes)
    padded = np.full((len(sizes), len(scores), sizes.max()), np.nan)
    padded[groups[order], :, places] = scores[:, order].T
    return padded


def _totals(scores: Floats) -> Floats:
    """The `totals_of` each group."""
    has_score = (~np.isnan(scores)).astype(float)
    sums = np.where(np.isfinite(scores), scores, 0) @ has_score.mT
    sums[np.isinf(scores) @ has_score.mT > 0] = np.inf
    return np.array([has_score @ has_score.mT, sums])
