"""What `backtest` is to forecast, and from which observations."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from hubeval.derive.inputs import NothingToMakeError, nothing_chosen
from hubeval.derive.one_round import AskedRound
from hubeval.derive.training import TrainingData
from hubeval.errors import UsageError, suggest
from hubeval.models.baselines.backtest import (
    Schedule,
    series_model,
    weekly_series,
)
from hubeval.models.history import DEADLINE, with_published
from hubeval.query.aliases import with_standard_names
from hubeval.query.chosen_observations import observation_columns, observation_filter
from hubeval.query.selection import Selection
from hubeval.query.sets import select
from hubeval.rounds.fitting.ids import levels_of
from hubeval.schema.columns import DATES, POINT_TYPES
from hubeval.schema.findings import Finding
from hubeval.schema.observations import Observations, series_columns
from hubeval.schema.targets import Target
from hubeval.scoring.convert import HUB_LEVELS
from hubeval.sources.layouts.forms import Call
from hubeval.sources.layouts.hubverse.tasks import Output
from hubeval.wording.findings import derived as findings
from hubeval.wording.findings import rounds as round_findings

NUMERIC_TYPES = ("quantile", "sample", *POINT_TYPES)
# Where a hub needs samples, and does not say how many.
USUAL_SAMPLES = 100


class TargetTasks(NamedTuple):
    """What to forecast of one target, from which observations, and at which levels."""

    target: str
    tasks: pl.DataFrame
    observations: pl.DataFrame
    levels: list[float]
    n_samples: int = 0
    step: str = "week"


def tasks_of_hub(truth: TrainingData, schedule: Schedule, notes: list[Finding]) -> Iterator[TargetTasks]:
    """The tasks that the hub's models forecast, at the levels that most of them gave."""
    selection = select(truth.store, truth.options, derived=False)
    numeric_types = [name for name in selection.output_types if name in NUMERIC_TYPES]
    numeric = replace(selection, parts=selection.parts_of(numeric_types))
    hub_tasks = numeric.forecasts().select(selection.unit).drop_nulls(DATES).unique().collect()
    if hub_tasks.is_empty():
        raise nothing_chosen(selection)
    by_target = schedule.due_among(hub_tasks).partition_by("target_type", as_dict=True)
    for (target,), tasks in sorted(by_target.items()):
        columns = [column.name for column in tasks if not column.is_null().all()]
        observations = _weekly_only(truth.of(target, columns), target, notes)
        tasks = tasks.with_columns(truth.deadline(target))
        # Without versions, the value of a past week is the very one that the forecast is scored against.
        if (versions := truth.really_known(target, columns)) is not None:
            tasks = with_published(tasks, versions)
        if observations.height:
            yield TargetTasks(target, tasks, observations, _commonest_levels(selection, target))


def _commonest_levels(selection: Selection, target: str) -> list[float]:
    parts = [part for part in selection.parts_of(["quantile"]) if part.target_type == target]
    counts = selection.forecasts_in(parts).group_by("levels").len().collect(engine="streaming")
    if counts.is_empty():
        return list(HUB_LEVELS)
    _, levels = max(counts.select("len", "levels").rows())
    return levels


