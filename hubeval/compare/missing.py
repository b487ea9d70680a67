"""Filling in the scores of forecasts that a model did not make."""

from dataclasses import replace

import numpy as np

from hubeval.compare.tournament import Tournament


def filled(tournament: Tournament, rule: str, baseline: str | None) -> Tournament:
    """A gap gets its task's `worst` or `mean` score among the models compared, or any that the `baseline` has."""
    compared = tournament.scores[tournament.compared]
    if rule == "worst":
        stand_in = (np.fmin if tournament.higher_is_better else np.fmax).reduce(compared, axis=0)
    elif rule == "mean":
        with np.errstate(invalid="ignore"):
            stand_in = np.nansum(np.ascontiguousarray(compared), axis=0) / (~np.isnan(compared)).sum(axis=0)
    elif baseline in tournament.models:
        stand_in = np.where(tournament.possible, tournament.scores[tournament.models.index(baseline)], np.nan)
    else:
        return tournament
    return replace(tournament, scores=np.where(np.isnan(tournament.scores), stand_in, tournament.scores))
