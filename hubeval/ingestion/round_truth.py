"""Checks that a table's truth is not matched by the round, which would score a forecast against its round's week."""

import re
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from itertools import pairwise

import polars as pl

from hubeval.errors import DataError
from hubeval.schema.columns import UNIT
from hubeval.schema.findings import Finding
from hubeval.schema.frames import has_truth
from hubeval.schema.periods import ISO, MMWR, PERIOD_COLUMNS, period_end
from hubeval.sources.key_columns import HORIZON_COLUMNS, YEAR_COLUMNS
from hubeval.sources.tables.horizons import ends_follow_horizons
from hubeval.store.manifest import Source
from hubeval.store.store import Store
from hubeval.store.tables import scan_forecasts
from hubeval.truth.stored import observations
from hubeval.wording.findings import tables as findings

_END = "target_end_date"
_ROUNDS = ("forecast_date", "round")
_NAMED_TIMES = (*_ROUNDS, _END, *YEAR_COLUMNS, *PERIOD_COLUMNS)
_PLAIN_DATE = "date"


class _Meaning(Enum):
    """What the times by which truth is matched seem to be."""

    TARGET = auto()
    UNCLEAR = auto()
    # Or so likely the round that the user must say.
    ROUND = auto()


def check_horizons(store: Store, table: Source) -> Iterator[Finding]:
    horizon = next((name for name in HORIZON_COLUMNS if name in table.unit), None)
    taken_for_ends = _taken_for_ends(table)
    if not horizon or (_END in table.unit and not taken_for_ends):
        return
    forecasts = scan_forecasts(store, table.parts)
    matched = forecasts.filter(has_truth(), pl.col("truth_source") != "table")
    tasks = forecasts.select(pl.selectors.by_name(table.unit, require_all=False)).unique().collect()
    tasks = tasks.with_columns(pl.col(horizon).cast(pl.Float64, strict=False)).drop_nulls(horizon)
    truth = observations(store)
    unclear: list[str] = []
    for target in matched.select(pl.col("target_type").unique().sort()).collect().to_series():
        keys = [column.name for column in truth.filter(target_type=target) if column.count()]
        steps = tasks.filter(target_type=target)
        times = _time_columns(steps, keys)
        if not times or horizon in keys or (steps[horizon] == 0).all():
            continue
        steps = steps.drop_nulls(times)
        if taken_for_ends == [_PLAIN_DATE] and times == [_END]:
            meaning = _meaning_of_dates(steps, horizon)
        else:
            meaning = _meaning_of_periods(steps, times, horizon)
        if meaning is _Meaning.ROUND:
            raise _matched_by_round(table, taken_for_ends or times, horizon)
        if meaning is _Meaning.UNCLEAR:
            unclear = taken_for_ends or times
    if unclear:
        yield findings.truth_may_be_matched_by_round(table.name, unclear)


def _taken_for_ends(table: Source) -> list[str]:
    """The columns that gave the end dates, and might as well be the round."""
    if any(finding.code == "plain_date_read_as_end" for finding in table.inferred):
        return [_PLAIN_DATE]
    if "forecast_date" in table.unit:
        return []
    return [old for old, new in table.about.task_names.items() if new == _END and old in PERIOD_COLUMNS]


def _time_columns(tasks: pl.DataFrame, keys: Sequence[str]) -> list[str]:
    """Those of the truth's keys that count time, longest unit first. If none is named so, any numbers may."""
    shared = [name for name in keys if name in tasks.columns and tasks[name].count()]
    named = [name for name in _NAMED_TIMES if name in shared]
    if named:
        # A season's one observation may be keyed by its year.
        return [] if set(named) <= set(YEAR_COLUMNS) else named
    further = [tasks[name].cast(pl.String) for name in shared if name not in UNIT]
    numbers = [column for column in further if column.str.contains(r"^\d+$|^\d{4}\D+\d").all()]
    numbers.sort(key=lambda column: (not column.str.contains(r"^\d{4}$").all(), column.n_unique()))
    return [column.name for column in numbers]


