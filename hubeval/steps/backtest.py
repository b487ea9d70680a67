"""`backtest`: forecasts of simple models, each from the observations before its date."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pkgutil import resolve_name

import polars as pl

from hubeval.derive.saving import Stager, check_names, save_derived, tell, up_to_date
from hubeval.derive.training import TrainingData
from hubeval.errors import DataError, UsageError, some, suggest
from hubeval.models.baselines.backtest import MOST_SILENT_WEEKS, Fitting, Schedule, forecast, weekly_series
from hubeval.models.history import codes
from hubeval.models.truth_versions import series_columns
from hubeval.notices import count
from hubeval.options.choices import BASELINES
from hubeval.options.derive import BacktestOptions
from hubeval.output.result import Result
from hubeval.parallel.processes import Processes
from hubeval.parallel.workers import map_partitions
from hubeval.query.chosen_observations import observation_columns, observation_filter
from hubeval.query.sets import select
from hubeval.schema.columns import DATES, POINT_TYPES
from hubeval.scoring.convert import HUB_LEVELS
from hubeval.store.manifest import Derivation, Part
from hubeval.store.store import Store, writing
from hubeval.wording.recorded import uncoded

# About how many forecasts a partition makes. A series is never split.
PARTITION_FORECASTS = 40_000
# Fewer do not repay the start of worker processes.
MANY_FORECASTS = 150_000

Task = tuple[pl.DataFrame, pl.DataFrame, Fitting]
# A target type's targets, its observations, and the levels to give.
Plan = tuple[pl.DataFrame, pl.DataFrame, list[float]]


def backtest(options: BacktestOptions) -> Result:
    with writing(options.store) as store:
        if source := up_to_date(store, "backtest", options):
            return tell(source, fresh=False)
        truth, names = TrainingData(store, options), _names(store, options)
        if truth.table.is_empty():
            raise DataError("the store holds no dated observations. Add some with `hubeval ingest --truth FILE`.")
        schedule = Schedule(options.from_, options.to, options.step, options.horizons)
        in_hub = any(set(DATES) <= set(part.columns) for source in store.ingested for part in source.parts)
        tasks: list[Task] = []
        notes: list[str] = []
        for targets, observed, levels in (_beside_hub if in_hub else _alone)(truth, schedule, notes):
            bounds = truth.bounds(targets["target_type"][0])
            how = Fitting(names, levels, options.transform, truth.offset, bounds, options.window)
            tasks += _split(targets, observed, how)
            if options.transform != "none" and (negative := int((observed["observed"] < 0).sum())):
                notes.append(f"{targets['target_type'][0]}: treated {count(negative, 'negative observation')} as 0.")
        remarks = truth.remarks() if in_hub or options.as_known else []
        if not tasks:
            raise _nothing_due(store, truth, in_hub, notes)
        asked, work = sum(task[0].height for task in tasks), partial(_forecast, Stager.of(store))
        with Processes(__name__, options.jobs) as processes:
            if asked * len(names) > MANY_FORECASTS and not options.scheduler:
                processes.start_for(len(tasks))
            done = map_partitions(work, tasks, "Backtesting", options.scheduler, processes)
        lacking = sum((counts for _, counts in done), Counter[str]())
        needs = ", ".join(f"{m} {resolve_name(BASELINES[m]).least}" for m, name in names.items() if lacking[name])
        why = f"too few weeks of observations ({needs} are needed), or none in the last {MOST_SILENT_WEEKS} weeks"
        if not (parts := [part for made, _ in done for part in made]):
            raise DataError(f"no forecast could be made: there are {why}. Try a later --from, or a longer --window.")
        notes += [f"Skipped {count(lacking.total(), 'forecast')} with {why}."] if lacking else []
        rows = [(name, asked - lacking[name], lacking[name]) for name in names.values()]
        table = pl.DataFrame(sorted(rows), ["model", "targets", "skipped"], orient="row")
        made = Derivation("backtest", table=table.to_dict(as_series=False), notes=[*map(uncoded, remarks + notes)])
        source = save_derived(store, options, parts, made)
    return tell(source, fresh=True)


def _names(store: Store, options: BacktestOptions) -> dict[str, str]:
    taken = {m for source in store.manifest.sources if source.derivation.step != "backtest" for m in source.models}
    names: dict[str, str] = {model: model + (options.suffix or "") for model in options.model}
    names = {model: f"{name}+backtest" if name in taken else name for model, name in names.items()}
    check_names(store, list(names.values()))
    return names


def _beside_hub(truth: TrainingData, schedule: Schedule, notes: list[str]) -> Iterator[Plan]:
    """The targets that the hub's models forecast, at the levels that most of them gave."""
    selection = select(truth.store, truth.options, derived=False)
    kinds = [kind for kind in selection.output_types if kind in ("quantile", "sample", *POINT_TYPES)]
    numeric = replace(selection, parts=selection.parts_of(kinds))
    asked = numeric.forecasts().select(selection.unit).drop_nulls(DATES).unique().collect()
    if asked.is_empty():
        raise selection.empty()
    for (target,), targets in sorted(schedule.hub_targets(asked).partition_by("target_type", as_dict=True).items()):
        observed = _weekly(truth.of(target, [s.name for s in targets if not s.is_null().all()]), target, notes)
        targets = targets.with_columns(truth.deadline(target))
        if observed.height:
            parts = [part for part in selection.parts_of(["quantile"]) if part.target_type == target]
            sets = selection.forecasts_in(parts).group_by("levels").len().collect(engine="streaming").rows()
            yield targets, observed, max(sets, key=lambda row: row[::-1])[0] if sets else list(HUB_LEVELS)


