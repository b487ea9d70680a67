"""Versions of the truth that its files give in a column `as_of`."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import polars as pl

from hubeval.files.inputs import InputFile
from hubeval.files.reading import Reading
from hubeval.notices import say
from hubeval.options.data import IngestOptions
from hubeval.sources.truth.frames import item_columns, key_columns
from hubeval.sources.truth.parts import in_parts
from hubeval.sources.truth.periods import is_in_periods
from hubeval.sources.truth.reader import TruthReader
from hubeval.sources.truth.shares import to_shares
from hubeval.sources.truth.stray_rows import as_declared
from hubeval.wording.findings import truth as findings

# The one source that may be too large to hold: the hubverse's, which repeats the whole series for each version.
SERIES = "time-series"


def daily_targets(rows: pl.DataFrame) -> list[str]:
    apart = pl.col("target_end_date").drop_nulls().unique().sort().diff().dt.total_days().median()
    return numbers_of(rows).group_by("target_type").agg(apart=apart).filter(apart=1)["target_type"].to_list()


def in_periods(daily: Collection[str], reader: TruthReader) -> set[str]:
    """Those that are forecast for weeks or months."""
    return {name for name in daily if is_in_periods(reader.about.target(name), reader)}


def numbers_of(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.filter(pl.col("output_type_id").is_null()) if "output_type_id" in rows.columns else rows


def column_versions(rows: pl.DataFrame, reader: TruthReader, summed: Collection[str]) -> pl.DataFrame:
    """Of the targets that are not `summed`."""
    rows = numbers_of(rows)
    rows = to_shares(rows.filter(~pl.col("target_type").is_in(summed)), reader.about)[0]
    return rows.select(*(name for name in key_columns(rows) if rows[name].count()), "as_of", "observed")


def _parts(whole: Reading, reader: TruthReader, options: IngestOptions) -> Iterator[pl.DataFrame]:
    """The rows of a large time series, a part at a time. `whole` answers for the problems of all."""
    numbers = {file.name: number for number, file in enumerate(whole.files)}
    for files in in_parts(whole.files, reader.about):
        part = replace(whole, files=files, bad=set())
        if (rows := reader.rows(part, options, SERIES, set())) is not None:
            whole.bad |= {numbers[files[number].name] for number in part.bad}
            yield rows.with_columns(_file=part.per_file([numbers[file.name] for file in files], pl.UInt32))


def newest_rows(reading: Reading, reader: TruthReader, options: IngestOptions) -> pl.DataFrame:
    """The rows of a large time series, less most of those that a later version replaces."""
    as_of, kept = pl.col("as_of"), []
    for rows in _parts(reading, reader, options):
        if "as_of" in rows.columns:
            known = rows.filter(as_of <= options.as_of) if options.as_of else rows
            # One row of the first version shows when the versions start.
            rows = known if known.height else rows.bottom_k(1, by="as_of")
            rows = rows.filter(as_of.eq_missing(as_of.max().over(item_columns(rows))))
        kept.append(rows)
    return pl.concat(kept, how="diagonal")


def series_versions(
    files: Sequence[InputFile], reader: TruthReader, options: IngestOptions, summed: Collection[str]
) -> Iterator[pl.DataFrame]:
    """Those of a large time series, a part at a time. A key's earlier versions are in no later part."""
    without = set(summed)
    for rows in _parts(Reading(files, options), reader, options):
        if "as_of" in rows.columns:
            known = rows.filter(pl.col("as_of") <= options.as_of) if options.as_of else rows
            known = as_declared(known, reader.about)[0]
            if daily := in_periods(daily_targets(known), reader) - without:
                say(findings.series_too_large_to_sum(sorted(daily)))
                without |= daily
            if (versions := column_versions(known, reader, without)).height:
                yield versions
