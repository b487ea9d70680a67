"""Versions of the truth that its files give in a column `as_of`."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import polars as pl

from hubeval.files.inputs import InputFile
from hubeval.files.reading import Reading
from hubeval.notices import say
from hubeval.options.data import IngestOptions
from hubeval.schema.observations import published_by
from hubeval.sources.truth.frames import item_columns, key_columns
from hubeval.sources.truth.periods import is_in_periods
from hubeval.sources.truth.reader import SERIES, TruthReader
from hubeval.sources.truth.shares import to_shares
from hubeval.sources.truth.stray_rows import as_declared
from hubeval.truth.parts import in_parts
from hubeval.wording.findings import truth as findings


def daily_targets(rows: pl.DataFrame) -> list[str]:
    gap = pl.col("target_end_date").drop_nulls().unique().sort().diff().dt.total_days().median()
    return numbers_of(rows).group_by("target_type").agg(gap=gap).filter(gap=1)["target_type"].to_list()


def in_periods(targets: Collection[str], reader: TruthReader) -> set[str]:
    """Those that are forecast for weeks or months."""
    return {name for name in targets if is_in_periods(reader.about.target(name), reader)}


def numbers_of(rows: pl.DataFrame) -> pl.DataFrame:
    """Without the rows of oracle output that are about a category or a threshold."""
    return rows.filter(pl.col("output_type_id").is_null()) if "output_type_id" in rows.columns else rows


def column_versions(rows: pl.DataFrame, reader: TruthReader, summed: Collection[str]) -> pl.DataFrame:
    """The versions of the targets that are not `summed`."""
    rows = numbers_of(rows).filter(~pl.col("target_type").is_in(summed))
    rows, _ = to_shares(rows, reader.about)
    return rows.select(*(name for name in key_columns(rows) if rows[name].count()), "as_of", "observed")


def _parts(whole: Reading, reader: TruthReader, options: IngestOptions) -> Iterator[pl.DataFrame]:
    """The rows of a large time series, a part at a time. The problems of every part are recorded in `whole`."""
    numbers = {file.name: number for number, file in enumerate(whole.files)}
    for files in in_parts(whole.files, reader.about):
        part = replace(whole, files=files, bad=set())
        rows = reader.rows(part, options, SERIES, set())
        if rows is not None:
            whole.bad |= {numbers[files[number].name] for number in part.bad}
            yield rows.with_columns(_file=part.per_file([numbers[file.name] for file in files], pl.UInt32))


def newest_rows(reading: Reading, reader: TruthReader, options: IngestOptions) -> pl.DataFrame:
    """The rows of a large time series, without most of those that a later version replaces."""
    as_of = pl.col("as_of")
    pieces = []
    for rows in _parts(reading, reader, options):
        if "as_of" in rows.columns:
            dated = rows.filter(as_of.is_not_null())
            published = published_by(dated, options.as_of)
            # One row of the first version shows when the versions start.
            dated = published if published.height else dated.bottom_k(1, by="as_of")
            newest = dated.filter(as_of == as_of.max().over(item_columns(rows)))
            rows = pl.concat([newest, rows.filter(as_of.is_null())])
        pieces.append(rows)
    return pl.concat(pieces, how="diagonal")


def series_versions(
    files: Sequence[InputFile], reader: TruthReader, options: IngestOptions, summed: Collection[str]
) -> Iterator[pl.DataFrame]:
    """The versions in a large time series, a part at a time. A key's earlier versions are in no later part."""
    skipped = set(summed)
    for rows in _parts(Reading(files, options), reader, options):
        if "as_of" not in rows.columns:
            continue
        published, _ = as_declared(published_by(rows, options.as_of), reader.about)
        needs_summing = in_periods(daily_targets(published), reader) - skipped
        if needs_summing:
            say(findings.series_too_large_to_sum(sorted(needs_summing)))
            skipped |= needs_summing
        versions = column_versions(published, reader, skipped)
        if versions.height:
            yield versions
