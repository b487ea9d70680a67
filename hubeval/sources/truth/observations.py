"""From the rows of truth files to observations of what is forecast."""

from dataclasses import dataclass, field

import polars as pl

from hubeval.files.reading import Reading
from hubeval.schema.findings import Finding
from hubeval.schema.targets import Description, Spacing
from hubeval.sources.truth.frames import key_columns, latest, one_for_each_target
from hubeval.sources.truth.periods import Aggregates, to_periods
from hubeval.sources.truth.reader import TruthReader
from hubeval.sources.truth.shares import to_shares
from hubeval.sources.truth.spacing import mark_days, spacing_of
from hubeval.sources.truth.stray_rows import report_empty_keys


@dataclass
class Observed:
    rows: pl.DataFrame
    # How they were dated in their files, with `_daily` for single days.
    marked: pl.DataFrame
    # The targets whose days were made into periods.
    summed: list[str]
    remarks: list[Finding] = field(default_factory=list)

    @property
    def spacing(self) -> Spacing:
        return spacing_of(self.marked)


def is_oracle(source: str, reading: Reading) -> bool:
    return source == "oracle-output" or "oracle_value" in reading.columns


def as_forecast(
    reading: Reading, rows: pl.DataFrame, reader: TruthReader, aggregates: Aggregates, oracle: bool
) -> Observed:
    rows = latest(rows, key_columns(rows))
    known = pl.col("observed").is_not_null() | pl.col("observed_label").is_not_null()
    report_empty_keys(reading, rows, reader.about)
    given = one_for_each_target(reading, rows)
    marked = mark_days(_with_missing_counts(given, rows, reader.about), reader.about)
    # Oracle output holds the targets themselves.
    days = marked.with_columns(_daily=False) if oracle and not aggregates.asked else marked
    observations, summed = to_periods(days, reader, aggregates)
    observations, divided = to_shares(observations, reader.about)
    changed = [name for remark in summed for name in remark.targets]
    return Observed(observations.filter(known), marked, changed, [*summed, *divided])


def _with_missing_counts(given: pl.DataFrame, rows: pl.DataFrame, about: Description) -> pl.DataFrame:
    """A count that is missing, or was left out because it has two values, leaves its composition's total unknown."""
    if given.height == rows.height:
        return given
    counts = rows.filter(pl.col("target_type").is_in(about.compositions)).select(given.columns)
    missing = counts.join(given, on=key_columns(given), how="anti", nulls_equal=True).unique(key_columns(given))
    missing = missing.with_columns(observed=pl.lit(None, pl.Float64), observed_label=pl.lit(None, pl.String))
    return pl.concat([given, missing])