def _alone(truth: TrainingData, schedule: Schedule, notes: list[str]) -> Iterator[Plan]:
    options, table = truth.options, truth.table
    if options.set or options.excludes:
        raise UsageError(
            "--set, --settled and the anomaly options choose among a hub's forecasts, and there are none. Use --where."
        )
    keys, filters = observation_columns(truth.store, series_columns(table)), []
    for condition in options.conditions():
        if condition.column not in keys:
            raise UsageError(
                f"--where {condition}: with no hub, --where only chooses series of observations. For dates, use "
                f"--from, --to and --horizons. {suggest(condition.column, keys)}"
            )
        name = condition.column if condition.column in table else "location"
        filters.append((name, observation_filter(truth.store, table, condition)))
    for target in table.filter(True, *(expr for _, expr in filters))["target_type"].unique().sort():
        # With no hub there is no deadline to keep, unless one is asked for.
        observed = truth.of(target) if options.as_known else truth.latest(target)
        observed = _weekly(observed.filter(True, *(expr for name, expr in filters if name in observed)), target, notes)
        if observed.height and (targets := schedule.own_targets(observed)).height:
            yield targets.with_columns(truth.deadline(target)), observed, list(HUB_LEVELS)


def _weekly(observed: pl.DataFrame, target: str, notes: list[str]) -> pl.DataFrame:
    others = observed.filter(~weekly_series(observed)).select(series_columns(observed)).n_unique()
    if others:
        notes.append(f"{target}: left out {count(others, 'series', 'series')} whose dates are not whole weeks apart.")
    elif observed.is_empty():
        notes.append(f"{target}: left out, because it has no observations.")
    return observed.filter(weekly_series(observed))


def _split(targets: pl.DataFrame, observed: pl.DataFrame, how: Fitting) -> Iterator[Task]:
    keys = series_columns(observed)
    series = pl.Series(codes(targets, keys))
    at_once = max(PARTITION_FORECASTS * series.n_unique() // (targets.height * len(how.names)), 1)
    for _, own in sorted(targets.with_columns(_part=series // at_once).partition_by("_part", as_dict=True).items()):
        yield own, observed.join(own, on=keys, how="semi", nulls_equal=True), how


def _forecast(stager: Stager, task: Task) -> tuple[list[Part], Counter[str]]:
    made, lacking = forecast(*task)
    return stager(made), lacking


def _nothing_due(store: Store, truth: TrainingData, in_hub: bool, notes: list[str]) -> DataError:
    if notes:
        return DataError(f"there is no weekly series to forecast. {some(notes, 3)}")
    hub = [day for source in store.ingested for part in source.parts for day in part.forecast_dates]
    dates = hub if in_hub else truth.table["target_end_date"].cast(pl.String).to_list()
    what = "hub's forecast dates" if in_hub else "observations"
    return DataError(
        f"no window ends between --from and --to: the {what} run from {min(dates)} to {max(dates)}. "
        "Choose other dates, or loosen --where or --horizons."
    )
