"""`ensemble`: the models' forecasts combined into one further model."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import polars as pl

from hubeval.derive.ensemble_comparison import REFERENCE_METHOD, compare_ensembles
from hubeval.derive.ensembling import EnsembleJob, ensemble_jobs, ensemble_members
from hubeval.derive.inputs import (
    NothingToMakeError,
    derived_inputs,
    excluded_hub_models,
    input_selection,
    refuse_hindsight,
)
from hubeval.derive.orphans import deriving
from hubeval.derive.saving import Stager, check_names, findings_of_counts, save_derived, up_to_date
from hubeval.derive.training import TrainingData
from hubeval.errors import DataError, UsageError, some
from hubeval.models.ensembles.ensembler import Ensembler
from hubeval.models.ensembles.methods import ensemble_method
from hubeval.notices import say
from hubeval.options.choices import ENSEMBLES
from hubeval.options.derive import EnsembleOptions
from hubeval.output.derived import derived_account, ensemble_comparison
from hubeval.output.result import Result
from hubeval.parallel.workers import map_partitions
from hubeval.query.hub_models import choose_ensemble, evident_hub_models, ingested_models
from hubeval.query.selection import Selection
from hubeval.schema.columns import DATES
from hubeval.schema.findings import Finding
from hubeval.store.manifest import Derivation, Part
from hubeval.store.store import Store, reading
from hubeval.wording.findings import derived as findings


class _StagedEnsemble(NamedTuple):
    parts: list[Part]
    # Of the forecasts that were left out, or had too little history, by reason.
    counts: Counter[str]
    # How many forecasts have each number of `_members`.
    sizes: pl.DataFrame


def ensemble(options: EnsembleOptions) -> Result:
    name = options.name or f"ensemble-{options.methods[0]}"
    with reading(options.store) if options.compare else deriving("ensemble", options) as store:
        uses = derived_inputs(store, options, options.include, outputs=[name], keywords=["hub"])
        if options.compare:
            return _compare(store, options, uses)
        refuse_hindsight(store, options)
        check_names(store, [name], uses)
        # A derivation's facts vouch for the evident hub models only, so the others are recorded beside them.
        excluded = excluded_hub_models(store, options, options.include) - evident_hub_models(store)
        if source := up_to_date(store, "ensemble", options, uses, excluded):
            return derived_account(source, fresh=False)
        parts, derivation = _make(store, options, name, uses)
        source = save_derived(store, options, parts, derivation, uses, excluded)
    return derived_account(source, fresh=True)


def _make(store: Store, options: EnsembleOptions, name: str, uses: Sequence[str]) -> tuple[list[Part], Derivation]:
    method = options.methods[0]
    selection = input_selection(store, options, uses)
    truth = TrainingData(store, options)
    output_types = _output_types(selection, method)
    members = ensemble_members(store, options, uses)
    jobs = ensemble_jobs(selection, options, truth, output_types, members, [method])
    assumptions = _assumptions(options, truth)

    outcomes = map_partitions(partial(_combine, Stager.of(store), name), jobs, "Combining", options.scheduler)
    parts = [part for outcome in outcomes for part in outcome.parts]
    counts = sum((outcome.counts for outcome in outcomes), Counter[str]())
    shortfalls = _shortfalls(counts, options.min_members)
    if not parts:
        reasons = " ".join(map(str, shortfalls))
        raise NothingToMakeError(f"the ensemble has no forecast. {reasons} Its members: {some(sorted(members))}.")
    table = _table([outcome.sizes for outcome in outcomes if outcome.parts])
    return parts, Derivation("ensemble", table=table.to_dict(as_series=False), notes=assumptions + shortfalls)


def _compare(store: Store, options: EnsembleOptions, uses: Sequence[str]) -> Result:
    selection = input_selection(store, options, uses)
    output_types = selection.output_types
    if "quantile" not in output_types:
        raise DataError(f"--compare needs quantile forecasts, and the chosen ones are {some(output_types)} forecasts.")
    if missing := [name for name in DATES if name not in selection.unit]:
        raise DataError(f"the forecasts have no {missing[0]}, which --compare needs. Ingest them with --column.")
    if skipped := [output_type for output_type in output_types if output_type != "quantile"]:
        say(findings.ensemble_comparison_skipped_output_types(skipped))
    if options.by:
        say(findings.ensemble_comparison_not_split(options.by))
    truth = TrainingData(store, options)
    members = ensemble_members(store, options, uses)
    hub_ensemble = choose_ensemble(store, options.ensemble, ingested_models(store))
    jobs = ensemble_jobs(selection, options, truth, ["quantile"], members, [*options.methods, REFERENCE_METHOD])
    say(*_assumptions(options, truth))
    table = compare_ensembles(store, jobs, hub_ensemble, truth.offset, options.scheduler)
    return ensemble_comparison(table, hub_ensemble)


def _output_types(selection: Selection, method: str) -> list[str]:
    """Those of the chosen forecasts that the method can combine."""
    chosen = selection.output_types
    combined = [output_type for output_type in chosen if output_type in ensemble_method(method).output_types]
    skipped = [output_type for output_type in chosen if output_type not in combined]
    if skipped and not combined:
        suitable = [name for name in ENSEMBLES if skipped[0] in ensemble_method(name).output_types]
        raise UsageError(
            f"--method {method} does not apply to {some(skipped, 8)} forecasts. Choose from: {some(suitable, 10)}."
        )
    if skipped:
        say(findings.ensemble_skipped_output_types(method, skipped))
    return combined


def _assumptions(options: EnsembleOptions, truth: TrainingData) -> list[Finding]:
    """What the methods were allowed to learn from."""
    if not options.trained:
        return []
    assumptions = truth.findings()
    if "auto" in options.methods and options.trend:
        assumptions.append(findings.auto_uses_trend())
    return assumptions


def _shortfalls(counts: Counter[str], min_members: int) -> list[Finding]:
    return findings_of_counts(
        counts,
        {
            "members": partial(findings.ensemble_too_few_members, min_members=min_members),
            "shape": findings.ensemble_levels_differ,
            "negative": findings.ensemble_negative_values,
            "observations": findings.ensemble_observations_differ,
            "untrained": findings.ensemble_equal_weights,
            "short_history": findings.ensemble_not_recalibrated,
        },
    )


def _combine(stage: Stager, name: str, job: EnsembleJob) -> _StagedEnsemble:
    (plan,) = job.plans.values()
    ensembler = Ensembler(plan)
    for member_forecasts in job.partition.in_rounds():
        ensembler.add(member_forecasts)
    forecasts, counts = ensembler.finish()
    if forecasts.is_empty():
        return _StagedEnsemble([], counts, pl.DataFrame())
    counts["untrained"] = int(forecasts["_untrained"].sum())
    sizes = forecasts.group_by("output_type", "target_type", "_members").len()
    return _StagedEnsemble(stage(forecasts.with_columns(model=pl.lit(name))), counts, sizes)


def _table(sizes: Sequence[pl.DataFrame]) -> pl.DataFrame:
    groups = pl.concat(sizes).group_by("output_type", "target_type")
    table = groups.agg(forecasts=pl.sum("len"), min_members=pl.min("_members"), max_members=pl.max("_members"))
    return table.sort("output_type", "target_type")
