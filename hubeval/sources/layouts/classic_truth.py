"""A classic hub's rule for truth: daily series become weeks from Sunday to Saturday."""

from collections.abc import Collection

import polars as pl

from hubeval.sources.layouts.truth import key_columns

_DAY = pl.col("target_end_date")


def to_weeks(observations: pl.DataFrame, targets: Collection[str]) -> pl.DataFrame:
    """Whole weeks of the daily series, and the weekly ones as they are. Days stay too for daily `targets`."""
    series = [name for name in key_columns(observations) if name != "target_end_date"]
    gaps = observations.group_by(series).agg(_gap=_DAY.sort().diff().dt.total_days().median())
    # A series of one date is taken to be like the others of its target.
    daily = pl.col("_gap").fill_null(pl.col("_gap").median().over("target_type")).fill_null(7) < 4
    daily &= ~pl.col("target_type").str.starts_with("Daily ")
    rows = observations.join(gaps.select(*series, _daily=daily), on=series, nulls_equal=True)
    days = rows.filter("_daily").drop("_daily")
    cumulative = pl.col("target_type").str.starts_with("Cumulative ")
    saturday = _DAY + pl.duration(days=(13 - _DAY.dt.weekday()) % 7)
    weeks = (
        days.filter(~cumulative)
        .sort(_DAY)
        .group_by(*series, saturday)
        .agg(pl.col("observed").sum(), pl.col("truth_source").first(), _days=pl.len())
        .filter(pl.col("_days") == 7)
        .drop("_days")
    )
    days_as_targets = days.with_columns(target_type="Daily " + pl.col("target_type"))
    return pl.concat(
        [
            rows.filter(~pl.col("_daily")).drop("_daily"),
            weeks,
            days.filter(cumulative, _DAY.dt.weekday() == 6),
            days_as_targets.filter(pl.col("target_type").is_in(list(targets))),
        ],
        how="diagonal",
    )
