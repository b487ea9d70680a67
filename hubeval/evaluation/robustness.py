"""What a leaderboard's lead depends on, and what else in it may mislead."""

from collections.abc import Iterator, Mapping

import numpy as np
import polars as pl

from hubeval.compare.influence import MOST_TRIED, Influence, leaders, without_each, without_heaviest
from hubeval.compare.tournament import Tournament
from hubeval.evaluation import skill_findings
from hubeval.evaluation.eligibility import PROVISIONAL, among
from hubeval.evaluation.evaluation import Evaluation, ScoredTarget
from hubeval.evaluation.leaderboard import Leaderboard
from hubeval.evaluation.ranking import scores_in
from hubeval.evaluation.verdict import has_extreme_skills
from hubeval.schema.findings import Finding
from hubeval.wording.findings import verdicts

# A model does far worse than the others if its skill is so many times the median.
FAR_WORSE = 2
# A few rounds are an eighth of them, and at most this many.
FEW_ROUNDS = 3


def checks(evaluation: Evaluation, target: ScoredTarget, leaderboard: Leaderboard) -> list[Finding]:
    findings = evaluation.source.about_threshold(leaderboard.plan.metric)
    leading = leaders(leaderboard.tournament)
    if leading and leaderboard.regular.height > 1:
        findings += _other_scale(target, leaderboard, leading)
        findings += _influences(leaderboard, leading, evaluation.hub.place_names)
    return [*findings, *_limits(leaderboard)]


def _other_scale(target: ScoredTarget, leaderboard: Leaderboard, leading: list[str]) -> Iterator[Finding]:
    """The same regular models, ranked on the log scale, or from there on the natural one."""
    plan = leaderboard.plan
    scale = "natural" if leaderboard.scale == "log" else "log"
    if scale not in target.scores:
        return
    rows = scores_in(leaderboard.eval_set, target.scores[scale].drop_nulls(plan.metric), plan)
    regular = leaderboard.regular["model"].to_list()
    if not set(regular) <= set(rows["model"].unique()):
        yield verdicts.scales_not_comparable(scale)
        return
    everyone = Tournament.of(rows, plan.unit, plan.metric, plan.derived_models)
    other = among(everyone, np.isin(everyone.models, regular)).of_compared
    ranks = pl.DataFrame({"model": other.models, "other": other.rank}, nan_to_null=True)
    ranks = ranks.join(leaderboard.regular, "model")
    correlation = None
    if ranks.height > 3:
        correlation = ranks.select(pl.corr("other", "rank", method="spearman").fill_nan(None)).item()
    other_leaders = leaders(other)
    if set(leading) & set(other_leaders):
        yield verdicts.scale_agrees(scale, correlation)
    elif other_leaders:
        other_rank = ranks.filter(model=leading[0])["other"][0]
        yield verdicts.scale_disagrees(scale, other_leaders[0], leading[0], other_rank, correlation)


def _influences(leaderboard: Leaderboard, leading: list[str], place_names: Mapping[str, str]) -> Iterator[Finding]:
    """Whether the lead holds without any one location, and without the few heaviest rounds."""
    regular = leaderboard.tournament.of_compared
    metric = leaderboard.plan.metric

    def changes_lead(influence: Influence) -> bool:
        return bool(influence.leaders) and not set(leading) & set(influence.leaders)

    def place_name(influence: Influence) -> str:
        return place_names.get(influence.values[0]) or str(influence.values[0])

    n_locations = _n_values(regular, "location")
    heaviest_place = None
    if n_locations > 1:
        places = without_each(regular, "location")
        deciding = [influence for influence in places if changes_lead(influence)]
        if deciding:
            first = deciding[0]
            yield verdicts.location_decides(
                metric, place_name(first), first.weight, first.leaders[0], len(deciding) - 1
            )
        else:
            heaviest_place = places[0]

    n_rounds = _n_values(regular, "forecast_date")
    heaviest_rounds = None
    if n_rounds > 2:
        rounds = without_heaviest(regular, "forecast_date", min(FEW_ROUNDS, max(1, n_rounds // 8)))
        if changes_lead(rounds):
            yield verdicts.rounds_decide(metric, rounds.values, rounds.weight, rounds.leaders[0])
        elif rounds.leaders:
            heaviest_rounds = rounds

    if heaviest_place or heaviest_rounds:
        yield verdicts.lead_holds(
            metric,
            location=place_name(heaviest_place) if heaviest_place else None,
            location_weight=heaviest_place.weight if heaviest_place else None,
            only_heaviest=MOST_TRIED if n_locations > MOST_TRIED else None,
            n_rounds=len(heaviest_rounds.values) if heaviest_rounds else 0,
            rounds_weight=heaviest_rounds.weight if heaviest_rounds else None,
        )


def _n_values(tournament: Tournament, column: str) -> int:
    return tournament.tasks[column].n_unique() if column in tournament.tasks.columns else 0


def _limits(leaderboard: Leaderboard) -> Iterator[Finding]:
    plan = leaderboard.plan
    provisional = leaderboard.table.filter(status=PROVISIONAL)
    yield from skill_findings.about_metric(plan.metric)
    if leaderboard.table.height > 1:
        yield from leaderboard.findings
    if leaderboard.scaled and plan.baseline in provisional["model"]:
        yield verdicts.baseline_provisional(provisional.filter(model=plan.baseline)["share"][0])
    if leaderboard.unscored:
        yield verdicts.unscored_on_scale(leaderboard.unscored, plan.metric)
    if infinite := provisional.filter(pl.col(plan.metric).is_infinite())["model"].to_list():
        yield verdicts.provisional_for_infinite_score(infinite)
    erratic = [] if has_extreme_skills(leaderboard) else _decided_by_outliers(leaderboard.tournament.of_compared)
    if erratic:
        yield verdicts.huge_scores_decide(erratic, leaderboard.scale)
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
        yield verdicts.unusual_levels(unusual.height, unusual["model"].unique().sort().to_list(), usual)
