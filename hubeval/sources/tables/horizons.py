"""How the horizons of a table go with its dates."""

from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from hubeval.schema.columns import DATES
from hubeval.schema.periods import telling_dates
from hubeval.schema.targets import Calendar

_START = pl.col("forecast_date")
_END = pl.col("target_end_date")
_DAYS = (_END - _START).dt.total_days()
HORIZONS = {
    "day": _DAYS,
    "week": (_DAYS + 6) // 7,
    "month": 12 * (_END.dt.year() - _START.dt.year()) + _END.dt.month() - _START.dt.month(),
}


def calendar_of(runs: pl.DataFrame, named: Mapping[str, str]) -> Calendar:
    """What the table shows of each target's step: by its own horizons, by `named` weeks or months, or by its dates."""
    if not set(DATES) <= set(runs.columns):
        return Calendar()
    columns = [name for name in ("target_type", *DATES, "horizon") if name in runs.columns]
    dated = runs.select(columns).unique().drop_nulls()
    calendar = Calendar()
    for (target,), dates in dated.sort("target_type").group_by("target_type", maintain_order=True):
        calendar.ends[target] = telling_dates(dates["target_end_date"])
        fitting = _steps_that_fit(dates)
        if target in named:
            calendar.steps[target] = named[target]
        elif len(fitting) == 1:
            calendar.steps[target] = fitting[0]
    return replace(calendar, derived="horizon" not in runs.columns)


def _steps_that_fit(dates: pl.DataFrame) -> list[str]:
    """The steps in which every horizon leads from its forecast date to its end date."""
    if "horizon" not in dates.columns:
        return []
    return [step for step, horizon in HORIZONS.items() if dates.select((horizon == pl.col("horizon")).all()).item()]


def with_horizons(runs: pl.DataFrame, steps: Mapping[str, str]) -> pl.DataFrame:
    step = pl.col("target_type").replace_strict(steps, default="day", return_dtype=pl.String)
    horizon = pl.coalesce(pl.when(step == name).then(counted.cast(pl.Int32)) for name, counted in HORIZONS.items())
    return runs.with_columns(horizon=horizon)


def ends_follow_horizons(dates: pl.DataFrame, step: str) -> bool:
    """Whether each week or month that ends on the end date lies its horizon after that of the forecast date.

    Hubs count from different weeks, so a later one may be off by one.
    """
    ahead = _DAYS // 7 if step == "week" else HORIZONS[step]
    gap = (ahead - pl.col("horizon")).abs()
    follows = (gap == 0) | ((ahead > 0) & (gap <= 1))
    return dates.select(follows.all() & (follows.count() > 0)).item()
