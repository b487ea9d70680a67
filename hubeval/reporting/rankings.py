"""All the report's leaderboards. Threads would wait for each other here, so large hubs use processes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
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
from hubeval.evaluation.verdict import Verdict, scale_beside
from hubeval.parallel.processes import Processes
from hubeval.parallel.workers import map_partitions
from hubeval.reporting.bands import is_usual
from hubeval.reporting.content import TargetOutput
from hubeval.reporting.profiles import label_columns, packed_profiles, profiles_of, with_earlier_seasons
from hubeval.reporting.shared_truth import SharedTruth
from hubeval.reporting.views import ViewDraft, draft_view, leaderboards_of_parts, view
from hubeval.schema.columns import DISTRIBUTION_TYPES, coverage_name
from hubeval.schema.eval_sets import EVERYTHING, EvalSet

# The set of all forecasts is no real choice for the reader unless it is so many times as large as any other.
POOLED_GAIN = 1.1


@dataclass(frozen=True)
class RankingPlan:
    """Which leaderboards one target and output type has."""

    target_output: TargetOutput
    target: ScoredTarget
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
        target_output.metric = plan.metric
        target_output.metrics = list(plan.metrics)
        target_output.headline = _headline(target)
        target_output.baseline = plan.baseline
        target_output.scored = {scale: target.counts[scale][plan.metric] for scale in scales}
        pooled = evaluation.choices.eval_config is None and all(eval_set.where for eval_set in plan.sets)
        total, *sizes = evaluation.sizes([EVERYTHING, *plan.sets], target.scores[scales[0]])
        shown = list(plan.sets)
        if pooled and total >= POOLED_GAIN * max(sizes, default=0):
            shown.append(EVERYTHING)
        return cls(target_output, target, scales, shown, pooled, label_columns(evaluation, target_output, truth))

    @property
    def ranked_scales(self) -> list[str]:
        """Those that the page offers, and those whose figures stand beside them."""
        wanted = dict.fromkeys([*self.scales, *map(scale_beside, self.scales)])
        return [scale for scale in wanted if scale in self.target.scores]


@dataclass(frozen=True)
class RankingJob:
    """Leaderboards that one worker makes, with the scores of one scale in memory at a time."""

    ranking_plan: RankingPlan
    scales: Sequence[str]
    sets: Sequence[EvalSet]


class Ranked(NamedTuple):
    summary: LeaderboardSummary
    # None if the page does not offer its set.
    profiles: Profiles | None = None
    # None also if the page does not offer its scale.
    draft: ViewDraft | None = None


def fill_views(
    evaluation: Evaluation, ranking_plans: Sequence[RankingPlan], processes: Processes
) -> list[pl.DataFrame]:
    """Gives the leaderboards as `report` returns them."""
    jobs = [job for ranking_plan in ranking_plans for job in _jobs(ranking_plan)]
    results = map_partitions(partial(_rank, evaluation), jobs, "Ranking", processes=processes)
    tables = []
    for ranking_plan in ranking_plans:
        rankings = []
        for job, result in zip(jobs, results, strict=True):
            if job.ranking_plan is ranking_plan:
                rankings += result
        tables += _side_by_side(evaluation, ranking_plan, rankings)
    return tables


def _side_by_side(evaluation: Evaluation, ranking_plan: RankingPlan, rankings: list[Ranked]) -> list[pl.DataFrame]:
    """Completes each leaderboard with that of the other scale, and adds its view to the page."""
    by_scale_and_set = {(ranked.summary.scale, ranked.summary.eval_set): ranked for ranked in rankings}
    all_profiles = [ranked.profiles for ranked in rankings if ranked.profiles]
    tables = []
    for scale in ranking_plan.scales:
        for summary, profiles, draft in rankings:
            if summary.scale != scale:
                continue
            other = by_scale_and_set.get((scale_beside(scale), summary.eval_set))
            beside = other.summary if other else None
            tables.append(_labelled(summary, beside, ranking_plan.pooled))
            if draft and profiles:
                verdict = Verdict.of(summary, beside, draft.caveats)
                with_seasons = with_earlier_seasons(profiles, all_profiles)
                answers = packed_profiles(evaluation, with_seasons, other.profiles if other else None)
                ranking_plan.target_output.views.append(view(draft, verdict, answers))
    return tables


def _jobs(ranking_plan: RankingPlan) -> Iterator[RankingJob]:
    """The leaderboards of all forecasts take the most memory, so they are made one after another."""
    sets = ranking_plan.target.plan.sets
    if sets:
        for scale in ranking_plan.ranked_scales:
            yield RankingJob(ranking_plan, [scale], sets)
    if ranking_plan.pooled:
        yield RankingJob(ranking_plan, ranking_plan.ranked_scales, [EVERYTHING])


def _rank(evaluation: Evaluation, job: RankingJob) -> list[Ranked]:
    return [ranked for scale in job.scales for ranked in _on_scale(evaluation, job, scale)]


def _on_scale(evaluation: Evaluation, job: RankingJob, scale: str) -> Iterator[Ranked]:
    ranking_plan = job.ranking_plan
    target = ranking_plan.target.only(scale).load_scores([scale])
    ranked_on = target.leaderboard if scale in ranking_plan.scales else target.leaderboard_beside
    for eval_set in job.sets:
        if leaderboard := ranked_on(eval_set, scale):
            yield _summed_up(evaluation, ranking_plan, leaderboard)


def _summed_up(evaluation: Evaluation, ranking_plan: RankingPlan, leaderboard: Leaderboard) -> Ranked:
    summary = LeaderboardSummary.of(leaderboard)
    if leaderboard.eval_set not in ranking_plan.shown:
        return Ranked(summary)
    headline = ranking_plan.target_output.headline
    parts = leaderboards_of_parts(leaderboard, [leaderboard.plan.metric, *headline])
    if leaderboard.scale not in ranking_plan.scales:
        return Ranked(summary, profiles_of(leaderboard, summary, parts, labels={}))
    profiles = profiles_of(leaderboard, summary, parts, ranking_plan.labels)
    return Ranked(summary, profiles, draft_view(evaluation, leaderboard, summary, parts, headline))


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


def _headline(target: ScoredTarget) -> list[str]:
    """The metrics that get a column beside the one that ranks."""
    plan = target.plan
    if plan.output_type not in DISTRIBUTION_TYPES:
        return [name for name in plan.metrics if name not in (plan.metric, "ape")]
    counts = target.counts[plan.scales[0]]
    widest = 95 if is_usual(counts.get(coverage_name(95), 0), counts.get(coverage_name(90), 0)) else 90
    wanted = ("ae_median", coverage_name(50), coverage_name(widest), "bias")
    return [name for name in wanted if name in plan.metrics and name != plan.metric]
