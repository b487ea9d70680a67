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
from hubeval.reporting.kept_rankings import keep_ranking, kept_ranking, keys_of
from hubeval.reporting.profiles import packed_profiles, with_earlier_seasons
from hubeval.reporting.ranking_jobs import ByScale, RankingJob, RankingPlan, ranked_by_scale
from hubeval.reuse.cache import Cache
from hubeval.schema.eval_sets import EVERYTHING
from hubeval.wording.findings.report import leaderboards_reused


def fill_views(
    evaluation: Evaluation, ranking_plans: Sequence[RankingPlan], processes: Processes, cache: Cache | None
) -> list[pl.DataFrame]:
    """Gives the leaderboards as `report` returns them."""
    for_table = report_table_is_wanted.get()
    jobs = [RankingJob(plan, eval_set) for plan in ranking_plans for eval_set in plan.ranked_sets(for_table)]
    if cache:
        keys = [key for plan in ranking_plans for key in keys_of(evaluation, plan, plan.ranked_sets(for_table))]
        results = _kept_or_ranked(evaluation, jobs, processes, cache, keys)
    else:
        results = _ranked(evaluation, jobs, processes)
    tables = []
    for ranking_plan in ranking_plans:
        sets = [result for job, result in zip(jobs, results, strict=True) if job.ranking_plan is ranking_plan]
        tables += _completed(evaluation, ranking_plan, sets)
    return tables


def _ranked(evaluation: Evaluation, jobs: Sequence[RankingJob], processes: Processes) -> list[ByScale]:
    # A set of all forecasts takes the most memory, so it goes first, before the workers hold any.
    order = sorted(range(len(jobs)), key=lambda number: jobs[number].eval_set != EVERYTHING)
    ordered_jobs = [jobs[number] for number in order]
    results = map_partitions(partial(ranked_by_scale, evaluation), ordered_jobs, "Ranking", processes=processes)
    by_number = dict(zip(order, results, strict=True))
    return [by_number[number] for number in range(len(jobs))]


def _kept_or_ranked(
    evaluation: Evaluation, jobs: Sequence[RankingJob], processes: Processes, cache: Cache, keys: Sequence[str]
) -> list[ByScale]:
    results = {}
    due = {}
    for key, job in zip(keys, jobs, strict=True):
        if (kept := kept_ranking(cache, key, job.eval_set)) is not None:
            results[key] = kept
        else:
            due[key] = job
    say(leaderboards_reused(len(results), len(jobs)))
    for key, by_scale in zip(due, _ranked(evaluation, list(due.values()), processes), strict=True):
        keep_ranking(cache, key, due[key].eval_set, by_scale)
        results[key] = by_scale
    cache.keep_only(keys)
    return [results[key] for key in keys]


def _completed(evaluation: Evaluation, ranking_plan: RankingPlan, sets: list[ByScale]) -> list[pl.DataFrame]:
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
