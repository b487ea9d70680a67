"""`backtest`: forecasts of simple models, each from the observations before its date."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import polars as pl

from hubeval.derive.inputs import NothingToMakeError, nothing_chosen, refuse_hindsight
from hubeval.derive.orphans import deriving
from hubeval.derive.saving import Stager, check_names, save_derived, up_to_date
from hubeval.derive.training import TrainingData
from hubeval.errors import UsageError, some, suggest
from hubeval.models.baselines.backtest import (
    MOST_SILENT_WEEKS,
    Fitting,
    Schedule,
    forecast,
    series_model,
    weekly_series,
)
from hubeval.models.history import codes
from hubeval.options.derive import BacktestOptions
from hubeval.output.derived import derived_account
from hubeval.output.result import Result
from hubeval.parallel.processes import Processes
from hubeval.parallel.workers import map_partitions
from hubeval.query.chosen_observations import observation_columns, observation_filter
from hubeval.query.selection import Selection
from hubeval.query.sets import select
from hubeval.schema.columns import DATES, POINT_TYPES
from hubeval.schema.findings import Finding
from hubeval.schema.observations import series_columns
from hubeval.scoring.convert import HUB_LEVELS
from hubeval.store.manifest import Derivation, Part
from hubeval.store.store import Store
from hubeval.wording.findings import derived as findings

# About how many forecasts a partition makes. A series is never split.
PARTITION_FORECASTS = 40_000
# Fewer do not repay the start of worker processes.
MANY_FORECASTS = 150_000


class _TargetTasks(NamedTuple):
    """What to forecast of one target, from which observations, and at which levels."""

    target: str
    tasks: pl.DataFrame
    observations: pl.DataFrame
    levels: list[float]


class _BacktestJob(NamedTuple):
    tasks: pl.DataFrame
    observations: pl.DataFrame
    fitting: Fitting


class _StagedBacktest(NamedTuple):
    parts: list[Part]
    # By the model's name, the tasks for which it had too few observations.
    skipped: Counter[str]


def backtest(options: BacktestOptions) -> Result:
    with deriving("backtest", options) as store:
        refuse_hindsight(store, options)
        if source := up_to_date(store, "backtest", options):
            return derived_account(source, fresh=False)
        parts, derivation = _make(store, options)
        source = save_derived(store, options, parts, derivation)
    return derived_account(source, fresh=True)


def _make(store: Store, options: BacktestOptions) -> tuple[list[Part], Derivation]:
    truth = TrainingData(store, options)
    names = _model_names(store, options)
    if truth.table.is_empty():
        raise NothingToMakeError("the store holds no dated observations. Add some with `hubeval ingest --truth FILE`.")
    has_hub = any(set(DATES) <= set(part.columns) for source in store.ingested for part in source.parts)
    jobs, notes = _jobs(truth, options, names, has_hub)
    assumptions = truth.findings() if has_hub or options.as_known else []
    if not jobs:
        raise _nothing_due(store, truth, has_hub, notes)

    n_tasks = sum(job.tasks.height for job in jobs)
    with Processes(__name__, options.jobs) as processes:
        if n_tasks * len(names) > MANY_FORECASTS and not options.scheduler:
            processes.start_for(len(jobs))
        staged = map_partitions(partial(_forecast, Stager.of(store)), jobs, "Backtesting", options.scheduler, processes)
    parts = [part for outcome in staged for part in outcome.parts]
    skipped = sum((outcome.skipped for outcome in staged), Counter[str]())

    weeks_needed = {method: series_model(method).least for method, name in names.items() if skipped[name]}
    if not parts:
        needs = ", ".join(f"{method} {weeks}" for method, weeks in weeks_needed.items())
        raise NothingToMakeError(
            f"no forecast could be made: there are too few weeks of observations ({needs} are needed), or none in the "
            f"last {MOST_SILENT_WEEKS} weeks. Try a later --from, or a longer --window."
        )
    if skipped:
        methods, weeks = list(weeks_needed), list(weeks_needed.values())
        notes.append(findings.backtest_short_history(skipped.total(), methods, weeks, MOST_SILENT_WEEKS))
    rows = [(name, n_tasks - skipped[name], skipped[name]) for name in sorted(names.values())]
    table = pl.DataFrame(rows, ["model", "targets", "skipped"], orient="row")
    return parts, Derivation("backtest", table=table.to_dict(as_series=False), notes=assumptions + notes)


def _model_names(store: Store, options: BacktestOptions) -> dict[str, str]:
    """For each method, the name that its forecasts get."""
    others = [source for source in store.manifest.sources if source.derivation.step != "backtest"]
    taken = {model for source in others for model in source.models}
    names = {}
    for method in options.model:
        name = method + (options.suffix or "")
        names[method] = f"{name}+backtest" if name in taken else name
    check_names(store, list(names.values()))
    return names


def _jobs(
    truth: TrainingData, options: BacktestOptions, names: Mapping[str, str], has_hub: bool
) -> tuple[list[_BacktestJob], list[Finding]]:
    """The work to do, and findings about the observations that were left out or changed."""
    schedule = Schedule(options.from_, options.to, options.step, options.horizons)
    tasks_by_target = _tasks_of_hub if has_hub else _tasks_from_truth
    jobs: list[_BacktestJob] = []
    notes: list[Finding] = []
    for target, tasks, observations, levels in tasks_by_target(truth, schedule, notes):
        fitting = Fitting(names, levels, options.transform, truth.offset, truth.bounds(target), options.window)
        jobs += _split_by_series(tasks, observations, fitting)
        n_negative = int((observations["observed"] < 0).sum())
        if n_negative and options.transform != "none":
            notes.append(findings.backtest_negative_observations(target, n_negative))
    return jobs, notes


def _tasks_of_hub(truth: TrainingData, schedule: Schedule, notes: list[Finding]) -> Iterator[_TargetTasks]:
    """The tasks that the hub's models forecast, at the levels that most of them gave."""
    selection = select(truth.store, truth.options, derived=False)
    numeric_types = [name for name in selection.output_types if name in ("quantile", "sample", *POINT_TYPES)]
    numeric = replace(selection, parts=selection.parts_of(numeric_types))
    hub_tasks = numeric.forecasts().select(selection.unit).drop_nulls(DATES).unique().collect()
    if hub_tasks.is_empty():
        raise nothing_chosen(selection)
    by_target = schedule.due_among(hub_tasks).partition_by("target_type", as_dict=True)
    for (target,), tasks in sorted(by_target.items()):
        columns = [column.name for column in tasks if not column.is_null().all()]
        observations = _weekly_only(truth.of(target, columns), target, notes)
        tasks = tasks.with_columns(truth.deadline(target))
        if observations.height:
            yield _TargetTasks(target, tasks, observations, _commonest_levels(selection, target))


