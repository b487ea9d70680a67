"""A facet's models as a leaderboard has them, and which of them a picture has room for."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from hubeval.compare.regulars import among, find_regulars
from hubeval.compare.tournament import Tournament
from hubeval.plots.standings import by_skill


@dataclass(frozen=True)
class Lineup:
    baseline: str | None
    ensemble: str | None
    # Its field is the models that skill is measured against. None if there are no scores, or no such models.
    tournament: Tournament | None = None
    # Regular models, then derived ones, then provisional ones; each group best first.
    order: Sequence[str] = ()
    provisional: Collection[str] = ()
    # Of the forecasts that count, and the least that a regular model has.
    shares: Mapping[str, float] = field(default_factory=dict)
    least: float = 0

    @classmethod
    def of(cls, everyone: Tournament, baseline: str | None, ensemble: str | None, least: float | None) -> "Lineup":
        found, models = find_regulars(everyone, [baseline, ensemble], least), everyone.models
        tournament = among(everyone, found.chosen) if found.chosen.any() else None
        derived = ~everyone.field & (found.shares >= found.least - 1e-12)
        group = dict(zip(models, np.select([found.chosen, derived], [0, 1], 2), strict=True))
        order = sorted(by_skill(tournament or everyone), key=group.__getitem__)
        provisional = {model for model in models if group[model] == 2}
        shares = dict(zip(models, found.shares.tolist(), strict=True))
        return cls(baseline, ensemble, tournament, order, provisional, shares, found.least)

    @classmethod
    def of_all(cls, everyone: Tournament, baseline: str | None, ensemble: str | None, least: float | None) -> "Lineup":
        """With the skills of `pairwise`, in which every model counts that `least` does not leave out."""
        shares = dict(zip(everyone.models, everyone.share.tolist(), strict=True))
        if least is None:
            usual, tournament = cls.of(everyone, baseline, ensemble, None), everyone
            provisional, least = usual.provisional, usual.least
        else:
            enough = everyone.share >= least - 1e-12
            provisional = {model for model, kept in zip(everyone.models, enough, strict=True) if not kept}
            if not enough.any():
                return cls(baseline, ensemble, None, by_skill(everyone), provisional, shares, least)
            tournament = everyone.only(enough)
        derived = {model for model, own in zip(everyone.models, everyone.field, strict=True) if not own}
        order = dict.fromkeys([*by_skill(tournament), *by_skill(everyone)])
        grouped = sorted(order, key=lambda model: (model in provisional, model in derived))
        return cls(baseline, ensemble, tournament, grouped, provisional, shares, least)

    def is_provisional(self, model: str) -> bool:
        """So is a model with no scores, where others have some."""
        return model in self.provisional or (bool(self.order) and model not in self.shares)

    def pick(
        self, models: Sequence[str], most: int, pinned: Sequence[str | None], copies: Collection[str]
    ) -> list[str]:
        """Of `models`, in their order. First the `pinned`, as far as they leave room for a leader. Then the best that
        are not provisional, the recalibrated `copies` among them last. Then those with the most forecasts."""
        first = [model for model in pinned if model in models][: most - 1]
        skill = {model: i for i, model in enumerate(by_skill(self.tournament))} if self.tournament else {}

        def preference(model: str) -> tuple[float, ...]:
            share = self.shares.get(model, 0) if self.is_provisional(model) else 1
            return model not in first, self.is_provisional(model), model in copies, -share, skill.get(model, 0)

        preferred = sorted(models, key=preference)[:most]
        return [model for model in models if model in preferred]
