"""Dating a table's forecasts as a classic hub does, where it has such a hub's targets or is added to one."""

from typing import NamedTuple

import polars as pl

from hubeval.files.reading import Reading
from hubeval.sources.layouts.classic import forecasts as classic
from hubeval.sources.layouts.classic.names import TARGET, has_daily_rounds
from hubeval.sources.tables.surroundings import Surroundings
from hubeval.wording.findings import sources as findings


class InRounds(NamedTuple):
    runs: pl.DataFrame
    # Whether the targets are weekly sums.
    weekly: bool
    # Whether the table has the targets and dates of a classic hub.
    classic: bool


def in_rounds(reading: Reading, runs: pl.DataFrame, around: Surroundings) -> InRounds:
    """The runs, dated as a classic hub would date them if that applies."""
    is_classic = _has_classic_targets(runs, around)
    weekly = is_classic or ("target" in runs.columns and _names_classic_targets(runs["target"]))
    daily = _has_daily_rounds(reading, runs, around, is_classic)
    if is_classic:
        runs = runs.drop("horizon", strict=False).rename({"target_type": "target"})
        runs = classic.split_targets(reading, runs, daily)
    elif around.hub.weekly and {"forecast_date", "target_type"} <= set(runs.columns):
        # Beside a classic hub, forecasts of its targets are dated as its own are.
        day = pl.col("forecast_date")
        weekly_round = pl.col("target_type").is_in(list(around.targets)) & ~(classic.is_daily() & daily)
        moved = pl.when(weekly_round).then(classic.monday(day)).otherwise(day)
        runs = runs.with_columns(_day=day, forecast_date=moved)
    elif weekly and not daily and "forecast_date" in runs.columns:
        runs = runs.with_columns(_day="forecast_date", forecast_date=classic.monday(pl.col("forecast_date")))
    if "_day" in runs.columns:
        runs = classic.latest_only(reading, runs, "_day", daily).drop("_day")
    return InRounds(runs, weekly, is_classic)


def _has_classic_targets(runs: pl.DataFrame, around: Surroundings) -> bool:
    if "target" in runs.columns or not {"target_type", "forecast_date"} <= set(runs.columns):
        return False
    # With a horizon of its own, the table may be of a hubverse hub whose targets are named in the old way.
    return ("horizon" not in runs.columns or around.hub.weekly) and _names_classic_targets(runs["target_type"])


def _has_daily_rounds(reading: Reading, runs: pl.DataFrame, around: Surroundings, is_classic: bool) -> bool:
    if reading.options.round_dates:
        return reading.options.round_dates == "daily"
    if around.hub.weekly or not is_classic:
        return around.hub.daily_rounds
    submitted = runs.select("model", "forecast_date").drop_nulls().unique()
    daily = has_daily_rounds(submitted.iter_rows())
    if daily:
        reading.tell(findings.daily_rounds_inferred())
    return daily


def _names_classic_targets(targets: pl.Series) -> bool:
    return any(TARGET.fullmatch(target) for target in targets.unique().drop_nulls())
