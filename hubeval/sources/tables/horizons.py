"""The horizons of a table that gives only dates."""

from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from hubeval.schema.columns import DATES
from hubeval.schema.periods import telling_dates
from hubeval.schema.targets import Calendar

_START, _END = map(pl.col, DATES)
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
    dated = runs.select("target_type", *DATES, *{"horizon"} & set(runs.columns)).unique().drop_nulls()
    calendar = Calendar()
    for (target,), own in dated.sort("target_type").group_by("target_type", maintain_order=True):
        calendar.ends[target] = telling_dates(own["target_end_date"])
        counted = (step for step, steps in HORIZONS.items() if own.select((steps == pl.col("horizon")).all()).item())
        if len(fitting := list(counted) if "horizon" in own.columns else []) == 1 or target in named:
            calendar.steps[target] = named.get(target) or fitting[0]
    return replace(calendar, derived="horizon" not in runs.columns)


def with_horizons(runs: pl.DataFrame, steps: Mapping[str, str]) -> pl.DataFrame:
    step = pl.col("target_type").replace_strict(steps, default="day", return_dtype=pl.String)
    horizon = pl.coalesce(pl.when(step == name).then(steps.cast(pl.Int32)) for name, steps in HORIZONS.items())
    return runs.with_columns(horizon=horizon)
