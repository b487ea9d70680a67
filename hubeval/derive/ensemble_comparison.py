"""`ensemble --compare`: how each method would have done, out of sample, beside the hub's ensemble and the members."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import polars as pl

from hubeval.derive.ensembling import EnsembleJob
from hubeval.derive.ratios import round_sums, totals, with_intervals
from hubeval.errors import DataError
from hubeval.models.ensembles.ensembler import Ensembler
from hubeval.models.quantile_scores import quantile_scores
from hubeval.notices import say
from hubeval.parallel.workers import map_partitions
from hubeval.schema.matrices import level_groups
from hubeval.store.store import Store
from hubeval.store.tables import scan_forecasts, with_defaults
from hubeval.wording.findings import derived as findings

# The method that the others are set against where the hub has no ensemble. It is always among those compared.
REFERENCE_METHOD = "median"
# In the column `method`, for the forecasts that were not made here.
_HUB_ENSEMBLE = "hub's ensemble"
_MEMBER = "member"
_GROUPS = ["target_type", "method", "model"]


class _MethodSums(NamedTuple):
    # The tasks that have an ensemble, but no observation or no forecast to set it against.
    n_tasks_left_out: int
    # The `round_sums` of each method and member.
    sums: pl.DataFrame


def compare_ensembles(
    store: Store, jobs: Sequence[EnsembleJob], hub_ensemble: str | None, offset: float, scheduler: str | None
) -> pl.DataFrame:
    work = [(job, _quantile_forecasts(store, hub_ensemble, job.partition.target)) for job in jobs]
    outcomes = map_partitions(partial(_score_partition, hub_ensemble, offset), work, "Comparing", scheduler)
    frames = [outcome.sums for outcome in outcomes if outcome.sums.height]
    if not frames:
        needs = "enough members and an observation"
        if hub_ensemble:
            needs = (
                f"enough members, an observation and a forecast of {hub_ensemble} (to do without it, give "
                "--ensemble none)"
            )
        raise DataError(f"there is nothing to compare: no chosen task has {needs}. See `hubeval status`.")
    if n_left_out := sum(outcome.n_tasks_left_out for outcome in outcomes):
        say(findings.ensemble_comparison_skipped_tasks(n_left_out, hub_ensemble))
    return _table(pl.concat(frames), methods=list(jobs[0].plans))


def _quantile_forecasts(store: Store, model: str | None, target: str) -> pl.LazyFrame | None:
    of_target = [part for part in store.parts if (part.output_type, part.target_type) == ("quantile", target)]
    parts = [part for part in of_target if model in part.models]
    if not parts:
        return None
    return with_defaults(store, scan_forecasts(store, parts)).filter(pl.col("model") == model)


def _table(sums: pl.DataFrame, methods: Sequence[str]) -> pl.DataFrame:
    """For each target: the hub's ensemble, the methods, the median member and the worst member."""
    rows = totals(sums, _GROUPS)
    ensembles = rows.filter(pl.col("method") != _MEMBER)
    members = rows.filter(method=_MEMBER).drop_nulls("wis_ratio").sort("wis_ratio", "model")
    place = pl.int_range(pl.len()).over("target_type")
    last_place = pl.len().over("target_type") - 1
    median_members = members.filter(place == last_place // 2)
    worst_members = members.filter(place == last_place)

    sums = sums.join(pl.concat([ensembles, median_members, worst_members]), on=_GROUPS, how="semi", nulls_equal=True)
    order = {method: number for number, method in enumerate([_HUB_ENSEMBLE, *methods])}
    sections = [
        with_intervals(ensembles, sums, _GROUPS).sort(pl.col("method").replace_strict(order)),
        with_intervals(median_members, sums, _GROUPS).with_columns(method=pl.lit("median model")),
        with_intervals(worst_members, sums, _GROUPS).with_columns(method=pl.lit("worst model")),
    ]
    return pl.concat(sections).sort("target_type", maintain_order=True)


def _score_partition(
    hub_ensemble: str | None, offset: float, work: tuple[EnsembleJob, pl.LazyFrame | None]
) -> _MethodSums:
    job, hub_forecasts = work
    unit = job.partition.unit
    member_scores, ensembles = _combine(job, offset)
    no_model = pl.lit(None, pl.String)
    by_method = {method: _scores(forecasts, unit, offset, method, no_model) for method, forecasts in ensembles.items()}
    if hub_forecasts is not None:
        by_method[_HUB_ENSEMBLE] = _scores(hub_forecasts.collect(), unit, offset, _HUB_ENSEMBLE, pl.col("model"))

    n_tasks = ensembles[REFERENCE_METHOD].height
    of_median = by_method[REFERENCE_METHOD]
    reference = by_method.get(_HUB_ENSEMBLE if hub_ensemble else REFERENCE_METHOD)
    if reference is None or of_median is None:
        return _MethodSums(n_tasks, pl.DataFrame())
    reference = reference.select(*unit, raw="wis", raw_log="wis_log")
    # All are compared on the tasks that have enough members for an ensemble.
    reference = reference.join(of_median, on=unit, how="semi", nulls_equal=True)
    sums = [
        round_sums(scores.join(reference, on=unit, nulls_equal=True), _GROUPS)
        for scores in (*member_scores, *by_method.values())
        if scores is not None
    ]
    return _MethodSums(n_tasks - reference.height, pl.concat(sums))


def _combine(job: EnsembleJob, offset: float) -> tuple[list[pl.DataFrame | None], dict[str, pl.DataFrame]]:
    """The members' scores, a few whole rounds at a time, and each method's ensemble."""
    ensemblers = {method: Ensembler(plan) for method, plan in job.plans.items()}
    member_scores = []
    for forecasts in job.in_rounds():
        chosen = forecasts.filter("_wanted")
        member_scores.append(_scores(chosen, job.partition.unit, offset, _MEMBER, pl.col("model")))
        for ensembler in ensemblers.values():
            ensembler.add(forecasts)
    return member_scores, {method: ensembler.finish().forecasts for method, ensembler in ensemblers.items()}


def _scores(
    forecasts: pl.DataFrame, unit: Sequence[str], offset: float, method: str, model: pl.Expr
) -> pl.DataFrame | None:
    """Of the forecasts that have an observation. None if there are no forecasts."""
    if forecasts.is_empty():
        return None
    labels = forecasts.select(*unit, method=pl.lit(method), model=model)
    frames = [
        labels[rows].hstack(quantile_scores(forecasts["observed"][rows].to_numpy(), values, levels, offset))
        for rows, levels, values in level_groups(forecasts)
    ]
    return pl.concat(frames).drop_nulls("wis")
