"""`ensemble`: the models' forecasts combined into one further model."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial

import polars as pl

from hubeval.derive.ensemble_comparison import FALLBACK, Task, comparison
from hubeval.derive.ensembling import learnt_by, members_of, plan
from hubeval.derive.inputs import derived_inputs, input_selection
from hubeval.derive.partitions import Partition, partitions
from hubeval.derive.recipes import TREND_REMARK
from hubeval.derive.saving import Stager, check_names, counted, save_derived, tell, up_to_date
from hubeval.derive.training import TrainingData
from hubeval.errors import DataError, UsageError, some
from hubeval.models.ensembles.ensembler import Ensembler, Plan
from hubeval.models.ensembles.methods import ensemble_method
from hubeval.notices import note
from hubeval.options.choices import ENSEMBLES
from hubeval.options.derive import EnsembleOptions
from hubeval.output.result import Result
from hubeval.parallel.workers import map_partitions
from hubeval.query.baseline import choose_ensemble
from hubeval.query.selection import Selection
from hubeval.schema.columns import DATES
from hubeval.store.manifest import Derivation, Part
from hubeval.store.store import reading, writing
from hubeval.store.tables import scan_forecasts, with_defaults
from hubeval.wording.recorded import uncoded

_REASONS = {
    "members": "Left out {} that had fewer members than --min-members.",
    "shape": "Left out {} of members that lack some of the levels or categories that most others gave.",
    "negative": "Left out {} of members with a negative value, which has no log.",
    "observations": "Left out {} of members whose observations of one target differ.",
    "untrained": "With too little history for weights, {} gave all members the same weight.",
    "short_history": "With too little history to learn from, {} stayed as combined, and had no recalibration.",
}


def ensemble(options: EnsembleOptions) -> Result:
    method = options.methods[0]
    name = options.name or f"ensemble-{method}"
    with (reading if options.compare else writing)(options.store) as store:
        uses = derived_inputs(store, options, options.include, [name], ["hub"])
        if options.compare:
            return _compare(input_selection(store, options, uses), options, uses)
        check_names(store, [name], uses)
        if source := up_to_date(store, "ensemble", options, uses):
            return tell(source, fresh=False)
        selection, truth = input_selection(store, options, uses), TrainingData(store, options)
        kinds, members = _output_types(selection, method), members_of(selection, options, uses)
        tasks = _tasks(selection, options, truth, kinds, members, [method])
        remarks = _remarks(options, truth)
        done = map_partitions(partial(_combine, Stager.of(store), name), tasks, "Combining", options.scheduler)
        parts = [part for made, _, _ in done for part in made]
        notes = counted(sum((counts for _, counts, _ in done), Counter()), _REASONS)
        if not parts:
            raise DataError(f"the ensemble has no forecast. {' '.join(notes)} Its members: {some(sorted(members))}.")
        table = _table([sizes for made, _, sizes in done if made])
        made = Derivation("ensemble", table=table.to_dict(as_series=False), notes=[*map(uncoded, remarks + notes)])
        source = save_derived(store, options, parts, made, uses)
    return tell(source, fresh=True)


def _compare(selection: Selection, options: EnsembleOptions, uses: Sequence[str]) -> Result:
    store, kinds = selection.store, selection.output_types
    if "quantile" not in kinds:
        raise DataError(f"--compare judges quantile forecasts, and the chosen ones are {some(kinds)} forecasts.")
    if missing := [name for name in DATES if name not in selection.unit]:
        raise DataError(f"the forecasts have no {missing[0]}, which --compare needs. Ingest them with --column.")
    if others := [kind for kind in kinds if kind != "quantile"]:
        note(f"--compare judges quantile forecasts, and leaves out {some(others, 8)} forecasts.")
    if options.by:
        note("--by makes the methods learn separate weights, and does not split the table. For a part, use --where.")
    truth, members = TrainingData(store, options), members_of(selection, options, uses)
    own = choose_ensemble(store, options.ensemble, {model for source in store.ingested for model in source.models})
    tasks: list[Task] = []
    for each, plans in _tasks(selection, options, truth, ["quantile"], members, [*options.methods, FALLBACK]):
        parts = [
            p for p in store.parts if (p.output_type, p.target_type) == ("quantile", each.target) and own in p.models
        ]
        theirs = with_defaults(store, scan_forecasts(store, parts)).filter(pl.col("model") == own) if parts else None
        tasks.append((each, plans, theirs))
    for remark in _remarks(options, truth):
        note(remark)
    return comparison(tasks, own, truth.offset, options.scheduler)


def _output_types(selection: Selection, method: str) -> list[str]:
    present = selection.output_types
    kinds = [kind for kind in present if kind in ensemble_method(method).output_types]
    if others := [kind for kind in present if kind not in kinds]:
        able = [name for name in ENSEMBLES if others[0] in ensemble_method(name).output_types]
        text = f"--method {method} does not apply to {some(others, 8)} forecasts"
        if not kinds:
            raise UsageError(f"{text}. Choose from: {some(able, 10)}.")
        note(f"{text}, which are left out.")
    return kinds


def _tasks(
    selection: Selection,
    options: EnsembleOptions,
    truth: TrainingData,
    kinds: Sequence[str],
    members: set[str],
    methods: Sequence[str],
) -> list[tuple[Partition, dict[str, Plan]]]:
    apart = learnt_by(selection, options) if options.trained else ["forecast_date", "location"]
    if options.trained:  # The medians and ensembles of the past must be of the same models as the chosen ones.
        named = [str(each) for each in selection.conditions if each.column == "model"]
        members = set(pl.DataFrame({"model": sorted(members)}).filter(selection.satisfying(named))["model"])
    if any(ensemble_method(method).recalibrated for method in methods):  # It learns across all their targets.
        apart = [name for name in apart if name not in ("location", "horizon")]
    tasks, planned = [], cache(partial(plan, selection, options, truth))
    for each in partitions(selection, kinds, members, apart, learning=options.trained, local=not options.scheduler):
        plans = {method: planned(method, each.target, each.columns) for method in methods}
        tasks.append((replace(each, deadline=[truth.deadline(each.target)]) if options.trained else each, plans))
    if not tasks:
        raise selection.empty()
    return tasks


def _remarks(options: EnsembleOptions, truth: TrainingData) -> list[str]:
    return truth.remarks() + [TREND_REMARK] * ("auto" in options.methods and options.trend) if options.trained else []


def _combine(
    stager: Stager, name: str, task: tuple[Partition, dict[str, Plan]]
) -> tuple[list[Part], Counter[str], pl.DataFrame]:
    (ensembler,) = map(Ensembler, task[1].values())
    for forecasts in task[0].in_rounds():
        ensembler.add(forecasts)
    made, counts = ensembler.finish()
    if made.is_empty():
        return [], counts, made
    counts["untrained"] = int(made["_untrained"].sum())
    sizes = made.group_by("output_type", "target_type", "_members").len()
    return stager(made.with_columns(model=pl.lit(name))), counts, sizes


def _table(sizes: Sequence[pl.DataFrame]) -> pl.DataFrame:
    groups, members = ("output_type", "target_type"), pl.col("_members")
    rows = pl.concat(sizes).group_by(groups)
    return rows.agg(forecasts=pl.sum("len"), min_members=members.min(), max_members=members.max()).sort(groups)
