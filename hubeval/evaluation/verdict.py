"""What a leaderboard shows: who leads, and who can be told from whom."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import compress

import numpy as np
import polars as pl

from hubeval.compare.influence import leaders
from hubeval.evaluation.eligibility import PROVISIONAL, USUAL_SHARE
from hubeval.evaluation.leaderboard import Leaderboard
from hubeval.evaluation.pair_tests import ALPHA, verdicts_against
from hubeval.schema.findings import Finding
from hubeval.wording.findings import plans, verdicts


def verdict(leaderboard: Leaderboard) -> list[Finding]:
    regular = leaderboard.regular
    if regular.height == 1:
        return [verdicts.one_regular_model(regular["model"][0], leaderboard.table.height)]
    leading = leaders(leaderboard.tournament)
    if not leading:
        return [verdicts.no_leader()]
    return [_lead(leaderboard, leading), *_tests(leaderboard), *_may_be_best(leaderboard)]


def who_is_regular(leaderboard: Leaderboard) -> list[Finding]:
    """Said where it matters: if a model is provisional, or the share is under the usual one."""
    min_share = leaderboard.eligibility.min_share
    if PROVISIONAL not in leaderboard.table["status"] and min_share >= USUAL_SHARE:
        return []
    if leaderboard.plan.min_share is None and min_share < USUAL_SHARE:
        return [plans.regular_share_lowered(leaderboard.plan.target, min_share)]
    return [plans.regular_share(min_share)]


def has_extreme_skills(leaderboard: Leaderboard) -> bool:
    skill = leaderboard.tournament.of_compared.skill
    return bool(((skill == 0) | np.isinf(skill)).any())


def _lead(leaderboard: Leaderboard, leading: list[str]) -> Finding:
    if leaderboard.scaled and leaderboard.plan.baseline in leading:
        return verdicts.baseline_leads(leading)
    row = leaderboard.table.filter(model=leading[0]).row(0, named=True)
    skill = leaderboard.skill_column
    return verdicts.leader(
        leading,
        skill=row[skill],
        scaled=leaderboard.scaled,
        level=leaderboard.plan.uncertainty.level,
        lower=row[f"{skill}_lower"],
        upper=row[f"{skill}_upper"],
    )


def _tests(leaderboard: Leaderboard) -> Iterator[Finding]:
    test = leaderboard.plan.uncertainty.test
    for role, reference in leaderboard.references.items():
        others = leaderboard.regular.filter(pl.col("model") != reference)
        outcomes = others[f"verdict_{role}"]
        if not outcomes.count():
            if test != "none" and leaderboard.regular["rank_lower"].count():
                yield verdicts.untested_against(role, reference)
            continue
        better = others.filter(outcomes == "better")["model"].to_list()
        n_better_uncorrected = 0
        if not better:
            candidates = others.filter(pl.col(f"pval_{role}") <= ALPHA)["model"]
            n_better_uncorrected = _better_uncorrected(leaderboard, candidates, reference)
        yield verdicts.tested_against(
            role,
            reference,
            test,
            better=better,
            n_worse=int((outcomes == "worse").sum()),
            n_unclear=int((outcomes == "unclear").sum()),
            n_untested=outcomes.null_count(),
            n_better_uncorrected=n_better_uncorrected,
        )


def _better_uncorrected(leaderboard: Leaderboard, candidates: pl.Series, reference: str) -> int:
    """How many of the candidates beat the reference, each tested by itself."""
    tournament = leaderboard.tournament
    ratios = tournament.ratios[:, tournament.models.index(reference)]
    ahead = set(compress(tournament.models, ratios < 1)).intersection(candidates)
    if not ahead:
        return 0
    uncorrected = verdicts_against(tournament, reference, replace(leaderboard.plan.uncertainty, adjust="none"))
    return uncorrected.filter(pl.col("model").is_in(ahead), verdict="better").height


def _may_be_best(leaderboard: Leaderboard) -> Iterator[Finding]:
    regular = leaderboard.regular
    without_interval = regular.filter(pl.col("in_confidence_set").is_null())["model"].to_list()
    if len(without_interval) < regular.height:
        n_candidates = int(regular["in_confidence_set"].fill_null(True).sum())
        yield verdicts.may_be_best(n_candidates, regular.height, leaderboard.plan.uncertainty.level, without_interval)
    elif not has_extreme_skills(leaderboard):
        yield verdicts.order_may_be_chance(leaderboard.rows["forecast_date"].drop_nulls().n_unique())
