"""Filling in the scores of forecasts that a model did not make."""

from dataclasses import replace

import numpy as np

from hubeval.compare.tournament import Tournament


def filled(tournament: Tournament, rule: str, baseline: str | None) -> Tournament:
    """Each gap gets the field's `worst` or `mean` score for that target, or the `baseline`'s, where there is one."""
    field = tournament.scores[tournament.compared]
    if rule == "worst":
        stand_in = (np.fmin if tournament.higher_is_better else np.fmax).reduce(field, axis=0)
    elif rule == "mean":
        with np.errstate(invalid="ignore"):
            stand_in = np.nansum(np.ascontiguousarray(field), axis=0) / (~np.isnan(field)).sum(axis=0)
    elif baseline in tournament.models:
        stand_in = np.where(tournament.possible, tournament.scores[tournament.models.index(baseline)], np.nan)
    else:
        return tournament
    return replace(tournament, scores=np.where(np.isnan(tournament.scores), stand_in, tournament.scores))
