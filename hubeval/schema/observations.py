"""The one rule of what was known on a day, for ingest, the models and the report's viewer.

A version of an observation is known from its day `as_of`, that day included, until the day of the next version. A
version without a value withdraws the observation. Truth that has no versions is known on every day.

Callers differ only in the day that they ask about: that of `--as-of`, or a forecast's deadline.
"""

from collections.abc import Sequence
from datetime import date
from functools import cached_property
from typing import Any

import polars as pl

from hubeval.schema.arrays import Indices

# The `as_of` of a file that is newer than its snapshots. Nothing tells from which day it could be known.
UNDATED = date.max
# A day number that is later than any date.
NEVER = 2**31

# Dates, or day numbers as polars counts them. The result of a comparison is a bool, an expression or an array.
Days = date | pl.Expr | pl.Series | Indices


def is_published(as_of: Days, day: Days) -> Any:
    """Whether a version had come out by the end of this day."""
    return as_of <= day  # type: ignore[operator]


def holds_on(since: pl.Expr | Indices, until: pl.Expr | Indices, day: pl.Expr | Indices) -> Any:
    """Whether a version had come out by this day, and the next one had not."""
    return is_published(since, day) & ~is_published(until, day)


def published_by(rows: pl.DataFrame, day: date | None) -> pl.DataFrame:
    """Every version that had come out by this day. Without a day, all of them."""
    if day is None:
        return rows
    return rows.filter(is_published(pl.col("as_of"), day))


def latest(rows: pl.DataFrame, keys: Sequence[str]) -> pl.DataFrame:
    """The rows of each key's last version. Unlike `Observations.latest`, it keeps repeats and missing values."""
    if "as_of" not in rows.columns:
        return rows
    as_of = pl.col("as_of")
    return rows.filter(as_of.eq_missing(as_of.max().over(keys))).drop("as_of")


def series_columns(rows: pl.DataFrame) -> list[str]:
    """Of a frame that has nothing but keys, `observed` and perhaps `as_of`."""
    return [name for name in rows.columns if name not in ("target_end_date", "as_of", "observed")]


class Observations:
    """A target's series and their versions.

    `rows` have `target_end_date`, `observed`, the columns that name a series and, if there are versions, `as_of`. An
    observation has at most one row for each `as_of`. If the rows have other columns too, give their `keys`. With
    `keep_missing`, a withdrawn observation is a row without a value, and otherwise it is no row.
    """

    def __init__(self, rows: pl.DataFrame, keys: Sequence[str] = (), *, keep_missing: bool = False) -> None:
        self.rows = rows
        self.keys = list(keys) or [*series_columns(rows), "target_end_date"]
        self._keep_missing = keep_missing

    @classmethod
    def from_versions(cls, versions: pl.DataFrame) -> "Observations":
        """Without the versions that repeat the one before. A version that has two values counts as having none."""
        keys = [*series_columns(versions), "target_end_date"]
        value = pl.col("observed")
        rows = versions.drop_nulls("as_of").group_by(*keys, "as_of").agg(value.min(), _largest=value.max())
        rows = rows.with_columns(pl.when(value == pl.col("_largest")).then(value)).drop("_largest")
        keys_and_value = pl.col(*keys, "observed")
        changed = pl.any_horizontal(keys_and_value.ne_missing(keys_and_value.shift()))
        return cls(rows.sort(*keys, "as_of").filter(changed))

    @property
    def has_versions(self) -> bool:
        return "as_of" in self.rows.columns

    @cached_property
    def spans(self) -> pl.DataFrame:
        """Each value with the day numbers `_since` and `_until` for `holds_on`, to ask about many days at once."""
        if self.has_versions:
            day = pl.col("as_of").cast(pl.Int64)
            revised = pl.all_horizontal(pl.col(self.keys).eq_missing(pl.col(self.keys).shift(-1)))
            until = pl.when(revised).then(day.shift(-1)).fill_null(NEVER)
            spans = self.rows.sort(*self.keys, "as_of").with_columns(_since=day, _until=until)
        else:
            spans = self.rows.with_columns(_since=-NEVER, _until=NEVER)
        return spans if self._keep_missing else spans.filter(pl.col("observed").is_finite())

    def as_of(self, day: date | pl.Expr, *conditions: pl.Expr) -> pl.DataFrame:
        """The observations as they stood on a day. An expression may give each its own day.

        `conditions` choose among them, which is quicker than filtering the result.
        """
        number = (pl.lit(day) if isinstance(day, date) else day).cast(pl.Int64)
        known = self.spans.filter(holds_on(pl.col("_since"), pl.col("_until"), number), *conditions)
        return known.drop("as_of", "_since", "_until", strict=False)

    @property
    def latest(self) -> pl.DataFrame:
        """The observations as last revised."""
        return self.as_of(UNDATED)

    def first_published(self) -> pl.DataFrame:
        """Each observation's first value, with its day `as_of`. Without versions, that day is null."""
        rows = self.rows.filter(pl.col("observed").is_finite())
        if not self.has_versions:
            return rows.select(*self.keys, as_of=pl.lit(None, pl.Date), observed="observed")
        first_value = pl.col("observed").get(pl.col("as_of").arg_min())
        return rows.group_by(self.keys, maintain_order=True).agg(pl.min("as_of"), first_value)
