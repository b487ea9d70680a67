"""Series of weeks, which `trend` and `phase` are read from."""

from collections.abc import Sequence

import polars as pl

DAYS_IN_WEEK = 7
# Sums of decimals are compared to this many digits, so that 0.1 + 0.2 is not above 0.3.
DIGITS = 12
# The label of a task whose weeks do not tell.
UNKNOWN = "unknown"

_END = pl.col("target_end_date")


def as_weeks(observations: pl.DataFrame, series: Sequence[str], *, summed: bool) -> pl.DataFrame:
    """A row for each week that has a value. A negative one, such as a correction of earlier counts, is no value.

    A series whose observations are usually less than a week apart is daily. It has a week ending on each day: the sum
    of seven days, or their mean if it is not `summed`. A week that lacks a day has no value.

    `series` names at least one column.
    """
    rows = observations.select(*series, "target_end_date", "observed").filter(pl.col("observed").is_finite())
    rows = rows.sort(*series, "target_end_date")
    usual_gap = _END.diff().dt.total_days().median().over(series)
    is_daily = rows.select((usual_gap < DAYS_IN_WEEK).fill_null(False)).to_series()
    weeks = pl.concat([rows.filter(~is_daily), _weeks_of_days(rows.filter(is_daily), series, summed)])
    return weeks.filter(pl.col("observed") >= 0)


def _weeks_of_days(days: pl.DataFrame, series: Sequence[str], summed: bool) -> pl.DataFrame:
    """The days are sorted by series and date."""
    total = pl.sum_horizontal(pl.col("observed").shift(back) for back in range(DAYS_IN_WEEK))
    is_whole = _END.diff(DAYS_IN_WEEK - 1).over(series).dt.total_days() == DAYS_IN_WEEK - 1
    return days.with_columns(observed=total if summed else total / DAYS_IN_WEEK).filter(is_whole)
