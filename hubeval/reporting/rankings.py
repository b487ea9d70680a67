"""All the report's leaderboards. Threads would wait for each other here, so large hubs use processes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import polars as pl

from hubeval.evaluation.derived_sets import RECENT, WHOLE
from hubeval.evaluation.eligibility import DERIVED
from hubeval.evaluation.evaluation import Evaluation, ScoredTarget
from hubeval.evaluation.leaderboard import Leaderboard
from hubeval.evaluation.profiles import Profiles
from hubeval.evaluation.summary import LeaderboardSummary
from hubeval.evaluation.tables import with_log_scale
from hubeval.evaluation.verdict import scale_beside
from hubeval.parallel.processes import Processes
from hubeval.parallel.workers import map_partitions
from hubeval.reporting.content import TargetOutput, View
from hubeval.reporting.measures import Measures
from hubeval.reporting.profiles import label_columns, packed_profiles, profiles_of, with_earlier_seasons
from hubeval.reporting.shared_truth import SharedTruth
from hubeval.reporting.views import SplitLeaderboard, view_of
from hubeval.schema.eval_sets import EVERYTHING, EvalSet


@dataclass(frozen=True)
class RankingPlan:
    """Which leaderboards one target and output type has."""

    target_output: TargetOutput
    target: ScoredTarget
    measures: Measures
    # The scales and the evaluation sets that the page offers.
    scales: list[str]
    shown: list[EvalSet]
    # Whether all forecasts are ranked together too. `report` returns that leaderboard even if the page lacks it.
    pooled: bool
    # Its `label_columns`.
    labels: Mapping[str, pl.Expr]

    @classmethod
    def of(
        cls,
        evaluation: Evaluation,
        target_output: TargetOutput,
        target: ScoredTarget,
        scales: list[str],
        truth: SharedTruth,
    ) -> "RankingPlan":
        """It fills in what `target_output` says of its scores."""
        plan = target.plan
        measures = Measures.of(target)
        target_output.metric = plan.metric
        target_output.metrics = list(plan.metrics)
        target_output.headline = measures.headline
        target_output.baseline = plan.baseline
        target_output.scored = {scale: target.counts[scale][plan.metric] for scale in scales}
        pooled = evaluation.choices.eval_config is None and all(eval_set.where for eval_set in plan.sets)
        shown = [EVERYTHING] if pooled and not plan.sets else list(plan.sets)
        labels = label_columns(evaluation, target_output, truth)
        return cls(target_output, target, measures, scales, shown, pooled, labels)

    @property
    def ranked_scales(self) -> list[str]:
        """Those that the page offers, and those whose figures stand beside them."""
        wanted = dict.fromkeys([*self.scales, *map(scale_beside, self.scales)])
        return [scale for scale in wanted if scale in self.target.scores]

    @property
    def ranked_sets(self) -> list[EvalSet]:
        return [*self.target.plan.sets, EVERYTHING] if self.pooled else self.shown

    def leaderboard(self, eval_set: EvalSet, scale: str) -> Leaderboard | None:
        if scale in self.scales:
            return self.target.leaderboard(eval_set, scale)
        return self.target.leaderboard_beside(eval_set, scale)


class RankingJob(NamedTuple):
    """What one worker ranks at a time, on every scale."""

    ranking_plan: RankingPlan
    eval_set: EvalSet


class Ranked(NamedTuple):
    summary: LeaderboardSummary
    # None if the page does not offer its set.
    profiles: Profiles | None = None
    # None also if the page does not offer its scale.
    view: View | None = None


def fill_views(
    evaluation: Evaluation, ranking_plans: Sequence[RankingPlan], processes: Processes
) -> list[pl.DataFrame]:
    """Gives the leaderboards as `report` returns them."""
    # The set of all forecasts takes the most memory, so it goes first, before the workers hold any.
    jobs = [RankingJob(plan, eval_set) for plan in ranking_plans for eval_set in reversed(plan.ranked_sets)]
    results = map_partitions(partial(_rank, evaluation), jobs, "Ranking", processes=processes)
    tables = []
    for ranking_plan in ranking_plans:
        sets = [result for job, result in zip(jobs, results, strict=True) if job.ranking_plan is ranking_plan]
        tables += _completed(evaluation, ranking_plan, sets[::-1])
    return tables


def _completed(evaluation: Evaluation, ranking_plan: RankingPlan, sets: list[dict[str, Ranked]]) -> list[pl.DataFrame]:
    """Gives each view its profiles, which look back to the earlier seasons' sets, and adds it to the page."""
    all_profiles = [ranked.profiles for by_scale in sets for ranked in by_scale.values() if ranked.profiles]
    tables = []
    for scale in ranking_plan.scales:
        for by_scale in sets:
            if scale not in by_scale:
                continue
            summary, profiles, view = by_scale[scale]
            beside = by_scale.get(scale_beside(scale))
            tables.append(_labelled(summary, beside.summary if beside else None, ranking_plan.pooled))
            if view and profiles:
                with_seasons = with_earlier_seasons(profiles, all_profiles)
                answers = packed_profiles(evaluation, with_seasons, beside.profiles if beside else None)
                ranking_plan.target_output.views.append(replace(view, profiles=answers))
    return tables


def _rank(evaluation: Evaluation, job: RankingJob) -> dict[str, Ranked]:
    """By scale."""
    ranking_plan, eval_set = job
    measures = ranking_plan.measures
    results = {}
    shown = {}
    for scale in ranking_plan.ranked_scales:
        leaderboard = ranking_plan.leaderboard(eval_set, scale)
        if leaderboard and eval_set in ranking_plan.shown:
            shown[scale] = SplitLeaderboard.of(leaderboard, measures, is_offered=scale in ranking_plan.scales)
        elif leaderboard:
            results[scale] = Ranked(LeaderboardSummary.of(leaderboard))
        del leaderboard  # That of all forecasts is large, and must not be held while the next is made.
    for scale, ranked in shown.items():
        if scale in ranking_plan.scales:
            view = view_of(evaluation, ranked, shown.get(scale_beside(scale)), measures)
            results[scale] = Ranked(ranked.summary, profiles_of(ranked, ranking_plan.labels), view)
        else:
            results[scale] = Ranked(ranked.summary, profiles_of(ranked, labels={}))
    return results


def _labelled(summary: LeaderboardSummary, beside: LeaderboardSummary | None, pooled: bool) -> pl.DataFrame:
    plan = summary.plan
    name = summary.eval_set.name
    labels = {
        "target_type": plan.target,
        "output_type": plan.output_type,
        "scale": summary.scale,
        "period": _period(name, pooled),
    }
    place = pl.when(pl.col("status") == DERIVED).then("would_rank").otherwise("rank")
    table = with_log_scale(summary, beside).filter(~pl.col("model").is_in(summary.left_out))
    table = table.with_columns(rank=place, eval_set=pl.lit(name))
    return table.select(*(pl.lit(text).alias(column) for column, text in labels.items()), pl.all())


def _period(set_name: str, pooled: bool) -> str:
    """`all` is the set that holds every forecast."""
    if set_name == (EVERYTHING.name if pooled else WHOLE):
        return "all"
    return "recent" if set_name.startswith(RECENT) else set_name