def _meaning_of_dates(tasks: pl.DataFrame, horizon: str) -> _Meaning:
    """A plain `date` is usually what is forecast, so it is refused only if it does not move with the horizon at all."""
    if rounds := [name for name in _ROUNDS if name in tasks.columns]:
        counts = tasks.group_by(rounds).agg(pl.col(horizon, _END).n_unique())
        stands_still = (counts[horizon] > 1).any() and (counts[_END] == 1).all()
        return _Meaning.ROUND if stands_still else _Meaning.TARGET
    moves = _moves_with_horizon(tasks, [_END], horizon)
    if not moves:
        return _Meaning.UNCLEAR
    if all(moves):
        return _Meaning.TARGET
    return _Meaning.UNCLEAR if any(moves) else _Meaning.ROUND


def _meaning_of_periods(tasks: pl.DataFrame, times: Sequence[str], horizon: str) -> _Meaning:
    if set(times) & set(_ROUNDS):
        return _Meaning.ROUND
    moves = _moves_with_horizon(tasks, times, horizon)
    if moves and all(moves):
        return _Meaning.TARGET
    if "forecast_date" in tasks.columns:
        follow = [_weeks_follow_horizons(tasks, times, horizon, calendar) for calendar in (ISO, MMWR)]
        if any(follow):
            return _Meaning.TARGET if all(follow) else _Meaning.UNCLEAR
    return _Meaning.ROUND if moves or times[-1] in _NAMED_TIMES else _Meaning.UNCLEAR


def _moves_with_horizon(tasks: pl.DataFrame, times: Sequence[str], horizon: str) -> list[bool]:
    """For each horizon but the shortest, whether it starts later than the one before, and whether it ends later."""
    spans = []
    for _, rows in tasks.sort(horizon).group_by(horizon, maintain_order=True):
        moments = [
            [int(digits) for digits in re.findall(r"\d+", " ".join(map(str, row)))]
            for row in rows[times].unique().rows()
        ]
        spans.append((min(moments), max(moments)))
    return [early[side] < late[side] for early, late in pairwise(spans) for side in (0, 1)]


def _weeks_follow_horizons(tasks: pl.DataFrame, times: Sequence[str], horizon: str, calendar: str) -> bool:
    """Whether the times, as weeks of this calendar, are the forecast date's plus the horizon."""
    dates = tasks.select("forecast_date", horizon=horizon, week=pl.concat_str(times, separator="-"))
    ends = {week: end[0] for week in dates["week"].unique() if (end := period_end(week, calendar))}
    end_dates = pl.col("week").replace_strict(ends, default=None, return_dtype=pl.Date)
    return bool(ends) and ends_follow_horizons(dates.with_columns(end_dates.alias(_END)), "week")


def _matched_by_round(table: Source, times: Sequence[str], horizon: str) -> DataError:
    column = times[-1]
    cause = (
        f"{table.name} has a horizon and no target_end_date, and its truth is matched by {' and '.join(times)} alone, "
        "so a forecast may be scored against its round's own observation. Nothing was changed."
    )
    if_forecast = f"If it is what is forecast, add --column target_end_date={column}."
    remedy = "Give the forecasts and the truth a target_end_date, or date them in a layout file, with --layout FILE."
    if PERIOD_COLUMNS.get(column):
        as_horizon = "" if horizon == "horizon" else f" --column horizon={horizon}"
        remedy = f"If {column} is the round, add --column forecast_date={column}{as_horizon}. {if_forecast}"
    elif column == _PLAIN_DATE:
        remedy = (
            "If date is the round, give the forecasts a target_end_date, or date them in a layout file, with "
            f"--layout FILE. {if_forecast}"
        )
    return DataError(f"{cause} {remedy}")
