"""All the truth of one source: its files read, put in order of priority, and made one table."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import polars as pl

from hubeval.errors import UsageError, suggest
from hubeval.files.inputs import InputFile
from hubeval.files.reading import Reading
from hubeval.options.data import IngestOptions
from hubeval.schema.findings import Finding
from hubeval.schema.observations import published_by
from hubeval.schema.targets import Spacing
from hubeval.sources.layouts.base import VERSIONS_SOURCE
from hubeval.sources.truth.as_forecast import as_forecast, is_oracle
from hubeval.sources.truth.frames import first_available
from hubeval.sources.truth.oracle import without_provenance
from hubeval.sources.truth.periods import Aggregates
from hubeval.sources.truth.publication import settle_undated, warn_of_unfinished_week
from hubeval.sources.truth.reader import SERIES, TruthReader
from hubeval.sources.truth.stray_rows import as_declared
from hubeval.sources.truth.week_starts import warn_of_week_starts
from hubeval.truth.archive import Archive
from hubeval.truth.as_of import Unavailable, as_known_on, left_out, nothing_known
from hubeval.truth.column_versions import column_versions, daily_targets, in_periods, newest_rows, numbers_of
from hubeval.truth.dated_files import as_one
from hubeval.truth.formats import in_one_format
from hubeval.truth.parts import is_large
from hubeval.truth.past_seasons import with_past_seasons
from hubeval.truth.period_versions import matching_observations, period_versions
from hubeval.truth.unfinished import UnfinishedValues, without_unfinished_commits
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
    # How the observations were dated in their files.
    spacing: Spacing = field(default_factory=dict)
    # What was inferred in reading them.
    findings: list[Finding] = field(default_factory=list)
    # Whether some versions are of single days, though the observations need not be.
    daily_versions: bool = False


def read_truth(
    sources: Mapping[str, Sequence[InputFile]],
    options: IngestOptions,
    reader: TruthReader,
    thorough: bool = False,
    archive: Archive | None = None,
) -> Truth:
    """For each task, the observation of the first of `sources` that has one."""
    combiner = _Combiner(options, reader, archive or Archive())
    names = reader.sources(sources, options.as_of)
    if options.as_of and VERSIONS_SOURCE in sources:
        names = [VERSIONS_SOURCE]
    for source in names:
        if source == VERSIONS_SOURCE and reader.versions_reader:
            combiner.reader = reader.versions_reader
        combiner.add(source, Reading(sources[source], options, thorough))
    return combiner.finish()


@dataclass
class _Combiner:
    """Takes the truth's sources in order of priority."""

    options: IngestOptions
    reader: TruthReader
    archive: Archive
    truth: Truth = field(default_factory=Truth)
    by_priority: list[pl.DataFrame] = field(default_factory=list)
    targets_seen: set[str] = field(default_factory=set)
    unavailable: list[Unavailable] = field(default_factory=list)
    unfinished: UnfinishedValues = field(default_factory=UnfinishedValues)

    def add(self, source: str, reading: Reading) -> None:
        truth = self.truth
        superseded = self.archive.superseded
        large = source == SERIES and is_large([file for file in reading.files if file.name not in superseded])
        truth.large |= large
        if large and self.targets_seen >= set(self.reader.targets) and not reading.thorough:
            return
        rows = self._read(source, reading, large)
        truth.readings.append(reading)
        truth.findings += reading.findings
        if rows is None or (self.options.as_of and rows.is_empty()):
            return

        rows = rows.with_columns(pl.col("truth_source").fill_null(source)).drop("_column", strict=False)
        rows, respelled = as_declared(rows, self.reader.about)
        wanted = self.reader.besides(self.reader.decode(rows), self.targets_seen)
        self.targets_seen |= set(wanted["target_type"].unique())
        oracle = is_oracle(source, reading)
        aggregates = Aggregates({**self.reader.aggregates, **self.options.aggregates()})
        observed = as_forecast(reading, wanted, self.reader, aggregates, oracle)
        self.by_priority.append(observed.rows)
        truth.spacing = observed.spacing | truth.spacing
        truth.findings += [*respelled, *observed.findings]
        truth.summed += observed.summed

        if "as_of" not in rows.columns:
            return
        if large:
            if observed.summed:
                truth.findings.append(findings.series_too_large_to_sum(sorted(observed.summed)))
        elif rows["as_of"].n_unique() > 1:
            self._add_versions(reading, rows, aggregates, oracle, observed.summed)

    def finish(self) -> Truth:
        truth = self.truth
        if self.options.as_of and self.unavailable:
            if not self.by_priority:
                raise nothing_known(self.options.as_of, self.unavailable)
            truth.findings += left_out(self.options.as_of, self.unavailable)
        truth.findings += self.archive.findings()
        unknown = set(self.options.aggregates()) - {"", *self.targets_seen}
        if unknown:
            name = min(unknown)
            raise UsageError(
                f"--truth-aggregate {name}=...: the truth has no such target. {suggest(name, self.targets_seen)}"
            )
        if self.by_priority:
            observations = first_available(self.by_priority, self.reader.observed_by(self.by_priority[0]))
            truth.observations, repeated = self.unfinished.removed_from(observations)
            truth.findings += repeated
        truth.findings = list(dict.fromkeys(truth.findings))
        return truth

    def _read(self, source: str, reading: Reading, large: bool) -> pl.DataFrame | None:
        """The rows of one source, as of today or of `--as-of`."""
        if large:
            rows: pl.DataFrame | None = newest_rows(reading, self.reader, self.options)
        else:
            rows = self.reader.rows(reading, self.options, source, self.targets_seen)
        if rows is None:
            return None
        self._add_location_names(rows)
        rows = in_one_format(reading, rows, self.archive.superseded, self.targets_seen)
        day = self.options.as_of
        if "as_of" in rows.columns:
            warn_of_week_starts(reading, published_by(rows, day), self.reader.about)
        with_as_of = rows
        oracle = is_oracle(source, reading)
        if oracle:
            rows = without_provenance(rows, day)
        n_findings = len(reading.findings)
        rows = as_one(reading, rows, self.archive, self.reader)
        rows = with_past_seasons(reading, rows, self.archive, self.reader)
        if not day and self.options.truth_history:
            rows = without_unfinished_commits(reading, rows, self.archive, self.reader)
        self.unfinished.learn(reading, with_as_of)
        if not day:
            warn_of_unfinished_week(reading, rows)
            return settle_undated(reading, rows)
        if "as_of" not in rows.columns:
            # What was said of today's files is not true of that day's.
            del reading.findings[n_findings:]
        archive = self.archive
        if oracle and archive.dated:
            # Oracle output is often made long after the data, so dated snapshots are preferred to its git history.
            archive = replace(archive, checkout="")
        rows, unavailable = as_known_on(day, reading, rows, archive, self.reader, self.options)
        self.unavailable += unavailable
        return rows

    def _add_location_names(self, rows: pl.DataFrame) -> None:
        if "location_name" not in rows.columns:
            return
        names = rows.select("location", "location_name").unique().drop_nulls()
        if self.truth.names is not None:
            names = self.truth.names.vstack(names)
        self.truth.names = names.unique().sort(pl.all())

    def _add_versions(
        self, reading: Reading, rows: pl.DataFrame, aggregates: Aggregates, oracle: bool, summed: Collection[str]
    ) -> None:
        """From a column `as_of`. Days may give the versions of periods whose observations come from another source."""
        daily = daily_targets(rows)
        self.truth.daily_versions |= bool(daily)
        summed = {*summed, *in_periods(daily, self.reader)}
        versions = column_versions(rows, self.reader, summed)
        days = numbers_of(rows).filter(pl.col("target_type").is_in(summed))
        if days["as_of"].n_unique() > 1:
            periods = period_versions(reading, days, self.reader, aggregates, oracle)
            periods, account = matching_observations(periods, first_available(self.by_priority), aggregates)
            self.truth.findings += account
            versions = pl.concat([versions, periods], how="diagonal") if versions.height else periods
            versions = versions.select(pl.exclude("as_of", "observed"), "as_of", "observed")
        if versions["as_of"].n_unique() > 1:
            self.truth.versions = versions.sort(pl.all())
