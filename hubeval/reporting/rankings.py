"""All the report's leaderboards. Threads would wait for each other here, so large hubs use processes."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import polars as pl

from hubeval.evaluation.derived_sets import RECENT, WHOLE
from hubeval.evaluation.eligibility import DERIVED
from hubeval.evaluation.evaluation import Evaluation
from hubeval.evaluation.summary import LeaderboardSummary
from hubeval.evaluation.tables import with_log_scale
from hubeval.evaluation.verdict import scale_beside
from hubeval.notices import say
from hubeval.output.result import report_table_is_wanted
from hubeval.parallel.processes import Processes
from hubeval.parallel.workers import map_partitions
from hubeval.reporting.kept_rankings import kept_or_ranked
from hubeval.reporting.profiles import packed_profiles, with_earlier_seasons
from hubeval.reporting.ranking_jobs import Ranked, RankingJob, RankingPlan
from hubeval.reuse.cache import Cache
from hubeval.schema.eval_sets import EVERYTHING
from hubeval.wording.findings.report import leaderboards_reused


def fill_views(
    evaluation: Evaluation, ranking_plans: Sequence[RankingPlan], processes: Processes, cache: Cache | None
) -> list[pl.DataFrame]:
    """Gives the leaderboards as `report` returns them."""
    for_table = report_table_is_wanted.get()
    # The set of all forecasts takes the most memory, so it goes first, before the workers hold any.
    jobs = [RankingJob(plan, eval_set) for plan in ranking_plans for eval_set in reversed(plan.ranked_sets(for_table))]
    outcomes = map_partitions(partial(kept_or_ranked, evaluation, cache), jobs, "Ranking", processes=processes)
    if cache:
        cache.keep_only([outcome.key for outcome in outcomes])
        say(leaderboards_reused(sum(outcome.is_reused for outcome in outcomes), len(outcomes)))
    tables = []
    for ranking_plan in ranking_plans:
        of_plan = [outcome for job, outcome in zip(jobs, outcomes, strict=True) if job.ranking_plan is ranking_plan]
        tables += _completed(evaluation, ranking_plan, [outcome.by_scale for outcome in reversed(of_plan)])
    return tables


def _completed(evaluation: Evaluation, ranking_plan: RankingPlan, sets: list[dict[str, Ranked]]) -> list[pl.DataFrame]:
    """Gives each view its profiles, which look back to the earlier seasons' sets, and adds it to the page."""
    all_profiles = [ranked.profiles for by_scale in sets for ranked in by_scale.values() if ranked.profiles]
    tables = []
    for scale in ranking_plan.scales:
        for by_scale in sets:
            if scale not in by_scale:
                continue
            ranked = by_scale[scale]
            beside = by_scale.get(scale_beside(scale))
            tables.append(_labelled(ranked.summary, beside.summary if beside else None, ranking_plan.pooled))
            if ranked.view and ranked.profiles:
                with_seasons = with_earlier_seasons(ranked.profiles, all_profiles)
                answers = packed_profiles(evaluation, with_seasons, beside.profiles if beside else None)
                ranking_plan.target_output.views.append(replace(ranked.view, profiles=answers))
    return tables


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
