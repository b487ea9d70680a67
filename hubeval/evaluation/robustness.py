"""What a leaderboard's lead depends on, and what else in it may mislead."""

from collections.abc import Iterator, Mapping

import numpy as np
import polars as pl

from hubeval.compare.influence import Influence, without_each, without_heaviest
from hubeval.compare.tournament import Tournament
from hubeval.evaluation import skill_findings
from hubeval.evaluation.eligibility import PROVISIONAL
from hubeval.evaluation.evaluation import Evaluation
from hubeval.evaluation.leaderboard import Leaderboard
from hubeval.evaluation.summary import LeaderboardSummary
from hubeval.schema.findings import Finding
from hubeval.wording.findings import caveats

# A model does far worse than the others if its skill is so many times the median.
FAR_WORSE = 2
# A few rounds are an eighth of them, and at most this many.
FEW_ROUNDS = 3
# A lead that is not clear turns on many things. Then only what has this share of all scores is worth naming.
HEAVY = 1 / 3


def caveats_of(evaluation: Evaluation, leaderboard: Leaderboard, summary: LeaderboardSummary) -> list[Finding]:
    """The weightiest come first."""
    findings = evaluation.source.about_threshold(leaderboard.plan.metric)
    findings += _about_skills(leaderboard)
    if summary.leaders and leaderboard.regular.height > 1:
        findings += _influences(leaderboard, summary, evaluation.hub.place_names)
    return [*findings, *_about_scores(leaderboard)]


def _influences(
    leaderboard: Leaderboard, summary: LeaderboardSummary, place_names: Mapping[str, str]
) -> Iterator[Finding]:
    """Whether one location, or the few heaviest rounds, decide the lead."""
    regular = leaderboard.tournament.of_compared
    metric = leaderboard.plan.metric

    def decides(influence: Influence) -> bool:
        if summary.lead_is_clear is False and influence.weight < HEAVY:
            return False
        return bool(influence.leaders) and not set(summary.leaders) & set(influence.leaders)

    if _n_values(regular, "location") > 1:
        deciding = [influence for influence in without_each(regular, "location") if decides(influence)]
        if deciding:
            first = deciding[0]
            name = place_names.get(first.values[0]) or str(first.values[0])
            yield caveats.location_decides(metric, name, first.weight, first.leaders[0], len(deciding) - 1)

    n_rounds = _n_values(regular, "forecast_date")
    if n_rounds > 2:
        rounds = without_heaviest(regular, "forecast_date", min(FEW_ROUNDS, max(1, n_rounds // 8)))
        if decides(rounds):
            yield caveats.rounds_decide(metric, rounds.values, rounds.weight, rounds.leaders[0])


def _n_values(tournament: Tournament, column: str) -> int:
    return tournament.tasks[column].n_unique() if column in tournament.tasks.columns else 0


def _about_skills(leaderboard: Leaderboard) -> Iterator[Finding]:
    plan = leaderboard.plan
    if leaderboard.tournament.higher_is_better:
        yield caveats.error_is_reciprocal(plan.metric)
    if leaderboard.table.height > 1:
        yield from skill_findings.beside_verdict(leaderboard.tournament, plan)
    baseline = leaderboard.table.filter(status=PROVISIONAL, model=plan.baseline or "")
    if leaderboard.scaled and baseline.height:
        yield caveats.baseline_provisional(baseline["share"][0])


def _about_scores(leaderboard: Leaderboard) -> Iterator[Finding]:
    plan = leaderboard.plan
    regular = leaderboard.tournament.of_compared
    has_extreme_skills = ((regular.skill == 0) | np.isinf(regular.skill)).any()
    erratic = [] if has_extreme_skills else _decided_by_outliers(regular)
    if erratic:
        yield caveats.huge_scores_decide(erratic, leaderboard.scale)
    if leaderboard.unscored:
        yield caveats.unscored_on_scale(leaderboard.unscored, plan.metric)
    infinite = leaderboard.table.filter(pl.col(plan.metric).is_infinite(), status=PROVISIONAL)
    if infinite.height:
        yield caveats.provisional_for_infinite_score(infinite["model"].to_list())
    if plan.metric == "wis":
        yield from _unusual_levels(leaderboard)


def _decided_by_outliers(regular: Tournament) -> list[str]:
    """The models that do far worse than the others, with half of their total in one forecast of a hundred."""
    if regular.higher_is_better or np.isnan(regular.skill).all():
        return []
    models = []
    for i in np.flatnonzero(regular.skill > FAR_WORSE * np.nanmedian(regular.skill)):
        scores = np.sort(regular.scores[i][regular.has_score[i]])
        largest = scores[-1 - len(scores) // 100 :]
        if 2 * largest.sum() > scores.sum():
            models.append(regular.models[i])
    return models


def _unusual_levels(leaderboard: Leaderboard) -> Iterator[Finding]:
    is_regular = pl.col("model").is_in(leaderboard.tournament.of_compared.models)
    rows = leaderboard.rows.select("model", "n_levels").filter(is_regular)
    usual = rows.select(pl.col("n_levels").mode().max()).item()
    unusual = rows.filter(pl.col("n_levels") != usual)
    if unusual.height:
        yield caveats.unusual_levels(unusual.height, unusual["model"].unique().sort().to_list(), usual)
