"""Why some skills are missing, or cannot be compared. Tables, plots, the report and the dashboard share these.

Each check takes tournaments by the names of their groups, and gives one finding for all the groups where it holds.
A lone tournament has the name "".
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from hubeval.compare.pairwise import skill_names
from hubeval.compare.tournament import Tournament
from hubeval.evaluation.plan import EvalPlan, Preset
from hubeval.schema.findings import Finding
from hubeval.scoring.registry import best_value
from hubeval.wording.findings import rankings

Tournaments = Mapping[str, Tournament]


def about_skills(tournaments: Tournaments, plan: EvalPlan, compared: str = "model") -> list[Finding]:
    """`compared` is the column whose values take the place of models."""
    baseline = plan.baseline
    findings = []
    if single := _where(tournaments, lambda tournament: len(tournament.models) == 1):
        findings.append(rankings.single_model(_named(single), compared))
    several = {name: tournament for name, tournament in tournaments.items() if name not in single}
    unscaled = _where(several, lambda tournament: not can_scale(tournament, baseline))
    if baseline and unscaled:
        findings.append(rankings.skill_not_scaled(baseline, _named(unscaled)))
    isolated = [(model, name) for name, tournament in several.items() for model in _isolated(tournament)]
    if isolated:
        findings.append(rankings.no_shared_forecast(isolated, compared))
    if plan.preset is Preset.HUB:
        # A provisional model often has few forecasts and an extreme skill, and that moves nobody else's.
        several = {name: tournament.of_compared for name, tournament in several.items()}
    return [*findings, *about_ratios(several, compared)]


def beside_verdict(tournament: Tournament, plan: EvalPlan) -> list[Finding]:
    """Those of `about_skills` that a verdict leaves to say. Its first sentence says where the baseline is missing."""
    return about_skills({"": tournament}, replace(plan, baseline=None))


def about_ratios(tournaments: Tournaments, compared: str = "model") -> list[Finding]:
    findings = []
    if apart := _where(tournaments, lambda tournament: not tournament.of_compared.connected):
        findings.append(rankings.groups_not_comparable(_named(apart), compared))
    n_infinite = {name: int(np.isinf(tournament.scores).sum()) for name, tournament in tournaments.items()}
    if infinite := [name for name, n in n_infinite.items() if n]:
        findings.append(rankings.infinite_scores(sum(n_infinite.values()), _named(infinite)))
    finite = {name: tournament for name, tournament in tournaments.items() if name not in infinite}
    if zero := _where(finite, lambda tournament: (tournament.ratios == 0).any()):
        findings.append(rankings.zero_mean_score(_named(zero)))
    return findings


def about_intervals(rankings_with_intervals: Sequence[pl.DataFrame], metric: str) -> list[Finding]:
    """Of tables such as `Leaderboard.ranking`."""
    relative_skill, scaled_skill = skill_names(metric)
    skill = pl.col(relative_skill)
    lower_bounds = pl.col(f"{relative_skill}_lower", f"{scaled_skill}_lower")
    lacks_interval = skill.is_finite() & (skill > 0) & pl.all_horizontal(lower_bounds.is_null())
    n_lacking = sum(table.filter(lacks_interval).height for table in rankings_with_intervals)
    n_skills = sum(table.height for table in rankings_with_intervals)
    return [rankings.no_intervals(n_lacking, n_skills)] if n_lacking else []


def about_metric(metric: str) -> list[Finding]:
    return [rankings.ratios_inverted(metric)] if best_value(metric) == "higher" else []


def can_scale(tournament: Tournament, baseline: str | None) -> bool:
    """Whether the baseline has a skill to scale by."""
    if baseline not in tournament.models:
        return False
    return bool(0 < tournament.skill[tournament.models.index(baseline)] < np.inf)


def _isolated(tournament: Tournament) -> list[str]:
    """The models that share a forecast with none of the models compared, but for themselves."""
    n_met = (tournament.overlap[:, tournament.compared] > 0).sum(axis=1) - tournament.compared
    return [tournament.models[i] for i in np.flatnonzero(np.isnan(tournament.skill) & (n_met <= 0))]


def _where(tournaments: Tournaments, holds: Callable[[Tournament], object]) -> list[str]:
    return [name for name, tournament in tournaments.items() if holds(tournament)]


def _named(groups: list[str]) -> list[str]:
    return [name for name in groups if name]
