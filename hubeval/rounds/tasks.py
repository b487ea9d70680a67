"""A round's tasks: those that the hub declares, or else those that its teams forecast."""

from dataclasses import replace

import polars as pl

from hubeval.errors import DataError
from hubeval.rounds.hub import HubRounds
from hubeval.schema.columns import DEFAULT_SCENARIO, PROBABILITY_TYPES
from hubeval.schema.rounds import Round
from hubeval.sources.layouts.forms import Call
from hubeval.sources.layouts.hubverse.tasks import Output
from hubeval.store.manifest import parts_of_days
from hubeval.store.tables import scan_forecasts

_ANY_VALUES = Output([], [], None, None, integer=False, least_samples=None, most_samples=None, compound=None)


def accepted_calls(rounds: HubRounds, round_: Round) -> list[Call]:
    """All that a submission may hold."""
    return _declared(rounds, round_) or _as_submitted(rounds, round_)


def wanted_calls(rounds: HubRounds, round_: Round) -> list[Call]:
    """What a model should forecast. A config that allows more than it means is narrowed to what teams forecast."""
    calls = _declared(rounds, round_)
    if not calls:
        return _as_submitted(rounds, round_)
    if all(call.is_exact for call in calls):
        return calls
    submitted = pl.concat((call.tasks for call in _as_submitted(rounds, round_)), how="diagonal")
    return [call if call.is_exact else _narrowed(call, submitted) for call in calls]


def _declared(rounds: HubRounds, round_: Round) -> list[Call]:
    return rounds.form.calls(round_) if rounds.form else []


def _narrowed(call: Call, submitted: pl.DataFrame) -> Call:
    """A further date, such as an origin, is not moved with its round, and so is not compared."""
    shared = [name for name in call.tasks.columns if name in submitted.columns and name != "round_id"]
    tasks = call.tasks.join(submitted, on=shared, how="semi", nulls_equal=True, maintain_order="left")
    return replace(call, tasks=tasks, is_exact=True)


def _as_submitted(rounds: HubRounds, round_: Round) -> list[Call]:
    """For each target, the tasks of this round's submissions, or those of the last round before it, moved on."""
    if not rounds.submitted or not round_.day:
        raise DataError(
            f"no config or submission shows the tasks of the round {round_.id}. Ingest a hub, or leave out --round."
        )
    latest = min(round_.day, rounds.last_held or round_.day)
    day = max((day for day in rounds.submitted if day <= latest), default=rounds.submitted[0])
    parts = parts_of_days(rounds.parts, [day])
    forecasts = scan_forecasts(rounds.store, parts).filter(forecast_date=day).collect()
    if day != round_.day:
        forecasts = _moved(forecasts, rounds, round_)
    unit = [name for name in rounds.store.unit if name in forecasts.columns]
    calls = []
    for (target,), of_target in sorted(forecasts.partition_by("target_type", as_dict=True).items()):
        tasks = of_target.select(unit).unique().sort(unit)
        tasks = tasks.drop(column.name for column in tasks if not column.count())
        by_type = sorted(of_target.partition_by("output_type", as_dict=True).items())
        outputs = {kind: _usual_output(kind, typed, rounds, target) for (kind,), typed in by_type}
        calls.append(Call(tasks, outputs))
    return calls


def _moved(forecasts: pl.DataFrame, rounds: HubRounds, round_: Round) -> pl.DataFrame:
    """Scenarios are those of one round, and do not carry over."""
    if "scenario_id" in forecasts.columns and (forecasts["scenario_id"] == DEFAULT_SCENARIO).any():
        forecasts = forecasts.filter(scenario_id=DEFAULT_SCENARIO)
    day = pl.lit(round_.day)
    by_days = pl.col("target_end_date") + (day - pl.col("forecast_date"))
    monthly = [target.name for target in rounds.store.about.targets if target.step == "month"]
    end = pl.when(pl.col("target_type").is_in(monthly)).then(_moved_by_months(day)).otherwise(by_days)
    return forecasts.with_columns(forecast_date=day, target_end_date=end)


def _moved_by_months(day: pl.Expr) -> pl.Expr:
    """The last day of a month stays one."""
    end = pl.col("target_end_date")
    months = _month(day) - _month(pl.col("forecast_date"))
    moved = end.dt.offset_by(months.cast(pl.String) + "mo")
    return pl.when(end == end.dt.month_end()).then(moved.dt.month_end()).otherwise(moved)


def _month(days: pl.Expr) -> pl.Expr:
    return 12 * days.dt.year() + days.dt.month()


def _usual_output(kind: str, forecasts: pl.DataFrame, rounds: HubRounds, target: str) -> Output:
    """Its ids are the commonest levels. Its values must be whole numbers if those of every team are."""
    if kind in PROBABILITY_TYPES:
        return _ANY_VALUES
    declared = rounds.store.about.target(target)
    values = forecasts["values"].explode()
    is_whole = bool((values == values.floor()).all())
    output = replace(_ANY_VALUES, minimum=declared.minimum, maximum=declared.maximum, integer=is_whole)
    if kind != "quantile":
        return output
    _, levels = max(forecasts.group_by("levels").len().select("len", "levels").rows())
    return replace(output, ids=list(map(str, levels)))
