"""One topic of the account: a few sentences, and the whole list behind them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import polars as pl

from hubeval.schema.findings import Finding

# The columns of the whole list. docs/changes.md says what they hold for each `change`.
LIST_TYPES: dict[str, pl.DataType] = {
    "change": pl.String(),
    "target_type": pl.String(),
    "model": pl.String(),
    "forecast_date": pl.Date(),
    "location": pl.String(),
    "target_end_date": pl.Date(),
    "before": pl.Float64(),
    "after": pl.Float64(),
    "n_forecasts": pl.Int64(),
    "file": pl.String(),
    "detail": pl.String(),
}


@dataclass(frozen=True)
class Topic:
    title: str
    findings: Sequence[Finding]
    rows: pl.DataFrame
    # The words of each command that draws one of its cases, without `--store`.
    commands: Sequence[list[str]] = ()


def list_rows(change: str, rows: pl.DataFrame) -> pl.DataFrame:
    """With just the columns of the whole list."""
    rows = rows.with_columns(change=pl.lit(change))
    absent = [pl.lit(None).alias(name) for name in LIST_TYPES if name not in rows.columns]
    return rows.with_columns(absent).select(pl.col(name).cast(dtype) for name, dtype in LIST_TYPES.items())


def stacked(tables: Iterable[pl.DataFrame]) -> pl.DataFrame:
    return pl.concat([pl.DataFrame(schema=LIST_TYPES), *tables])
