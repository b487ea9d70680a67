"""From the options of `ensemble` to its members, and to the work on each partition."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import polars as pl

from hubeval.derive.inputs import NothingToMakeError, excluded_hub_models
from hubeval.derive.partitions import Partition, partitions
from hubeval.derive.recipes import series_of
from hubeval.derive.training import TrainingData
from hubeval.errors import DataError, UsageError, suggest
from hubeval.models.ensembles.combine import Combination
from hubeval.models.ensembles.ensembler import EnsemblePlan
from hubeval.models.ensembles.learning import Training
from hubeval.models.ensembles.methods import ensemble_method
from hubeval.models.recalibration.level_group import USUAL_CAP, Recipe, TargetData
from hubeval.notices import say
from hubeval.options.derive import EnsembleOptions
from hubeval.query.hub_models import ingested_models
from hubeval.query.selection import Selection
from hubeval.rounds.members import Roster
from hubeval.schema.columns import DATES
from hubeval.schema.findings import Finding
from hubeval.store.store import Store
from hubeval.wording.findings import derived as findings


class EnsembleJob(NamedTuple):
    """A partition of the members' forecasts, and each method's plan for it."""

    partition: Partition
    plans: dict[str, EnsemblePlan]
    # With --members.
    roster: Roster | None = None

    def in_rounds(self) -> Iterator[pl.DataFrame]:
        """As `Partition.in_rounds`. A forecast that is not on the roster is there only to be learnt from."""
        for forecasts in self.partition.in_rounds():
            marked = self.roster.mark(forecasts) if self.roster else forecasts
            needed = marked.filter("_wanted") if self.partition.past is None else marked
            if needed.height:
                yield needed


def ensemble_members(store: Store, options: EnsembleOptions, uses: Sequence[str], roster: Roster | None) -> set[str]:
    """The models that may be members, before --where chooses among them. `uses` are the derived ones."""
    if roster:
        return roster.models
    excluded = excluded_hub_models(store, options, options.include)
    if excluded and not options.named("model"):
        say(findings.hub_models_not_members(sorted(excluded)))
    members = (ingested_models(store) - excluded) | set(uses)
    if not members:
        raise NothingToMakeError("no model is left to be a member. Add --include hub, or --include derived.")
    return members


def fewest_members(options: EnsembleOptions, roster: Roster | None) -> int:
    return options.min_members or (roster.min_members if roster else 2)


def ensemble_jobs(
    selection: Selection,
    options: EnsembleOptions,
    truth: TrainingData,
    output_types: Sequence[str],
    members: set[str],
    methods: Sequence[str],
    roster: Roster | None,
) -> list[EnsembleJob]:
    """There are none if the members have no chosen forecasts of these output types."""
    learners = [method for method in methods if ensemble_method(method).learner]
    if learners and roster and roster.is_weighted:
        raise UsageError(
            f"--method {learners[0]} learns its own weights, and the list of --members has weights too. To use those, "
            "give --method mean, median or linear-pool. Otherwise remove the column weight."
        )
    independent = ["forecast_date", "location"]
    if learners:
        independent = _weight_columns(selection, options)
        # The medians and ensembles of the past must be of the same models as the chosen ones.
        members = _satisfying_where(selection, members)
    if any(ensemble_method(method).recalibrated for method in methods):
        # Recalibration learns across all locations and horizons.
        independent = [name for name in independent if name not in ("location", "horizon")]
    plan = cache(partial(_plan, selection, options, truth, fewest_members(options, roster)))
    local = not options.scheduler
    jobs = []
    for partition in partitions(selection, output_types, members, independent, learning=bool(learners), local=local):
        plans = {method: plan(method, partition.target, partition.columns) for method in methods}
        if learners:
            partition = replace(partition, deadline=[truth.deadline(partition.target)])
        jobs.append(EnsembleJob(partition, plans, roster))
    return jobs


def assumptions(options: EnsembleOptions, truth: TrainingData) -> list[Finding]:
    """What the methods were allowed to learn from."""
    if not options.trained:
        return []
    assumed = truth.findings()
    if "auto" in options.methods and options.trend:
        assumed.append(findings.auto_uses_trend())
    return assumed


def _satisfying_where(selection: Selection, models: set[str]) -> set[str]:
    conditions = [str(condition) for condition in selection.model_conditions]
    return set(pl.DataFrame({"model": sorted(models)}).filter(selection.satisfying(conditions))["model"])


def _plan(
    selection: Selection,
    options: EnsembleOptions,
    truth: TrainingData,
    min_members: int,
    method_name: str,
    target: str,
    columns: frozenset[str],
) -> EnsemblePlan:
    """`columns` are those that the target's forecasts have."""
    method = ensemble_method(method_name)
    training = Training(
        unit=selection.unit,
        by=_weight_columns(selection, options),
        window=options.window,
        min_history=options.min_history,
        scale=options.scale,
        offset=truth.offset,
    )
    bounds = truth.bounds(target)
    recalibration = None
    if method.learner:
        observations = truth.of(target, columns, known=method.recalibrated)
        if "as_of" in observations.columns:
            training = replace(training, versions=observations)
        if method.recalibrated:
            target_data = TargetData(series_of(selection), observations, bounds, truth.offset, options.min_history)
            recipe = Recipe("auto", scale=None, window=options.window or None, cap=USUAL_CAP, trend=options.trend)
            recalibration = (recipe, target_data)
            hubs = [source for source in selection.store.ingested if source.is_hub]
            named_by_team = frozenset(model for hub in hubs for model in hub.models)
            training = replace(training, week=target_data.week, named_by_team=named_by_team)
    rounding = options.rounding if selection.store.about.target(target).is_whole_by_nature else None
    combination = Combination(method_name, selection.unit, bounds, min_members, training)
    return EnsemblePlan(combination, recalibration, rounding)


def _weight_columns(selection: Selection, options: EnsembleOptions) -> list[str]:
    """The columns whose values each get weights of their own. Weights are never learnt across scenarios."""
    columns = [name for name in selection.unit if name not in DATES]
    for name in options.by:
        if name not in columns:
            raise UsageError(f"--by {name}: weights cannot be learnt by this column. {suggest(name, columns)}")
    missing = [name for name in DATES if name not in selection.unit]
    if missing and options.trained:
        raise DataError(f"the forecasts have no {missing[0]}, so there is no past to learn from. Use --method median.")
    return [name for name in columns if name != "target_type" and (name in options.by or name == "scenario_id")]