def tasks_of_round(
    truth: TrainingData, schedule: Schedule, asked: AskedRound, methods: Sequence[str], notes: list[Finding]
) -> Iterator[TargetTasks]:
    """All dated tasks of one round that take numbers, at every level that the round takes."""
    round_ = asked.round
    numeric = [call for call in asked.calls if call.outputs.keys() & NUMERIC_TYPES and _has_dates(call)]
    if not numeric or not round_.day:
        raise NothingToMakeError(f"the round {round_.id} asks for no numbers on dates ahead, so there is no task.")
    dated = pl.concat((call.tasks for call in numeric), how="diagonal").drop_nulls(DATES).unique(maintain_order=True)
    if dated.is_empty():
        raise NothingToMakeError(
            f"no horizon of the round {round_.id} leads to an end date that the hub's config lists. Add the dates "
            "there. If the hub counts its horizons in a way of its own, run `hubeval ingest` with --end-offset."
        )
    all_targets = {target for call in asked.calls for target in call.tasks["target_type"].unique()}
    if others := sorted(all_targets - set(dated["target_type"])):
        notes.append(round_findings.round_targets_not_numeric(others))
    chosen = schedule.due_among(_chosen_tasks(truth, dated))
    if chosen.is_empty():
        raise NothingToMakeError(f"no task of the round {round_.id} is chosen. Loosen --where or --horizons.")
    last_days = {}
    for (target,), tasks in sorted(chosen.partition_by("target_type", as_dict=True).items()):
        columns = [column.name for column in tasks if column.count()]
        observations = truth.of(target, columns, known=True)
        step = _step(observations, truth.store.about.target(target), methods)
        if step == "week":
            observations = _weekly_only(observations, target, notes)
        if observations.is_empty():
            continue
        tasks = with_published(tasks.with_columns(truth.deadline(target)), observations)
        as_learnt = replace(round_, deadline=tasks[DEADLINE].cast(pl.Date)[0])
        if last_day := as_learnt.known(Observations(observations))["target_end_date"].max():
            last_days[target] = str(last_day)
        outputs = [call.outputs for call in numeric if target in call.tasks["target_type"]]
        yield TargetTasks(target, tasks, observations, _levels_asked(outputs), _samples_needed(outputs), step)
    if last_days:
        notes.append(
            round_findings.round_data_ends(round_.id, str(round_.deadline), list(last_days), list(last_days.values()))
        )


def _has_dates(call: Call) -> bool:
    return set(DATES) <= set(call.tasks.columns)


def _step(observations: pl.DataFrame, target: Target, methods: Sequence[str]) -> str:
    """The target's own, unless all its truth is weekly, or a model can only count weeks."""
    is_weekly = observations.select(weekly_series(observations).all()).item()
    if is_weekly or any(series_model(method).is_seasonal for method in methods):
        return "week"
    return target.step if target.step in ("day", "month") else "week"


def _chosen_tasks(truth: TrainingData, tasks: pl.DataFrame) -> pl.DataFrame:
    options = with_standard_names(truth.store, truth.options)
    if options.set or options.excludes:
        raise UsageError(
            "--set, --settled and the anomaly options choose among past forecasts. With --round, use --where."
        )
    columns = observation_columns(truth.store, tasks.columns)
    for condition in options.conditions():
        if condition.column not in columns:
            raise UsageError(
                f"--where {condition}: with --round, --where only chooses tasks. {suggest(condition.column, columns)}"
            )
    return tasks.filter(
        True, *(observation_filter(truth.store, tasks, condition) for condition in options.conditions())
    )


def _levels_asked(outputs: Sequence[Mapping[str, Output]]) -> list[float]:
    levels = {level for taken in outputs if "quantile" in taken for level in levels_of(taken["quantile"])}
    return sorted(levels) or list(HUB_LEVELS)


def _samples_needed(outputs: Sequence[Mapping[str, Output]]) -> int:
    """None, unless the round requires samples, or takes them and no quantiles."""
    numbers = [0]
    for taken in outputs:
        samples = taken.get("sample")
        if samples and (samples.is_required or "quantile" not in taken):
            usual = min(samples.most_samples or len(samples.ids) or USUAL_SAMPLES, USUAL_SAMPLES)
            numbers.append(max(samples.least_samples or len(samples.required), usual))
    return max(numbers)


def tasks_from_truth(truth: TrainingData, schedule: Schedule, notes: list[Finding]) -> Iterator[TargetTasks]:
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
            yield TargetTasks(target, tasks.with_columns(truth.deadline(target)), observations, list(HUB_LEVELS))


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
