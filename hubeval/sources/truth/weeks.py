"""A classic hub's rule for truth: daily series become weeks from Sunday to Saturday."""

from collections.abc import Collection

import polars as pl

from hubeval.sources.truth.frames import key_columns

_DAY = pl.col("target_end_date")


def to_weeks(observations: pl.DataFrame, targets: Collection[str]) -> pl.DataFrame:
    """Whole weeks of the daily series, and the weekly ones as they are. Days stay too for daily `targets`."""
    series = [name for name in key_columns(observations) if name != "target_end_date"]
    apart = _DAY.cast(pl.Int32).diff()
    gaps = pl.min_horizontal(apart, apart.shift(-1)).over(series)
    rows = observations.sort(_DAY).with_columns(_alone=(gaps >= 6).fill_null(True))
    # A source may move from days to weeks. In a file of daily values, one or two dates by themselves are days too.
    alone = pl.col("_alone")
    weekly = alone & ((alone.mean().over("target_type") > 0.5) | (alone.sum().over(series) > 2))
    rows = rows.with_columns(_daily=~weekly & ~pl.col("target_type").str.starts_with("Daily ")).drop("_alone")
    days = rows.filter("_daily").drop("_daily")
    cumulative = pl.col("target_type").str.starts_with("Cumulative ")
    saturday = _DAY + pl.duration(days=(13 - _DAY.dt.weekday()) % 7)
    weeks = (
        days.filter(~cumulative)
        .group_by(*series, saturday)
        .agg(pl.col("observed").sum(), pl.col("truth_source").first(), _days=pl.len())
        .filter(pl.col("_days") == 7)
        .drop("_days")
    )
    levels = days.filter(cumulative, _DAY.dt.weekday() == 6)
    daily = days.with_columns(target_type="Daily " + pl.col("target_type"))
    asked = daily.filter(pl.col("target_type").is_in(list(targets)))
    return pl.concat([rows.filter(~pl.col("_daily")).drop("_daily"), weeks, levels, asked], how="diagonal")
