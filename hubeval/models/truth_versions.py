"""Tables of truth to learn from: `target_end_date`, `observed`, the columns that name a series, and maybe `as_of`."""

from datetime import date

import numpy as np
import polars as pl

NEVER = 2**31
# The `as_of` of a value whose day of publication is not known. It counts as soon as its period has ended.
ALWAYS = date(1, 1, 1)
WEEK = 7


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


def changes_only(versions: pl.DataFrame) -> pl.DataFrame:
    """Versions of the truth, less those that repeat the one before. One that has two values counts as having none."""
    keys = [*series_columns(versions), "target_end_date"]
    value = pl.col("observed")
    ordered = versions.drop_nulls("as_of").group_by(*keys, "as_of").agg(value.min(), _most=value.max())
    ordered = ordered.with_columns(pl.when(value == pl.col("_most")).then(value)).drop("_most").sort(*keys, "as_of")
    return ordered.filter(pl.any_horizontal(pl.col(*keys, "observed").ne_missing(pl.col(*keys, "observed").shift())))


def from_first_publication(latest: pl.DataFrame, versions: pl.DataFrame) -> pl.DataFrame:
    """The latest values, each dated by the first version that held any value for it."""
    keys = [name for name in (*series_columns(latest), "target_end_date") if name in versions.columns]
    first = _earliest_undated(versions).drop_nulls("observed").group_by(keys).agg(pl.min("as_of"))
    found = latest.join(first, on=keys, how="left", nulls_equal=True, maintain_order="left")
    return found.with_columns(pl.col("as_of").fill_null(ALWAYS))


def known_where_possible(latest: pl.DataFrame, versions: pl.DataFrame) -> pl.DataFrame:
    """The versions. The earliest stands in for the time before it, and the latest values for the periods after all."""
    if set(latest.columns) != set(versions.columns) - {"as_of"}:
        return _earliest_undated(versions)
    later = latest.filter(pl.col("target_end_date") > versions["target_end_date"].max())
    return pl.concat([_earliest_undated(versions), later.with_columns(as_of=ALWAYS)], how="diagonal")


def _earliest_undated(versions: pl.DataFrame) -> pl.DataFrame:
    """The earliest version does not tell when its older periods were first published, only its last one."""
    as_of, end = pl.col("as_of"), pl.col("target_end_date")
    earliest = as_of == as_of.min()
    return versions.with_columns(
        as_of=pl.when(earliest & (end < end.filter(earliest).max())).then(ALWAYS).otherwise(as_of)
    )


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
