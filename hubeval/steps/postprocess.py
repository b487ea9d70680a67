"""`postprocess`: recalibrated copies of the models' quantile forecasts."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl

from hubeval.derive.hierarchy import parse_hierarchy, resolve_hierarchy
from hubeval.derive.inputs import NothingToMakeError, derived_inputs, input_selection, nothing_chosen, refuse_hindsight
from hubeval.derive.orphans import deriving
from hubeval.derive.partitions import Partition, partitions
from hubeval.derive.recalibration_comparison import compare_recalibrations
from hubeval.derive.recipes import RecalibrationJob, recalibration_jobs, recipes_of, repays_processes
from hubeval.derive.saving import Stager, findings_of_counts, save_derived, up_to_date
from hubeval.derive.training import TrainingData
from hubeval.errors import DataError, UsageError, some
from hubeval.models.bounds import Bounds
from hubeval.models.recalibration.coherent import Hierarchy, reconcile
from hubeval.models.recalibration.level_group import Recipe
from hubeval.models.recalibration.recalibrate import recalibrate, recalibrate_in_rounds
from hubeval.notices import say
from hubeval.options.derive import PostprocessOptions
from hubeval.output.derived import derived_account, recalibration_comparison
from hubeval.output.result import Result
from hubeval.parallel.processes import Processes
from hubeval.parallel.workers import map_partitions
from hubeval.query.hub_models import choose_ensemble, ingested_models
from hubeval.query.inferred import INFERRED
from hubeval.query.selection import Selection
from hubeval.schema.findings import Finding
from hubeval.schema.observations import NEVER
from hubeval.store.manifest import Derivation, Part
from hubeval.store.store import Store, reading
from hubeval.store.tables import scan_forecasts
from hubeval.wording.findings import derived as findings

# By a forecast's `_outcome`.
_UNCHANGED = {
    "short_history": findings.unchanged_short_history,
    "better_alone": findings.unchanged_no_gain,
    "negative": findings.unchanged_negative_quantile,
    "no_dates": findings.unchanged_no_dates,
    "incomplete": findings.unchanged_incomplete_hierarchy,
    "outside": findings.unchanged_outside_hierarchy,
    "no_sum": findings.unchanged_not_additive,
}
# By a forecast's flag.
_LIMITED = {"wild": findings.wild_quantiles_cut, "capped": findings.correction_capped}
_SUSPECT = {"exploded": findings.correction_exploded, "far": findings.regions_far_from_total}


@dataclass(frozen=True)
class _StagedCorrections:
    parts: list[Part]
    # Counts of forecasts, by model and outcome, and by flag.
    outcomes: Counter[tuple[str, str]]
    flags: Counter[str]


class _ReconciliationJob(NamedTuple):
    partition: Partition
    hierarchy: Hierarchy
    bounds: Bounds
    # False for a share, and for a target with an upper bound.
    adds_up: bool


def postprocess(options: PostprocessOptions) -> Result:
    with reading(options.store) if options.compare else deriving("postprocess", options) as store:
        outputs = [model for model in store.derived_models if model.endswith(options.suffix)]
        uses = derived_inputs(store, options, options.include, outputs)
        if options.compare:
            return _compare(store, options, uses)
        refuse_hindsight(store, options)
        if source := up_to_date(store, "postprocess", options, uses):
            return derived_account(source, fresh=False)
        parts, derivation = _make(store, options, uses)
        source = save_derived(store, options, parts, derivation, uses)
    return derived_account(source, fresh=True)


def _make(store: Store, options: PostprocessOptions, uses: Sequence[str]) -> tuple[list[Part], Derivation]:
    selection = _quantile_selection(store, options, uses)
    models = ingested_models(store) | set(uses)
    truth = TrainingData(store, options)
    stage = Stager.of(store)
    if "coherent" in options.method:
        reconciliations = _reconciliation_jobs(selection, options, truth, models)
        assumptions = []
        reconcile_partition = partial(_reconcile, stage, options.suffix, options.keep)
        staged = map_partitions(reconcile_partition, reconciliations, "Reconciling", options.scheduler)
    else:
        recipes = recipes_of(options)
        jobs = recalibration_jobs(selection, truth, recipes, models, options.min_history)
        assumptions = _assumptions(truth, recipes)
        recalibrate_partition = partial(_recalibrate, stage, options.suffix, recipes[0])
        by_job = map_partitions(recalibrate_partition, jobs, "Recalibrating", options.scheduler)
        staged = [corrections for pieces in by_job for corrections in pieces]
    parts = [part for corrections in staged for part in corrections.parts]
    return parts, _derivation(staged, options.suffix, assumptions)


def _compare(store: Store, options: PostprocessOptions, uses: Sequence[str]) -> Result:
    selection = _quantile_selection(store, options, uses)
    models = ingested_models(store) | set(uses)
    truth = TrainingData(store, options)
    recipes = recipes_of(options)
    jobs = recalibration_jobs(selection, truth, recipes, models, options.min_history)
    assumptions = _assumptions(truth, recipes)
    selection.require_columns(options.by, "--by")
    say(*assumptions)
    inferred = selection.grouping_columns(options.by)
    hub_ensemble = choose_ensemble(store, options.ensemble, models)
    with Processes(__name__, options.jobs) as processes:
        if repays_processes(selection, recipes) and not options.scheduler:
            processes.start_for(len(jobs))
        table = compare_recalibrations(recipes, jobs, options.by, inferred, hub_ensemble, options.scheduler, processes)
    return recalibration_comparison(table, options.by)


def _quantile_selection(store: Store, options: PostprocessOptions, uses: Sequence[str]) -> Selection:
    inferred = [name for name in options.by if name in INFERRED]
    selection = input_selection(store, options, uses, inferred).main_type(["wis"])
    output_types = selection.output_types
    if "quantile" not in output_types:
        raise NothingToMakeError(
            f"postprocess corrects quantile forecasts, and the chosen ones are {some(output_types)} forecasts."
        )
    if len(output_types) > 1:
        raise UsageError("postprocess corrects only quantile forecasts. Leave the other types out of --where.")
    return selection


def _assumptions(truth: TrainingData, recipes: Sequence[Recipe]) -> list[Finding]:
    """What the recipes were allowed to learn from."""
    assumptions = truth.findings()
    if any(recipe.method == "auto" and recipe.trend for recipe in recipes):
        assumptions.append(findings.auto_uses_trend())
    return assumptions


def _reconciliation_jobs(
    selection: Selection, options: PostprocessOptions, truth: TrainingData, models: set[str]
) -> list[_ReconciliationJob]:
    store = selection.store
    if "location" not in selection.unit:
        raise DataError("the forecasts have no location, so there is nothing to add up. Choose another --method.")
    forecasts = scan_forecasts(store, [part for part in store.parts if set(part.models) & models])
    first_day = pl.col("forecast_date").cast(pl.Int64).fill_null(-NEVER).min()
    first_days = forecasts.drop_nulls("location").group_by("target_type", "location").agg(first_day).collect()
    totals = parse_hierarchy(options.hierarchy, first_days["location"].unique().sort().to_list())
    jobs = []
    for partition in partitions(selection, ["quantile"], models, ["model"], learning=True, local=not options.scheduler):
        by_location = dict(first_days.filter(target_type=partition.target).drop("target_type").iter_rows())
        hierarchy = resolve_hierarchy(totals, by_location)
        bounds = truth.bounds(partition.target)
        adds_up = not np.isfinite(bounds.upper) and store.about.target(partition.target).kind != "share"
        jobs.append(_ReconciliationJob(partition, hierarchy, bounds, adds_up))
    if not jobs:
        raise nothing_chosen(selection)
    return jobs


def _recalibrate(stage: Stager, suffix: str, recipe: Recipe, job: RecalibrationJob) -> list[_StagedCorrections]:
    (target_data,) = job.target_data
    pieces: Iterable[pl.DataFrame]
    if recipe.method == "auto" and "model" in recipe.pool:  # Such a partition holds a whole target.
        target_data.trends.prepare(job.partition.dates())
        pieces = recalibrate_in_rounds(job.partition.in_rounds(), recipe, target_data)
    else:
        pieces = [recalibrate(job.partition.read(), recipe, target_data)]
    staged = []
    for corrected in pieces:
        flags = {flag: int(corrected[f"_{flag}"].sum()) for flag in ("wild", "capped", "exploded")}
        staged.append(_staged(stage, suffix, corrected, flags))
    return staged


def _reconcile(stage: Stager, suffix: str, keep: str, job: _ReconciliationJob) -> _StagedCorrections:
    forecasts = job.partition.read()
    if not job.adds_up:
        return _staged(stage, suffix, forecasts.filter("_wanted").with_columns(_outcome=pl.lit("no_sum")), {})
    corrected = reconcile(forecasts, job.partition.unit, job.hierarchy, keep, job.bounds)
    is_far = ~corrected["_ratio"].is_between(0.5, 2)
    return _staged(stage, suffix, corrected, {"far": int(is_far.sum())})


def _staged(stage: Stager, suffix: str, corrected: pl.DataFrame, flags: Mapping[str, int]) -> _StagedCorrections:
    corrected = corrected.with_columns(pl.col("model") + suffix)
    counts = corrected.group_by("model", "_outcome").len()
    outcomes = {(model, outcome): n for model, outcome, n in counts.iter_rows()}
    return _StagedCorrections(stage(corrected), Counter(outcomes), Counter(flags))


def _derivation(staged: Sequence[_StagedCorrections], suffix: str, assumptions: Sequence[Finding]) -> Derivation:
    by_model = Counter[str]()
    adjusted_by_model = Counter[str]()
    by_outcome = Counter[str]()
    by_flag = Counter[str]()
    for corrections in staged:
        by_flag.update(corrections.flags)
        for (model, outcome), n in corrections.outcomes.items():
            by_model[model] += n
            by_outcome[outcome] += n
            if outcome == "adjusted":
                adjusted_by_model[model] += n
    rows = [(model, n, adjusted_by_model[model], n - adjusted_by_model[model]) for model, n in sorted(by_model.items())]
    table = pl.DataFrame(rows, ["model", "forecasts", "adjusted", "unchanged"], orient="row")
    return Derivation(
        "postprocess",
        suffix=suffix,
        table=table.to_dict(as_series=False),
        notes=[*assumptions, *findings_of_counts(by_outcome, _UNCHANGED), *findings_of_counts(by_flag, _LIMITED)],
        warnings=findings_of_counts(by_flag, _SUSPECT),
    )