def _commonest_levels(selection: Selection, target: str) -> list[float]:
    parts = [part for part in selection.parts_of(["quantile"]) if part.target_type == target]
    counts = selection.forecasts_in(parts).group_by("levels").len().collect(engine="streaming")
    if counts.is_empty():
        return list(HUB_LEVELS)
    _, levels = max(counts.select("len", "levels").rows())
    return levels


def _tasks_from_truth(truth: TrainingData, schedule: Schedule, notes: list[Finding]) -> Iterator[_TargetTasks]:
    """Where the store holds no hub: tasks for each series of observations that --where chooses."""
    options = truth.options
    if options.set or options.excludes:
        raise UsageError(
            "--set, --settled and the anomaly options choose among a hub's forecasts, and there are none. Use --where."
        )
    filters = _series_filters(truth)
    chosen = truth.table.filter(True, *(condition for _, condition in filters))
    for target in chosen["target_type"].unique().sort():
        # With no hub there is no deadline to keep, unless one is asked for.
        observations = truth.of(target) if options.as_known else truth.latest(target)
        conditions = [condition for column, condition in filters if column in observations]
        observations = _weekly_only(observations.filter(True, *conditions), target, notes)
        if observations.is_empty():
            continue
        tasks = schedule.tasks_from(observations)
        if tasks.height:
            yield _TargetTasks(target, tasks.with_columns(truth.deadline(target)), observations, list(HUB_LEVELS))


def _series_filters(truth: TrainingData) -> list[tuple[str, pl.Expr]]:
    """Each condition of --where: the column of observations that it needs, and its filter."""
    columns = observation_columns(truth.store, series_columns(truth.table))
    filters = []
    for condition in truth.options.conditions():
        if condition.column not in columns:
            raise UsageError(
                f"--where {condition}: with no hub, --where only chooses series of observations. For dates, use "
                f"--from, --to and --horizons. {suggest(condition.column, columns)}"
            )
        column = condition.column if condition.column in truth.table else "location"
        filters.append((column, observation_filter(truth.store, truth.table, condition)))
    return filters


def _weekly_only(observations: pl.DataFrame, target: str, notes: list[Finding]) -> pl.DataFrame:
    is_weekly = weekly_series(observations)
    n_others = observations.filter(~is_weekly).select(series_columns(observations)).n_unique()
    if n_others:
        notes.append(findings.backtest_series_not_weekly(target, n_others))
    elif observations.is_empty():
        notes.append(findings.backtest_no_observations(target))
    return observations.filter(is_weekly)


def _split_by_series(tasks: pl.DataFrame, observations: pl.DataFrame, fitting: Fitting) -> Iterator[_BacktestJob]:
    keys = series_columns(observations)
    series = pl.Series(codes(tasks, keys))
    n_forecasts = tasks.height * len(fitting.names)
    series_per_job = max(PARTITION_FORECASTS * series.n_unique() // n_forecasts, 1)
    pieces = tasks.with_columns(_part=series // series_per_job).partition_by("_part", as_dict=True)
    for _, piece in sorted(pieces.items()):
        yield _BacktestJob(piece, observations.join(piece, on=keys, how="semi", nulls_equal=True), fitting)


def _forecast(stage: Stager, job: _BacktestJob) -> _StagedBacktest:
    forecasts, skipped = forecast(job.tasks, job.observations, job.fitting)
    return _StagedBacktest(stage(forecasts), skipped)


def _nothing_due(store: Store, truth: TrainingData, has_hub: bool, notes: Sequence[Finding]) -> NothingToMakeError:
    if notes:
        return NothingToMakeError(f"there is no weekly series to forecast. {some(notes, 3)}")
    if has_hub:
        dates = [day for source in store.ingested for part in source.parts for day in part.forecast_dates]
        span = f"the hub's forecast dates run from {min(dates)} to {max(dates)}"
    else:
        dates = truth.table["target_end_date"].cast(pl.String).to_list()
        span = f"the observations run from {min(dates)} to {max(dates)}"
    return NothingToMakeError(
        f"no window ends between --from and --to: {span}. Choose other dates, or loosen --where or --horizons."
    )
