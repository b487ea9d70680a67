"""All the truth of one source: its files read, put in order of priority, and made one table."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import polars as pl

from hubeval.errors import HubevalError, UsageError, suggest
from hubeval.files.inputs import InputFile
from hubeval.files.reading import Reading
from hubeval.options.data import IngestOptions
from hubeval.schema.findings import Finding
from hubeval.schema.targets import Spacing
from hubeval.sources.truth.archive import Archive
from hubeval.sources.truth.as_of import as_known_on, left_out
from hubeval.sources.truth.column_versions import (
    SERIES,
    column_versions,
    daily_targets,
    in_periods,
    newest_rows,
    numbers_of,
)
from hubeval.sources.truth.dated_files import as_one
from hubeval.sources.truth.frames import in_order, key_columns
from hubeval.sources.truth.observations import as_forecast, is_oracle
from hubeval.sources.truth.oracle import without_provenance
from hubeval.sources.truth.parts import is_large
from hubeval.sources.truth.period_versions import checked, period_versions
from hubeval.sources.truth.periods import Aggregates
from hubeval.sources.truth.reader import TruthReader
from hubeval.sources.truth.stray_rows import as_declared
from hubeval.wording.findings import truth as findings


@dataclass
class Truth:
    observations: pl.DataFrame | None = None
    # Every version of each observation, where its files have a column `as_of`.
    versions: pl.DataFrame | None = None
    # Whether the time series is too large for its versions to be among them.
    large: bool = False
    # The targets whose days were made into periods.
    summed: list[str] = field(default_factory=list)
    # Each `location` that the files give a `location_name`.
    names: pl.DataFrame | None = None
    readings: list[Reading] = field(default_factory=list)
    # How the observations were dated in their files, and what was inferred in reading them.
    spacing: Spacing = field(default_factory=dict)
    remarks: list[Finding] = field(default_factory=list)
    # Whether some versions are of single days, though the observations need not be.
    daily_versions: bool = False


def read_truth(
    sources: Mapping[str, Sequence[InputFile]],
    options: IngestOptions,
    reader: TruthReader,
    thorough: bool = False,
    archive: Archive | None = None,
) -> Truth:
    """For each target, the value of the first of `sources` that has one."""
    truth, layers, observed, lacks = Truth(), list[pl.DataFrame](), set[str](), list[HubevalError]()
    archive = archive or Archive()
    superseded = archive.superseded
    for name in reader.sources(sources, options.as_of):
        reading = Reading(sources[name], options, thorough)
        large = name == SERIES and is_large([file for file in reading.files if file.name not in superseded])
        truth.large |= large
        if large and observed >= set(reader.targets) and not thorough:
            continue
        rows = newest_rows(reading, reader, options) if large else reader.rows(reading, options, name, observed)
        truth.readings.append(reading)
        if rows is not None:
            truth.names = _with_names(truth.names, rows)
            oracle = is_oracle(name, reading)
            rows = without_provenance(rows, options.as_of) if oracle else rows
            said = len(reading.remarks)
            rows = as_one(reading, rows, archive, reader)
            if options.as_of:
                if "as_of" not in rows.columns:  # What was said of today's files is not so of that day's.
                    del reading.remarks[said:]
                # Oracle output is often made long after the data, so dated copies of that come before its history.
                kept = replace(archive, checkout="") if oracle and archive.dated else archive
                rows, lacking = as_known_on(options.as_of, reading, rows, kept, reader, options)
                lacks += lacking
        truth.remarks += reading.remarks
        if rows is None or (options.as_of and rows.is_empty()):
            continue
        rows = rows.with_columns(pl.col("truth_source").fill_null(name)).drop("_column", strict=False)
        rows, respelled = as_declared(rows, reader.about)
        wanted = reader.besides(reader.decode(rows), observed)
        observed |= set(wanted["target_type"].unique())
        found = as_forecast(reading, wanted, reader, aggregates := Aggregates(options.aggregates()), oracle)
        layers.append(found.rows)
        truth.spacing = found.spacing | truth.spacing
        truth.remarks += [*respelled, *found.remarks]
        truth.summed += found.summed
        if "as_of" in rows.columns and large and found.summed:
            truth.remarks.append(findings.series_too_large_to_sum(sorted(found.summed)))
        elif "as_of" in rows.columns and rows["as_of"].n_unique() > 1 and not large:
            _add_versions(truth, reading, rows, reader, aggregates, oracle, found.summed, layers)
    if lacks and not layers:
        raise max(lacks, key=lambda error: not isinstance(error, UsageError))
    if options.as_of:
        truth.remarks += left_out(options.as_of, lacks)
    truth.remarks += archive.findings()
    for name in sorted(set(options.aggregates()) - {"", *observed})[:1]:
        raise UsageError(f"--truth-aggregate {name}=...: the truth has no such target. {suggest(name, observed)}")
    truth.observations = first_available(layers, reader.observed_by(layers[0])) if layers else None
    truth.remarks = [remark for i, remark in enumerate(truth.remarks) if remark not in truth.remarks[:i]]
    return truth


def _add_versions(
    truth: Truth,
    reading: Reading,
    rows: pl.DataFrame,
    reader: TruthReader,
    aggregates: Aggregates,
    oracle: bool,
    summed: Collection[str],
    layers: Sequence[pl.DataFrame],
) -> None:
    """From a column `as_of`. Days may give the versions of periods whose observations come from another source."""
    daily = daily_targets(rows)
    truth.daily_versions |= bool(daily)
    summed = {*summed, *in_periods(daily, reader)}
    versions = column_versions(rows, reader, summed)
    if (days := numbers_of(rows).filter(pl.col("target_type").is_in(summed)))["as_of"].n_unique() > 1:
        periods = period_versions(reading, days, reader, aggregates, oracle)
        periods, remarks = checked(periods, first_available(layers), aggregates)
        truth.remarks += remarks
        versions = pl.concat([versions, periods], how="diagonal") if versions.height else periods
        versions = versions.select(pl.exclude("as_of", "observed"), "as_of", "observed")
    truth.versions = versions.sort(pl.all()) if versions["as_of"].n_unique() > 1 else truth.versions


def _with_names(names: pl.DataFrame | None, rows: pl.DataFrame) -> pl.DataFrame | None:
    if "location_name" not in rows.columns:
        return names
    named = rows.select("location", "location_name").unique().drop_nulls()
    return (named if names is None else names.vstack(named)).unique().sort(pl.all())


def first_available(layers: Sequence[pl.DataFrame], observed_by: Sequence[str] = ()) -> pl.DataFrame:
    """One table from several, each target's observation taken from the first that has one."""
    rows = pl.concat(layers, how="diagonal")
    rows = rows.unique(key_columns(rows), keep="first", maintain_order=True) if len(layers) > 1 else rows
    return in_order(rows, observed_by)
