"""How the dates of each series of observations are spaced: a day, a week or a month apart."""

import polars as pl

from hubeval.schema.dates import WEEKDAYS
from hubeval.schema.targets import Description, Spacing
from hubeval.sources.truth.frames import key_columns

_DAY = pl.col("target_end_date")


def series_keys(observations: pl.DataFrame) -> list[str]:
    return [name for name in key_columns(observations) if name != "target_end_date"]


def mark_days(observations: pl.DataFrame, about: Description) -> pl.DataFrame:
    """With `_daily` for the observations of single days. A source may move from days to weeks."""
    rows = observations.sort(_DAY)
    # A composition's rare members have gaps, so its dates are judged together.
    dates = _DAY.drop_nulls().unique().sort().cast(pl.Int32)
    together = ((dates.diff() == 1).mean() >= 0.5).fill_null(False).over("target_type") & _DAY.is_not_null()
    composed = pl.col("target_type").is_in(about.compositions) & pl.col("observed_label").is_null()
    if rows.select(composed.all(ignore_nulls=False)).item():
        return rows.with_columns(_daily=together)
    return _by_series(rows, about).with_columns(_daily=pl.when(composed).then(together).otherwise("_daily"))


def _by_series(rows: pl.DataFrame, about: Description) -> pl.DataFrame:
    """As `mark_days`, from the gaps in each series. The rows are in order of date."""
    series = series_keys(rows)
    apart = _DAY.cast(pl.Int32).diff()
    rows = rows.with_columns(_gap=pl.min_horizontal(apart, apart.shift(-1)).over(series))
    # In a file of daily values, one or two dates by themselves are days too.
    alone = (pl.col("_gap") >= 6).fill_null(True)
    weekly = alone & ((alone.mean().over("target_type") > 0.5) | (alone.sum().over(series) > 2))
    rows = rows.with_columns(_daily=~weekly & _DAY.is_not_null() & pl.col("observed").is_not_null())
    if not about.weekly:  # Weeks with a slip in a date, or weeks that end on several weekdays, are no days.
        neighbours = (pl.col("_gap") == 1).sum()
        enough = (neighbours >= pl.min_horizontal(7, pl.len() / 2)) & (2 * neighbours > pl.col("_daily").sum())
        rows = rows.with_columns(pl.col("_daily") & enough.over("target_type"))
    return rows.drop("_gap")


def spacing_of(marked: pl.DataFrame) -> Spacing:
    weekday = _DAY.dt.weekday()
    size = pl.col("_rows")
    marks = {name: size.filter(weekday == number).sum() / size.sum() > 0.9 for number, name in enumerate(WEEKDAYS, 1)}
    marks |= {"first": (_DAY.dt.day() == 1).all(), "last": (_DAY.dt.month_end() == _DAY).all()}
    daily = pl.col("_daily").any()
    days = marked.group_by("target_type", "location", _DAY).agg(daily, _rows=pl.len())
    places = days.drop_nulls("target_end_date").group_by("target_type", pl.col("location").fill_null(""))
    marked_places = places.agg(day=daily, **{name: holds & ~daily for name, holds in marks.items()})
    rows = marked_places.unpivot(index=["target_type", "location"]).filter("value").drop("value").sort(pl.all())
    spacing: Spacing = {}
    for target, location, mark in rows.iter_rows():
        spacing.setdefault(target, {}).setdefault(mark, []).append(location)
    return spacing
