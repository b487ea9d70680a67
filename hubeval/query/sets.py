"""Selecting forecasts, which may be by a saved set.

A set is the options that choose it: when the data has changed, it is chosen again.
"""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from hubeval.compare.complete import Choice, complete_forecasts, covering_forecasts, largest_forecasts
from hubeval.compare.timeline import date_column
from hubeval.errors import DataError, UsageError, some, suggest
from hubeval.notices import say
from hubeval.options.base import build, plain
from hubeval.options.compare import CompleteSetOptions
from hubeval.options.shared import SelectOptions
from hubeval.query.aliases import aliases, standard_condition, with_standard_names
from hubeval.query.selection import Selection
from hubeval.schema.conditions import Condition
from hubeval.schema.frames import has_truth
from hubeval.store.manifest import SavedSet, models_in
from hubeval.store.store import Store
from hubeval.store.tables import read_stored, scan_forecasts, stage_table, with_defaults
from hubeval.wording.findings import query as findings
from hubeval.wording.staleness import BECAUSE


def select(store: Store, options: SelectOptions, *, by: Sequence[str] = (), derived: bool = True) -> Selection:
    """Every step that reads the store starts here. `by` is what it will group by."""
    options = with_standard_names(store, options)
    if derived:
        _report_stale_models(store, options)
    selection = Selection.of(store, options, by, derived)
    if not options.set:
        return selection
    output_type, members = _members(store, options.set, selection.derived_models)
    selection.note_set(set_conditions(store, options.set))
    return replace(selection, parts=selection.parts_of([output_type]), members=members)


def set_conditions(store: Store, name: str | None) -> list[Condition]:
    """Those of a saved set, and of the sets that it was chosen from."""
    names = aliases(store)
    return [standard_condition(text, names) for recipe in store.set_recipes(name) for text in recipe.get("where", ())]


def _report_stale_models(store: Store, options: SelectOptions) -> None:
    """It is an error to ask for one by name. The others are left out with a warning."""
    # A derived model that was sent to the hub under its own name has given that name up.
    named = {*options.named("model"), getattr(options, "baseline", "")} - models_in(store.ingested_parts)
    by_cause = store.stale_models
    for cause, stale in by_cause.items():
        if asked := sorted(named & set(stale)):
            raise DataError(
                f"these derived models are stale, because {BECAUSE[cause]}: {some(asked)}. "
                "Make them again (`hubeval status` shows the commands), or remove them with `hubeval remove`."
            )
    for cause, stale in by_cause.items():
        say(findings.stale_models_excluded(stale, cause))


def choose(store: Store, options: CompleteSetOptions) -> tuple[str, Choice]:
    """The output type of the set, and its forecasts, which are among the ingested models'."""
    selection = select(store, _within_dates(store, options), derived=False).main_type()
    if len(selection.output_types) > 1:
        raise UsageError("a set holds forecasts of one output type. Choose one with --where output_type=NAME.")
    (output_type,) = selection.output_types
    # Only quantile and cdf forecasts must agree in their levels. Others must agree in how many values they have.
    level_set = pl.col("levels").hash() if output_type in ("quantile", "cdf") else pl.col("n_levels")
    keys = ["model", "output_type", *selection.unit]
    forecasts = selection.forecasts().filter(has_truth()).select(*keys, "n_levels", _levels=level_set).collect()
    if forecasts.is_empty():
        raise selection.nothing_scored()
    choice = _apply_rule(forecasts, selection.unit, options)
    if choice.forecasts.is_empty():
        step = choice.steps.filter(pl.col("forecasts") == 0)["step"][0]
        raise DataError(
            f'the set {options.name} is empty after the step "{step}". Loosen the options, or choose other dates.'
        )
    lost_targets = set(forecasts["target_type"].unique()) - set(choice.forecasts["target_type"].unique())
    if lost_targets:
        say(findings.set_lacks_targets(options.name, sorted(lost_targets)))
    return output_type, Choice(choice.forecasts.select(keys).sort(keys), choice.steps)


def _within_dates(store: Store, options: CompleteSetOptions) -> CompleteSetOptions:
    """With `--from` and `--to` among the conditions."""
    dated_by = date_column(store.unit)
    if not dated_by and (options.from_ or options.to):
        raise UsageError("these forecasts have no dates. Leave out --from and --to.")
    where = list(options.where)
    if options.from_:
        where.append(f"{dated_by}>={options.from_}")
    if options.to:
        where.append(f"{dated_by}<={options.to}")
    return build(CompleteSetOptions, plain(options) | {"where": where})


def _apply_rule(forecasts: pl.DataFrame, unit: Sequence[str], options: CompleteSetOptions) -> Choice:
    if options.min_coverage is not None:
        return covering_forecasts(forecasts, unit, options.min_coverage, options.per_location)
    if options.largest:
        return largest_forecasts(forecasts, unit, options.min_locations)
    return complete_forecasts(forecasts, unit, options.min_locations, options.per_location, options.across_targets)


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
        output_type, choice = choose(store, options)
        forecasts = choice.forecasts
        say(findings.set_chosen_again(name, forecasts.height, saved.rows))
        with store.try_writing() as writable:
            if writable:
                save(store, options, output_type, forecasts)
    else:
        output_type = saved.output_type
        forecasts = read_stored(store.folder, saved.file)
    if derived_models:
        forecasts = pl.concat([forecasts, _derived_members(store, saved, forecasts)])
    return output_type, forecasts


def _derived_members(store: Store, saved: SavedSet, members: pl.DataFrame) -> pl.DataFrame:
    """A derived model joins a set wherever it has as many of the set's tasks as the least complete member."""
    unit = [name for name in members.columns if name != "model"]
    within = ["target_type"]
    if saved.options.get("per-location") and "location" in unit:
        within.append("location")
    parts = [part for source in store.current if source.kind == "derived" for part in source.parts]
    derived = pl.concat([scan_forecasts(store, parts), members.clear().lazy()], how="diagonal")
    candidates = with_defaults(store, derived).select(members.columns).collect()
    candidates = candidates.join(members, on=unit, how="semi", nulls_equal=True)
    least = members.group_by("model", *within).len().group_by(within).agg(_least=pl.col("len").min())
    candidates = candidates.join(least, on=within, nulls_equal=True)
    joining = candidates.filter(pl.len().over("model", *within) >= pl.col("_least")).drop("_least")
    excluded_models = set(candidates["model"]) - set(joining["model"])
    if excluded_models:
        say(findings.derived_models_outside_set(sorted(excluded_models)))
    return joining
