"""`backtest`: forecasts of simple models, each from the observations before its date."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import polars as pl

from hubeval.derive.backtest_tasks import TargetTasks, tasks_from_truth, tasks_of_hub, tasks_of_round
from hubeval.derive.inputs import NothingToMakeError, refuse_hindsight
from hubeval.derive.one_round import AskedRound, RoundData
from hubeval.derive.orphans import deriving
from hubeval.derive.saving import Stager, check_names, save_derived, up_to_date
from hubeval.derive.training import TrainingData
from hubeval.errors import some
from hubeval.models.baselines.backtest import (
    MOST_SILENT_WEEKS,
    Fitting,
    Schedule,
    forecast,
    series_model,
)
from hubeval.models.history import codes
from hubeval.options.derive import BacktestOptions
from hubeval.output.derived import derived_account
from hubeval.output.result import Result
from hubeval.parallel.processes import Processes
from hubeval.parallel.workers import map_partitions
from hubeval.schema.columns import DATES
from hubeval.schema.findings import Finding
from hubeval.schema.observations import series_columns
from hubeval.store.manifest import Derivation, Part
from hubeval.store.store import Store
from hubeval.wording.findings import derived as findings

# About how many forecasts a partition makes. A series is never split.
PARTITION_FORECASTS = 40_000
# Fewer do not repay the start of worker processes.
MANY_FORECASTS = 150_000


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
        asked = AskedRound.named(store, options.round) if options.round else None
        outside = asked.digest if asked else ""
        if source := up_to_date(store, "backtest", options, outside=outside):
            return derived_account(source, fresh=False)
        parts, derivation = _make(store, options, asked)
        source = save_derived(store, options, parts, derivation, outside=outside)
    return derived_account(source, fresh=True)


def _make(store: Store, options: BacktestOptions, asked: AskedRound | None) -> tuple[list[Part], Derivation]:
    truth = RoundData(store, options, asked) if asked else TrainingData(store, options)
    names = _model_names(store, options)
    if truth.table.is_empty():
        raise NothingToMakeError("the store holds no dated observations. Add some with `hubeval ingest --truth FILE`.")
    has_hub = any(set(DATES) <= set(part.columns) for source in store.ingested for part in source.parts)
    schedule = Schedule(options.from_, options.to, options.step, options.horizons)
    notes: list[Finding] = []
    if asked:
        targets = tasks_of_round(truth, schedule, asked, options.model, notes)
    elif has_hub:
        targets = tasks_of_hub(truth, schedule, notes)
    else:
        targets = tasks_from_truth(truth, schedule, notes)
    jobs = _jobs(truth, options, names, targets, notes)
    assumptions = truth.findings() if asked or has_hub or options.as_known else []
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
    truth: TrainingData,
    options: BacktestOptions,
    names: Mapping[str, str],
    targets: Iterable[TargetTasks],
    notes: list[Finding],
) -> list[_BacktestJob]:
    """`notes` gets the findings about observations that were changed."""
    jobs: list[_BacktestJob] = []
    for target, tasks, observations, levels, n_samples, step in targets:
        bounds = truth.bounds(target)
        fitting = Fitting(names, levels, options.transform, truth.offset, bounds, options.window, n_samples, step)
        jobs += _split_by_series(tasks, observations, fitting)
        n_negative = int((observations["observed"] < 0).sum())
        if n_negative and options.transform != "none":
            notes.append(findings.backtest_negative_observations(target, n_negative))
    return jobs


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
    remedy = "Choose other dates, or loosen --where or --horizons."
    if has_hub:
        remedy += " For a round without submissions, use --round."
    return NothingToMakeError(f"no window ends between --from and --to: {span}. {remedy}")
