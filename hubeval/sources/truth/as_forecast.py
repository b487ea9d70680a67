"""From the rows of truth files to observations of what is forecast."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from hubeval.files.reading import Reading
from hubeval.schema.findings import Finding
from hubeval.schema.observations import latest
from hubeval.schema.targets import Description, Spacing
from hubeval.sources.truth.frames import IS_OBSERVED, PRIORITY, key_columns, one_for_each_task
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
    # The targets whose periods are not the rows of their files, as where days are summed.
    summed: list[str]
    findings: list[Finding]

    @property
    def spacing(self) -> Spacing:
        return spacing_of(self.marked)


def is_oracle(source: str, reading: Reading) -> bool:
    return source == "oracle-output" or "oracle_value" in reading.columns


def as_forecast(
    reading: Reading, rows: pl.DataFrame, reader: TruthReader, aggregates: Aggregates, oracle: bool
) -> Observed:
    if PRIORITY in rows.columns and rows.height:
        layers = rows.sort(PRIORITY, maintain_order=True).partition_by(PRIORITY, include_key=False)
        return _first_of([as_forecast(reading, layer, reader, aggregates, oracle) for layer in layers])
    rows = latest(rows, key_columns(rows))
    report_empty_keys(reading, rows, reader.about)
    given = one_for_each_task(reading, rows)
    marked = mark_days(_with_missing_counts(given, rows, reader.about), reader.about)
    # Oracle output holds the targets themselves.
    days = marked.with_columns(_daily=False) if oracle and not aggregates.asked else marked
    observations, period_findings = to_periods(days, reader, aggregates)
    observations, share_findings = to_shares(observations, reader.about)
    summed = [target for finding in period_findings for target in finding.targets]
    return Observed(observations.filter(IS_OBSERVED), marked, summed, [*period_findings, *share_findings])


def _first_of(layers: Sequence[Observed]) -> Observed:
    rows = pl.concat((layer.rows for layer in layers), how="diagonal")
    return Observed(
        rows.unique(key_columns(rows), keep="first", maintain_order=True),
        pl.concat((layer.marked for layer in layers), how="diagonal"),
        [target for layer in layers for target in layer.summed],
        [finding for layer in layers for finding in layer.findings],
    )


def _with_missing_counts(given: pl.DataFrame, rows: pl.DataFrame, about: Description) -> pl.DataFrame:
    """A count that is missing, or was left out because it has two values, leaves its composition's total unknown."""
    if given.height == rows.height:
        return given
    counts = rows.filter(pl.col("target_type").is_in(about.compositions)).select(given.columns)
    missing = counts.join(given, on=key_columns(given), how="anti", nulls_equal=True).unique(key_columns(given))
    missing = missing.with_columns(observed=pl.lit(None, pl.Float64), observed_label=pl.lit(None, pl.String))
    return pl.concat([given, missing])
