"""Which models forecast enough to be ranked. The others are measured against them, and move none of their figures."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from hubeval.compare.tournament import Tournament
from hubeval.schema.arrays import Mask

# The shares of the forecasts that are asked for, until one leaves a field.
SHARES = (0.5, 0.4, 0.3, 0.2, 0.1)
# A field has a quarter of the teams' models, but need not have more than this many.
ENOUGH_MODELS = 5


def least_share(tournament: Tournament, hubs_own: Collection[str | None]) -> float:
    """Half, or less where that would leave no field. The hub's baseline and ensemble make none by themselves."""
    teams = tournament.field & np.array([model not in hubs_own for model in tournament.models])
    wanted = min(ENOUGH_MODELS, max(1, teams.sum() // 4))

    def size(share: float) -> tuple[int, int]:
        regular = regulars(tournament, share)
        return min(2, regular.sum()), min(wanted, (regular & teams).sum())

    best = max(SHARES, key=size)
    return best if size(best)[0] else float(tournament.share[tournament.field].max())


def regulars(tournament: Tournament, share: float) -> Mask:
    """One infinite score would make the skill of every other model 0, so a model that has one is left out too."""
    enough = tournament.field & (tournament.share >= share - 1e-12)
    finite = enough & ~np.isinf(tournament.scores).any(axis=1)
    return finite if finite.any() else enough


def among(tournament: Tournament, field: Mask) -> Tournament:
    """With these models as the field, and only their targets as the possible ones."""
    return replace(tournament, field=field, possible=tournament.submitted[field].sum(axis=0) > 0)
