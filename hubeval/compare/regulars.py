"""Which models forecast enough to be ranked. The others are measured against them, and move none of their figures."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from hubeval.compare.tournament import Tournament
from hubeval.schema.arrays import Floats, Mask

# The shares of the forecasts that are asked for, until one leaves a field.
SHARES = (0.5, 0.4, 0.3, 0.2, 0.1)
_MOST_PASSES = 10


@dataclass(frozen=True)
class Regulars:
    chosen: Mask
    # Each model's share of the forecasts that count, and the least that makes it regular.
    shares: Floats
    least: float


def find_regulars(tournament: Tournament, hubs_own: Collection[str | None], least: float | None = None) -> Regulars:
    """The regular models decide which forecasts count, and those decide who is regular. So this repeats until the two
    agree, and the result is then the same without the other models."""
    teams = tournament.field & np.array([model not in hubs_own for model in tournament.models])
    chosen = tournament.field
    for _ in range(_MOST_PASSES):
        counted = _usual_targets(tournament.submitted[chosen])
        shares = tournament.submitted[:, counted].mean(axis=1)
        needed = _least_share(tournament, shares, teams) if least is None else least
        before, chosen = chosen, _with_share(tournament, shares, needed)
        if (before == chosen).all() or not chosen.any():
            break
    return Regulars(chosen, shares, needed)


def _usual_targets(submitted: Mask) -> Mask:
    """Those with a third as many models as the typical forecast has beside it, itself included. A few models that go on
    through the summer, or look further ahead, must not make all the others provisional."""
    models = submitted.sum(axis=0)
    return 3 * models >= np.median(np.repeat(models, models))


def _least_share(tournament: Tournament, shares: Floats, teams: Mask) -> float:
    """Half, or less where that would leave no field. The hub's baseline and ensemble make none by themselves."""
    wanted = np.clip(teams.sum() // 6, 1, 3)

    def size(share: float) -> tuple[int, int]:
        regular = _with_share(tournament, shares, share)
        return min(2, regular.sum()), min(wanted, (regular & teams).sum())

    best = max(SHARES, key=size)
    return best if size(best)[0] else float(shares[tournament.field].max())


def _with_share(tournament: Tournament, shares: Floats, least: float) -> Mask:
    """One infinite score would make the skill of every other model 0, so a model that has one is left out too."""
    enough = tournament.field & (shares >= least - 1e-12)
    finite = enough & tournament.finite
    return finite if finite.any() else enough


def among(tournament: Tournament, field: Mask) -> Tournament:
    """With these models as the field, and only their targets as the possible ones."""
    return replace(tournament, field=field, possible=tournament.submitted[field].sum(axis=0) > 0)
