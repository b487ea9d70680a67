"""All the report's leaderboards. Threads would wait for each other here, so large hubs use processes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import polars as pl

from hubeval.evaluation.derived_sets import RECENT, WHOLE
from hubeval.evaluation.eligibility import DERIVED
from hubeval.evaluation.evaluation import Evaluation, ScoredTarget
from hubeval.evaluation.leaderboard import Leaderboard
from hubeval.parallel.processes import Processes
from hubeval.parallel.workers import map_partitions
from hubeval.reporting.bands import is_usual
from hubeval.reporting.content import TargetOutput, View
from hubeval.reporting.views import view
from hubeval.schema.columns import DISTRIBUTION_TYPES, coverage_name
from hubeval.schema.eval_sets import EVERYTHING, EvalSet

# The set of all forecasts is no real choice for the reader unless it is so many times as large as any other.
POOLED_GAIN = 1.1


@dataclass(frozen=True)
class RankingPlan:
    """Which leaderboards one target and output type has."""

    target_output: TargetOutput
    target: ScoredTarget
    # The evaluation sets that the page offers.
    shown: list[EvalSet]
    # Whether all forecasts are ranked together too. `report` returns that leaderboard even if the page lacks it.
    pooled: bool

    @classmethod
    def of(cls, evaluation: Evaluation, target_output: TargetOutput, target: ScoredTarget) -> "RankingPlan":
        """It fills in what `target_output` says of its scores."""
        plan = target.plan
        target_output.metric = plan.metric
        target_output.metrics = list(plan.metrics)
        target_output.headline = _headline(target)
        target_output.baseline = plan.baseline
        target_output.scored = {scale: counts[plan.metric] for scale, counts in target.counts.items()}
        pooled = evaluation.choices.eval_config is None and all(eval_set.where for eval_set in plan.sets)
        total, *sizes = evaluation.sizes([EVERYTHING, *plan.sets], target.scores[plan.scales[0]])
        shown = list(plan.sets)
        if pooled and total >= POOLED_GAIN * max(sizes, default=0):
            shown.append(EVERYTHING)
        return cls(target_output, target, shown, pooled)


@dataclass(frozen=True)
class RankingJob:
    """Leaderboards that one worker makes, with the scores of one scale in memory at a time."""

    ranking_plan: RankingPlan
    scales: Sequence[str]
    sets: Sequence[EvalSet]


class Ranked(NamedTuple):
    scale: str
    # None if the page does not offer its set.
    view: View | None
    # As `report` returns it.
    table: pl.DataFrame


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
        by_scale = [ranked for scale in ranking_plan.target.plan.scales for ranked in rankings if ranked.scale == scale]
        ranking_plan.target_output.views = [ranked.view for ranked in by_scale if ranked.view]
        tables += [ranked.table for ranked in by_scale]
    return tables


def _jobs(ranking_plan: RankingPlan) -> Iterator[RankingJob]:
    """The leaderboards of all forecasts take the most memory, so they are made one after another."""
    plan = ranking_plan.target.plan
    if plan.sets:
        for scale in plan.scales:
            yield RankingJob(ranking_plan, [scale], plan.sets)
    if ranking_plan.pooled:
        yield RankingJob(ranking_plan, plan.scales, [EVERYTHING])


def _rank(evaluation: Evaluation, job: RankingJob) -> list[Ranked]:
    return [ranked for scale in job.scales for ranked in _on_scale(evaluation, job, scale)]


def _on_scale(evaluation: Evaluation, job: RankingJob, scale: str) -> Iterator[Ranked]:
    ranking_plan = job.ranking_plan
    target = ranking_plan.target.load_scores([scale])
    headline = ranking_plan.target_output.headline
    for eval_set in job.sets:
        leaderboard = target.leaderboard(eval_set, scale)
        if leaderboard:
            shown = view(evaluation, target, leaderboard, headline) if eval_set in ranking_plan.shown else None
            yield Ranked(scale, shown, _labelled(leaderboard, ranking_plan.pooled))


def _labelled(leaderboard: Leaderboard, pooled: bool) -> pl.DataFrame:
    plan = leaderboard.plan
    name = leaderboard.eval_set.name
    labels = {
        "target_type": plan.target,
        "output_type": plan.output_type,
        "scale": leaderboard.scale,
        "period": _period(name, pooled),
    }
    place = pl.when(pl.col("status") == DERIVED).then("would_rank").otherwise("rank")
    table = leaderboard.table.filter(~pl.col("model").is_in(leaderboard.left_out))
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
