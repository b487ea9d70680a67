"""Selecting forecasts, which may be by a saved set.

A set is the options that choose it: when the data has changed, it is chosen again.
"""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from hubeval.compare.complete import Choice, complete_forecasts, covering_forecasts, largest_forecasts
from hubeval.compare.timeline import date_column
from hubeval.errors import DataError, UsageError, some, suggest
from hubeval.notices import note, warn
from hubeval.options.base import build, plain
from hubeval.options.compare import CompleteSetOptions
from hubeval.options.shared import SelectOptions
from hubeval.query.aliases import with_standard_names
from hubeval.query.selection import Selection
from hubeval.schema.frames import has_truth
from hubeval.store.manifest import SavedSet
from hubeval.store.store import Store
from hubeval.store.tables import read_stored, scan_forecasts, stage_table, with_defaults


def select(store: Store, options: SelectOptions, *, by: Sequence[str] = (), derived: bool = True) -> Selection:
    """Every step that reads the store starts here. `by` is what it will group by."""
    options = with_standard_names(store, options)
    if derived and (stale := [model for source in store.stale for model in source.models]):
        remedy = "Make them again (`hubeval status` shows the commands), or remove them with `hubeval remove`."
        if asked := sorted({*options.named("model"), getattr(options, "baseline", "")} & set(stale)):
            raise DataError(f"these derived models are stale, because the data has changed: {some(asked)}. {remedy}")
        warn(f"these derived models are stale and left out, because the data has changed: {some(stale)}. {remedy}")
    selection = Selection.of(store, options, by, derived)
    if not options.set:
        return selection
    kind, members = _members(store, options.set, selection.derived_models)
    return replace(selection, parts=selection.parts_of([kind]), members=members)


def choose(store: Store, options: CompleteSetOptions) -> tuple[str, Choice]:
    """The output type of the set, and its forecasts, which are among the ingested models'."""
    dated = date_column(store.unit)
    if not dated and (options.from_ or options.to):
        raise UsageError("these forecasts have no dates. Leave out --from and --to.")
    dates = [f"{dated}{sign}{day}" for sign, day in ((">=", options.from_), ("<=", options.to)) if day]
    narrowed = build(CompleteSetOptions, plain(options) | {"where": [*options.where, *dates]})
    selection = select(store, narrowed, derived=False).main_type()
    kinds = selection.output_types
    if len(kinds) > 1:
        raise UsageError("a set holds forecasts of one output type. Choose one with --where output_type=NAME.")
    # Only quantile and cdf forecasts must agree in their levels. Others must agree in how many values they have.
    level_set = pl.col("levels").hash() if kinds[0] in ("quantile", "cdf") else pl.col("n_levels")
    keys = ["model", "output_type", *selection.unit]
    forecasts = selection.forecasts().filter(has_truth()).select(*keys, "n_levels", _levels=level_set).collect()
    if forecasts.is_empty():
        raise selection.nothing_scored()
    if options.min_coverage is not None:
        choice = covering_forecasts(forecasts, selection.unit, options.min_coverage, options.per_location)
    elif options.largest:
        choice = largest_forecasts(forecasts, selection.unit, options.min_locations)
    else:
        choice = complete_forecasts(
            forecasts, selection.unit, options.min_locations, options.per_location, options.across_targets
        )
    if choice.forecasts.is_empty():
        step = choice.steps.filter(pl.col("forecasts") == 0)["step"][0]
        raise DataError(
            f'the set {options.name} is empty after the step "{step}". Loosen the options, or choose other dates.'
        )
    if lost := sorted(set(forecasts["target_type"].unique()) - set(choice.forecasts["target_type"].unique())):
        warn(f"the set {options.name} holds no forecast of {some(lost)}, because none passes every step.")
    return kinds[0], Choice(choice.forecasts.select(keys).sort(keys), choice.steps)


def save(store: Store, options: CompleteSetOptions, output_type: str, forecasts: pl.DataFrame) -> None:
    recipe = plain(options, ("store", "output"))
    file = stage_table(store.folder, forecasts, "sets")
    store.manifest.sets[options.name] = SavedSet(recipe, file, "", output_type, forecasts.height)
    store.manifest.sets[options.name].inputs = store.inputs(saved_set=options.name)


def is_stale(store: Store, name: str) -> bool:
    return not store.has_current_set(name) or _moves_with_today(store, name)


def _moves_with_today(store: Store, name: str) -> bool:
    options = store.manifest.sets[name].options
    parent = options.get("set")
    return "today" in str(options.get("where")) or (parent in store.manifest.sets and _moves_with_today(store, parent))


def _members(store: Store, name: str, derived_models: Sequence[str]) -> tuple[str, pl.DataFrame]:
    """The set's output type, and the keys of its forecasts."""
    if name not in store.manifest.sets:
        remedy = suggest(name, store.manifest.sets) if store.manifest.sets else "Save one with `hubeval complete-set`."
        raise UsageError(f"--set {name}: the store has no such set. {remedy}")
    saved = store.manifest.sets[name]
    if is_stale(store, name):
        options = build(CompleteSetOptions, saved.options)
        kind, choice = choose(store, options)
        forecasts = choice.forecasts
        note(f"The set {name} was stale, and is chosen again: {forecasts.height:,} forecasts ({saved.rows:,} before).")
        with store.try_writing() as writable:
            if writable:
                save(store, options, kind, forecasts)
    else:
        kind, forecasts = saved.output_type, read_stored(store.folder, saved.file)
    if derived_models:
        forecasts = pl.concat([forecasts, _derived_members(store, saved, forecasts)])
    return kind, forecasts


def _derived_members(store: Store, saved: SavedSet, members: pl.DataFrame) -> pl.DataFrame:
    """A derived model joins a set wherever it has as many of the set's targets as the least complete member."""
    unit = [name for name in members.columns if name != "model"]
    within = ["target_type", *(["location"] if saved.options.get("per-location") and "location" in unit else [])]
    parts = [part for source in store.current if source.kind == "derived" for part in source.parts]
    derived = pl.concat([scan_forecasts(store, parts), members.clear().lazy()], how="diagonal")
    made = with_defaults(store, derived).select(members.columns).collect()
    made = made.join(members, on=unit, how="semi", nulls_equal=True)
    least = members.group_by("model", *within).len().group_by(within).agg(_least=pl.col("len").min())
    made = made.join(least, on=within, nulls_equal=True)
    joining = made.filter(pl.len().over("model", *within) >= pl.col("_least")).drop("_least")
    if absent := sorted(set(made["model"]) - set(joining["model"])):
        note(f"Derived models that lack some of the set's forecasts are left out: {some(absent)}.")
    return joining
