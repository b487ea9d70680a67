"""Who is eligible: which models are ranked, and which are only measured against those. No other file decides this.

As a hub would choose, the regular models are those with enough forecasts. The others are provisional: they have a
skill, but no rank, and they move nobody's figures. Just as selected, every model is regular, and those under a minimum
share that the user gives are left out.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from hubeval.compare.tournament import Tournament
from hubeval.evaluation.plan import EvalPlan, Preset
from hubeval.schema.arrays import Floats, Mask

REGULAR, PROVISIONAL, DERIVED = STATUSES = ("regular", "provisional", "derived")
# The share of the tasks that makes a model regular, and the lower ones that are tried if it leaves too few models.
USUAL_SHARE = 0.5
_LOWER_SHARES = (0.4, 0.3, 0.2, 0.1)
_MOST_PASSES = 10


@dataclass(frozen=True)
class Eligibility:
    """Its arrays have a value for each model of `everyone`."""

    everyone: Tournament
    # The models that have a skill, compared with the regular ones. None if no model has the minimum share.
    tournament: Tournament | None
    regular: Mask
    # Each model's share of the tasks that count, and the share that it needs.
    shares: Floats
    min_share: float

    @property
    def statuses(self) -> list[str]:
        return np.select([self.regular, self.everyone.compared], [REGULAR, PROVISIONAL], DERIVED).tolist()

    @property
    def has_share(self) -> Mask:
        return _reaches(self.shares, self.min_share)

    def models_where(self, chosen: Mask) -> list[str]:
        return list(compress(self.everyone.models, chosen))


def eligibility(everyone: Tournament, plan: EvalPlan) -> Eligibility:
    if plan.preset is Preset.HUB:
        return _as_a_hub_would(everyone, [plan.baseline, plan.ensemble], plan.min_share)
    return _as_selected(everyone, plan.min_share)


def eligibility_in_part(part: Tournament, plan: EvalPlan) -> Eligibility:
    """Decided afresh for some of a leaderboard's tasks, where a provisional model may be regular."""
    submitted_by_hub = np.array([model not in plan.not_compared for model in part.models])
    candidates = submitted_by_hub if submitted_by_hub.any() else ~submitted_by_hub
    return eligibility(among(part, candidates), plan)


def marking(decided: Eligibility, plan: EvalPlan) -> Eligibility:
    """By this a picture marks models as provisional. Where nobody is left out, it marks those that a hub would."""
    if plan.preset is Preset.AS_SELECTED and plan.min_share is None:
        return eligibility(decided.everyone, replace(plan, preset=Preset.HUB))
    return decided


def too_sparse(decided: Eligibility) -> list[str]:
    """The provisional models, and the derived ones that would be."""
    derived_with_share = ~decided.everyone.compared & decided.has_share
    return decided.models_where(~decided.regular & ~derived_with_share)


def below_given_share(decided: Eligibility, plan: EvalPlan) -> list[str]:
    """The models that a minimum share given by the user leaves out. A hub keeps its baseline even so."""
    if not plan.min_share:
        return []
    below = decided.models_where(~decided.has_share)
    if plan.preset is Preset.HUB:
        return [model for model in below if model != plan.baseline]
    return below


def among(tournament: Tournament, compared: Mask) -> Tournament:
    """With these as the models compared, and only their tasks as the possible ones."""
    return replace(tournament, compared=compared, possible=tournament.submitted[compared].sum(axis=0) > 0)


def _as_selected(everyone: Tournament, min_share: float | None) -> Eligibility:
    if not min_share:
        return Eligibility(everyone, everyone, everyone.compared, everyone.share, 0)
    enough = _reaches(everyone.share, min_share)
    tournament = everyone.only(enough) if enough.any() else None
    return Eligibility(everyone, tournament, everyone.compared & enough, everyone.share, min_share)


def _as_a_hub_would(everyone: Tournament, hub_models: Collection[str | None], given_share: float | None) -> Eligibility:
    """The regular models decide which tasks count, and those decide who is regular. So this repeats until the two
    agree, and the result is then the same without the other models."""
    teams = everyone.compared & np.array([model not in hub_models for model in everyone.models])
    regular = everyone.compared
    for _ in range(_MOST_PASSES):
        counted = usual_tasks(everyone.submitted[regular])
        shares = everyone.submitted[:, counted].mean(axis=1)
        min_share = _default_share(everyone, shares, teams) if given_share is None else given_share
        previous = regular
        regular = _regular_at(everyone, shares, min_share)
        if (previous == regular).all() or not regular.any():
            break
    tournament = among(everyone, regular) if regular.any() else None
    return Eligibility(everyone, tournament, regular, shares, min_share)


def usual_tasks(submitted: Mask) -> Mask:
    """Those that have at least a third as many models as the task of a typical forecast has.

    A few models that go on through the summer, or look further ahead, must not make all the others provisional.
    """
    n_models = submitted.sum(axis=0)
    return 3 * n_models >= np.median(np.repeat(n_models, n_models))


def _default_share(everyone: Tournament, shares: Floats, teams: Mask) -> float:
    """Half, lowered if too few models qualify. The hub's baseline and ensemble alone are too few."""
    teams_wanted = np.clip(teams.sum() // 6, 1, 3)

    def qualifiers(share: float) -> tuple[int, int]:
        """How many models qualify, and how many teams' models, each up to what is enough."""
        regular = _regular_at(everyone, shares, share)
        return min(2, regular.sum()), min(teams_wanted, (regular & teams).sum())

    best = max((USUAL_SHARE, *_LOWER_SHARES), key=qualifiers)
    n_models, _ = qualifiers(best)
    return best if n_models else float(shares[everyone.compared].max())


def _regular_at(everyone: Tournament, shares: Floats, min_share: float) -> Mask:
    """One infinite score would make the skill of every other model 0, so a model that has one is not regular."""
    enough = everyone.compared & _reaches(shares, min_share)
    finite = enough & everyone.finite
    return finite if finite.any() else enough


def _reaches(shares: Floats, min_share: float) -> Mask:
    return shares >= min_share - 1e-12
