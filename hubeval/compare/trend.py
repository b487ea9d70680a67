"""`trend`: whether a series was rising or falling in its last four weeks."""

from collections.abc import Sequence

import polars as pl

from hubeval.compare.weeks import DAYS_IN_WEEK, DIGITS, UNKNOWN

TRENDS = ("rising", "stable", "falling", UNKNOWN)
# The last week may have ended at most this many days ago.
MOST_AGE = 21
# So no observation that is older than this has a say.
OLDEST_USED = MOST_AGE + 4 * DAYS_IN_WEEK

_END = pl.col("target_end_date")


def trends(weeks: pl.DataFrame, series: Sequence[str], day: pl.Expr, offset: pl.Expr) -> pl.DataFrame:
    """The columns of `series`, and `label`. The `weeks` are those that were known on the `day`.

    The day and the target's log offset are worked out from the columns of `series`.
    """
    days_back = (_END.max().over(series) - _END).dt.total_days()
    weeks = weeks.with_columns(_recent=days_back.is_in([0, 7]), _earlier=days_back.is_in([14, 21]))
    sums = weeks.group_by(series).agg(
        _END.max(),
        _n_weeks=(pl.col("_recent") | pl.col("_earlier")).sum(),
        _recent=pl.col("observed").filter("_recent").sum(),
        _earlier=pl.col("observed").filter("_earlier").sum(),
    )
    recent = pl.col("_recent")
    earlier = pl.col("_earlier")
    age = (day - _END).dt.total_days()
    label = (
        pl.when((pl.col("_n_weeks") < 4) | (age > MOST_AGE))
        .then(pl.lit(UNKNOWN))
        .when(_is_well_above(recent, earlier, offset))
        .then(pl.lit("rising"))
        .when(_is_well_above(earlier, recent, offset))
        .then(pl.lit("falling"))
        .otherwise(pl.lit("stable"))
    )
    return sums.select(*series, label=label)


def _is_well_above(high: pl.Expr, low: pl.Expr, offset: pl.Expr) -> pl.Expr:
    """By more than 20%, and by at least 10 offsets, so that a few cases more are no rise."""
    by_ratio = (5 * high).round_sig_figs(DIGITS) > (6 * low).round_sig_figs(DIGITS)
    by_difference = high.round_sig_figs(DIGITS) >= (low + 10 * offset).round_sig_figs(DIGITS)
    return by_ratio & by_difference
