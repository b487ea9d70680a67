"""Tables of truth to learn from: `target_end_date`, `observed`, the columns that name a series, and maybe `as_of`."""

import numpy as np
import polars as pl

NEVER = 2**31
WEEK = 7
_END = pl.col("target_end_date")


def series_columns(truth: pl.DataFrame) -> list[str]:
    return [name for name in truth.columns if name not in ("target_end_date", "as_of", "observed")]


def dated(truth: pl.DataFrame) -> pl.DataFrame:
    """Each observation with the days from which and until which it was the latest version."""
    if "as_of" in truth.columns:
        keys, day = [*series_columns(truth), "target_end_date"], pl.col("as_of").cast(pl.Int64)
        revised = pl.all_horizontal(pl.col(keys).eq_missing(pl.col(keys).shift(-1)))
        until = pl.when(revised).then(day.shift(-1)).fill_null(NEVER)
        truth = truth.sort(*keys, "as_of").with_columns(_since=day, _until=until)
    else:
        truth = truth.with_columns(_since=-NEVER, _until=NEVER)
    return truth.filter(pl.col("observed").is_finite())


def distinct_versions(versions: pl.DataFrame) -> pl.DataFrame:
    """Versions of the truth, less those that repeat the one before. One that has two values counts as having none."""
    keys = [*series_columns(versions), "target_end_date"]
    value = pl.col("observed")
    ordered = versions.drop_nulls("as_of").group_by(*keys, "as_of").agg(value.min(), _most=value.max())
    ordered = ordered.with_columns(pl.when(value == pl.col("_most")).then(value)).drop("_most").sort(*keys, "as_of")
    return ordered.filter(pl.any_horizontal(pl.col(*keys, "observed").ne_missing(pl.col(*keys, "observed").shift())))


def usual_delay(versions: pl.DataFrame) -> int:
    """The days from the end of a version's last period to its publication."""
    last = versions.drop_nulls("observed").group_by("as_of").agg(pl.max("target_end_date")).sort("as_of")
    news = last.filter(pl.col("target_end_date").is_first_distinct(), _END.cum_max() == _END)
    delays = news.select((pl.col("as_of") - _END).dt.total_days()).to_series()
    if len(delays) < 3:  # One or two copies may have been made long after their data.
        delays = delays.filter(delays <= 3 * max(usual_step(versions), WEEK))
    return max(int(delays.quantile(0.5, "lower") or 0), 0)


def from_first_publication(latest: pl.DataFrame, versions: pl.DataFrame) -> pl.DataFrame:
    """The latest values, each dated by the first version that held any value for it, or else by the usual delay."""
    keys = [name for name in (*series_columns(latest), "target_end_date") if name in versions.columns]
    usual = _END + pl.duration(days=usual_delay(versions))
    first = _with_earliest_spread(versions, usual).drop_nulls("observed").group_by(keys).agg(pl.min("as_of"))
    found = latest.join(first, on=keys, how="left", nulls_equal=True, maintain_order="left")
    return found.with_columns(pl.col("as_of").fill_null(usual))


def known_where_possible(latest: pl.DataFrame, versions: pl.DataFrame) -> pl.DataFrame:
    """The versions. The earliest stands in for the time before it, and the latest values for the periods after all.

    What stands in counts from the usual delay after its period.
    """
    usual = _END + pl.duration(days=usual_delay(versions))
    known = _with_earliest_spread(versions, usual)
    if set(latest.columns) != set(versions.columns) - {"as_of"}:
        return known
    later = latest.filter(versions["target_end_date"].max() < _END)
    return pl.concat([known, later.with_columns(as_of=usual)], how="diagonal")


def _with_earliest_spread(versions: pl.DataFrame, usual: pl.Expr) -> pl.DataFrame:
    """The earliest version does not tell when its older periods were first published, only its last one."""
    as_of = pl.col("as_of")
    earliest = as_of == as_of.min()
    older = earliest & (_END.filter(earliest).max() > _END)
    return versions.with_columns(as_of=pl.when(older).then(pl.min_horizontal(usual, as_of)).otherwise(as_of))


def of_ended_months(versions: pl.DataFrame) -> pl.DataFrame:
    """Of months that are dated by their first day: no version counts before the next month starts."""
    keys = [*series_columns(versions), "target_end_date", "as_of"]
    ended = versions.sort(keys).with_columns(as_of=pl.max_horizontal("as_of", _END.dt.offset_by("1mo")))
    return ended.unique(keys, keep="last", maintain_order=True)


def first_and_settled(truth: pl.DataFrame) -> pl.DataFrame:
    """Of each observation's versions, the first and the one that stood two weeks later.

    Scoring every past forecast against every version costs several times as much, and is no better.
    """
    keys = [*series_columns(truth), "target_end_date"]
    day = pl.col("as_of").cast(pl.Int64)
    rows = truth.filter(pl.col("observed").is_finite()).sort(*keys, "as_of")
    start = pl.max_horizontal(day.min().over(keys), pl.col("target_end_date").cast(pl.Int64))
    rows = rows.with_columns(_later=day > day.min().over(keys), _settled=start + 2 * WEEK)
    rows = rows.filter(day <= pl.col("_settled")).unique([*keys, "_later"], keep="last", maintain_order=True)
    as_of = pl.when("_later").then(pl.col("_settled").cast(pl.Date)).otherwise("as_of")
    return rows.with_columns(as_of=as_of).select(truth.columns)


def usual_step(truth: pl.DataFrame) -> int:
    """The days from one period's end to the next. A week, where the truth does not show it."""
    gaps = truth.select(
        pl.col("target_end_date")
        .unique()
        .sort()
        .diff()
        .dt.total_days()
        .over(series_columns(truth) or 0, mapping_strategy="explode")
    )
    found = gaps.to_series().drop_nulls().to_numpy()
    return int(np.median(found)) if len(found) else WEEK
