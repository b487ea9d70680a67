"""`ensemble`: the models' forecasts combined into one further model."""

from collections import Counter
from collections.abc import Sequence
from functools import partial

import polars as pl

from hubeval.derive.inputs import TrainingData, derived_inputs, hub_models, input_selection
from hubeval.derive.partitions import Partition, partitions
from hubeval.derive.saving import Stager, check_names, counted, save_derived, tell, up_to_date
from hubeval.errors import DataError, UsageError, some, suggest
from hubeval.models.ensembles.combine import Combination, combine
from hubeval.models.ensembles.methods import ensemble_method
from hubeval.models.ensembles.weights import Training
from hubeval.notices import note
from hubeval.options.choices import ENSEMBLES
from hubeval.options.derive import EnsembleOptions
from hubeval.output.result import Result
from hubeval.parallel.workers import map_partitions
from hubeval.query.selection import Selection
from hubeval.schema.columns import DATES
from hubeval.store.manifest import Derivation, Part
from hubeval.store.store import writing

_REASONS = {
    "members": "Left out {} that had fewer members than --min-members.",
    "shape": "Left out {} of members that lack some of the levels or categories that most others gave.",
    "negative": "Left out {} of members with a negative value, which has no log.",
    "observations": "Left out {} of members whose observations of one target differ.",
    "untrained": "With too little history for weights, {} gave all members the same weight.",
}


def ensemble(options: EnsembleOptions) -> Result:
    name = options.name or f"ensemble-{options.method}"
    with writing(options.store) as store:
        uses = derived_inputs(store, options, options.include, [name], ["hub"])
        check_names(store, [name], uses)
        if source := up_to_date(store, "ensemble", options, uses):
            return tell(source, fresh=False)
        selection = input_selection(store, options, uses)
        kinds, members = _output_types(selection, options), _members(selection, options, uses)
        by = _learnt_by(selection, options)
        truth, tasks = TrainingData(store, options), []
        apart = by if options.trained else ["forecast_date", "location"]
        for each in partitions(selection, kinds, members, apart, learning=options.trained):
            versions = truth.of(each.target, each.columns) if options.as_known else None
            training = Training(by, options.window, options.min_history, versions, options.scale, truth.offset)
            how = Combination(options.method, selection.unit, truth.bounds(each.target), options.min_members, training)
            tasks.append((each, how))
        if not tasks:
            raise selection.empty()
        done = map_partitions(partial(_combine, Stager.of(store), name), tasks, "Combining", options.scheduler)
        parts = [part for made, _, _ in done for part in made]
        notes = counted(sum((counts for _, counts, _ in done), Counter()), _REASONS)
        if not parts:
            raise DataError(f"the ensemble has no forecast. {' '.join(notes)} Its members: {some(sorted(members))}.")
        table = _table([sizes for made, _, sizes in done if made])
        made = Derivation("ensemble", table=table.to_dict(as_series=False), notes=notes)
        source = save_derived(store, options, parts, made, uses)
    return tell(source, fresh=True)


def _output_types(selection: Selection, options: EnsembleOptions) -> list[str]:
    present = selection.output_types
    kinds = [kind for kind in present if kind in ensemble_method(options.method).output_types]
    if others := [kind for kind in present if kind not in kinds]:
        able = [name for name in ENSEMBLES if others[0] in ensemble_method(name).output_types]
        text = f"--method {options.method} does not apply to {some(others, 8)} forecasts"
        if not kinds:
            raise UsageError(f"{text}. Choose from: {some(able)}.")
        note(f"{text}, which are left out.")
    return kinds


def _members(selection: Selection, options: EnsembleOptions, uses: Sequence[str]) -> set[str]:
    store = selection.store
    ingested = {model for source in store.ingested for model in source.models}
    own = hub_models(store, options, options.include)
    if own and not options.named("model"):
        note(f"The hub's own models are not members: {some(sorted(own))}. Add one with --include MODEL.")
    if not (ingested - own) and not uses:
        raise DataError("no model is left to be a member. Add --include hub, or --include derived.")
    return (ingested - own) | set(uses)


def _learnt_by(selection: Selection, options: EnsembleOptions) -> list[str]:
    """Weights are never learnt across scenarios."""
    tasks = [name for name in selection.unit if name not in DATES]
    for name in options.by:
        if name not in tasks:
            raise UsageError(f"--by {name}: weights cannot be learnt by this column. {suggest(name, tasks)}")
    if options.trained and (missing := [name for name in DATES if name not in selection.unit]):
        raise DataError(f"the forecasts have no {missing[0]}, so there is no past to learn from. Use --method median.")
    return [name for name in tasks if name != "target_type" and (name in options.by or name == "scenario_id")]


def _combine(
    stager: Stager, name: str, task: tuple[Partition, Combination]
) -> tuple[list[Part], Counter[str], pl.DataFrame]:
    made, counts = combine(task[0].read(), task[1])
    if made.is_empty():
        return [], counts, made
    counts["untrained"] = int(made["_untrained"].sum())
    sizes = made.group_by("output_type", "target_type", "_members").len()
    return stager(made.with_columns(model=pl.lit(name))), counts, sizes


def _table(sizes: Sequence[pl.DataFrame]) -> pl.DataFrame:
    groups, members = ("output_type", "target_type"), pl.col("_members")
    rows = pl.concat(sizes).group_by(groups)
    return rows.agg(forecasts=pl.sum("len"), min_members=members.min(), max_members=members.max()).sort(groups)
