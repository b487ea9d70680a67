"""The versions of the truth that models learn from, and how they are dated where the real versions do not tell.

A table of truth has `target_end_date`, `observed`, the columns that name a series, and perhaps `as_of`.
"""

from collections.abc import Collection

import numpy as np
import polars as pl

from hubeval.schema.observations import Observations, is_published, series_columns

WEEK = 7
_END = pl.col("target_end_date")


def keyed(rows: pl.DataFrame, columns: Collection[str] | None) -> pl.DataFrame:
    """A target's truth, keyed by those of the forecasts' `columns` that it has. With None, by all its keys."""
    always = ("target_type", "target_end_date", "as_of", "observed")
    keys = [name for name in rows.columns if rows[name].count() and (columns is None or name in columns)]
    rows = rows.select(name for name in rows.columns if name in (*always, *keys))
    # Where the truth is split more finely than the forecasts, no observation is theirs.
    return rows.filter(rows.drop("observed").is_unique())


def usual_delay(versions: pl.DataFrame) -> int:
    """The days from the end of a version's last period to its publication."""
    last_periods = versions.drop_nulls("observed").group_by("as_of").agg(_END.max()).sort("as_of")
    new_periods = last_periods.filter(_END.is_first_distinct(), _END.cum_max() == _END)
    delays = new_periods.select((pl.col("as_of") - _END).dt.total_days()).to_series()
    if len(delays) < 3:  # One or two snapshots may have been made long after their data.
        delays = delays.filter(delays <= 3 * max(usual_step(versions), WEEK))
    return max(int(delays.quantile(0.5, "lower") or 0), 0)


def from_first_publication(latest: pl.DataFrame, versions: pl.DataFrame) -> pl.DataFrame:
    """The latest values, each dated by the first version that held any value for it, or else by the usual delay."""
    keys = [name for name in (*series_columns(latest), "target_end_date") if name in versions.columns]
    usual_day = _END + pl.duration(days=usual_delay(versions))
    first = Observations(_backdate_earliest(versions, usual_day), keys).first_published().drop("observed")
    rows = latest.join(first, on=keys, how="left", nulls_equal=True, maintain_order="left")
    return rows.with_columns(pl.col("as_of").fill_null(usual_day))


def known_where_possible(latest: pl.DataFrame, versions: pl.DataFrame) -> pl.DataFrame:
    """The versions, extended to all time.

    The earliest version stands in for the time before it, and the latest values for the periods after the last
    version. Both count as published with the usual delay.
    """
    usual_day = _END + pl.duration(days=usual_delay(versions))
    known = _backdate_earliest(versions, usual_day)
    if set(latest.columns) != set(versions.columns) - {"as_of"}:
        return known
    later = latest.filter(versions["target_end_date"].max() < _END)
    return pl.concat([known, later.with_columns(as_of=usual_day)], how="diagonal")


def _backdate_earliest(versions: pl.DataFrame, usual_day: pl.Expr) -> pl.DataFrame:
    """The earliest version tells when its last period was first published, but not when its older periods were."""
    as_of = pl.col("as_of")
    earliest = as_of == as_of.min()
    older = earliest & (_END.filter(earliest).max() > _END)
    return versions.with_columns(as_of=pl.when(older).then(pl.min_horizontal(usual_day, as_of)).otherwise(as_of))


def of_ended_months(versions: pl.DataFrame) -> pl.DataFrame:
    """For months that are dated by their first day: no version counts before the next month starts."""
    keys = [*series_columns(versions), "target_end_date", "as_of"]
    ended = versions.sort(keys).with_columns(as_of=pl.max_horizontal("as_of", _END.dt.offset_by("1mo")))
    return ended.unique(keys, keep="last", maintain_order=True)


def first_and_settled(truth: pl.DataFrame) -> pl.DataFrame:
    """Of each observation's versions, the first and the last that came out within two weeks.

    Scoring every past forecast against every version costs several times as much, and is no better.
    """
    keys = [*series_columns(truth), "target_end_date"]
    day = pl.col("as_of").cast(pl.Int64)
    first_day = day.min().over(keys)
    settled_day = pl.max_horizontal(first_day, _END.cast(pl.Int64)) + 2 * WEEK
    rows = truth.filter(pl.col("observed").is_finite()).sort(*keys, "as_of")
    rows = rows.with_columns(_revision=day > first_day, _settled=settled_day)
    rows = rows.filter(is_published(day, pl.col("_settled")))
    rows = rows.unique([*keys, "_revision"], keep="last", maintain_order=True)
    as_of = pl.when("_revision").then(pl.col("_settled").cast(pl.Date)).otherwise("as_of")
    return rows.with_columns(as_of=as_of).select(truth.columns)


def usual_step(truth: pl.DataFrame) -> int:
    """The days from one period's end to the next. A week, where the truth does not show it."""
    gap = _END.unique().sort().diff().dt.total_days().over(series_columns(truth) or 0, mapping_strategy="explode")
    gaps = truth.select(gap).to_series().drop_nulls().to_numpy()
    return int(np.median(gaps)) if len(gaps) else WEEK
