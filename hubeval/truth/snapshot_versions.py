"""Versions of the truth from the snapshots of its files: dated files, or commits in git."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

import polars as pl

from hubeval.errors import DataError, HubevalError
from hubeval.files.inputs import InputFile
from hubeval.files.reading import Reading
from hubeval.notices import progress
from hubeval.options.data import IngestOptions
from hubeval.schema.findings import Finding
from hubeval.schema.observations import UNDATED, is_published
from hubeval.sources.layouts.base import VERSIONS_SOURCE
from hubeval.sources.truth.as_forecast import as_forecast, is_oracle
from hubeval.sources.truth.frames import WHICH_FILE, in_order, key_columns, only_changes
from hubeval.sources.truth.periods import Aggregates
from hubeval.sources.truth.publication import is_unfinished
from hubeval.sources.truth.reader import TruthReader
from hubeval.sources.truth.stray_rows import as_declared
from hubeval.truth import parts
from hubeval.truth.archive import Archive, Snapshot, as_files, fetch_snapshots
from hubeval.truth.snapshots import (
    ENOUGH_VALUES,
    Original,
    cause_of,
    lag_findings,
    originals,
    publication_days,
    ratios_to,
    require_same_units,
    snapshot_rows,
)
from hubeval.truth.unfinished import without_unfinished_commit
from hubeval.wording.findings import truth as findings

# Two files of today hold the same series if most values differ by no more than this share.
NEAR = 0.1


@dataclass
class Family:
    """A truth file and its snapshots."""

    original: Original
    snapshots: list[Snapshot]
    oracle: bool
    # Today's observations.
    current: pl.DataFrame
    # Of the snapshots read so far: those used, the day on which each was published, and why others were skipped.
    used: list[Snapshot] = field(default_factory=list)
    days: list[date] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)

    def account(self, versioned: bool, lag: int | None) -> Iterator[Finding]:
        name = self.original.file.name
        targets = self.original.targets
        if self.errors:
            yield findings.snapshots_skipped(targets, name, len(self.errors), len(self.snapshots), self.errors[0])
        if not versioned:
            return
        n_versions = len(set(self.days))
        if self.used[0].history:
            yield findings.versions_from_git(targets, n_versions, self.days[0], name)
        else:
            yield findings.versions_from_snapshots(targets, n_versions, self.days[0], self.used[-1].file.name)
        yield from lag_findings(targets, self.used, self.days, lag)


@dataclass(frozen=True)
class _ReadSnapshots:
    # `WHICH_FILE` is a position in the two lists.
    observations: pl.DataFrame
    snapshots: Sequence[Snapshot]
    days: list[date]


@dataclass
class SnapshotVersions:
    sources: Mapping[str, Sequence[InputFile]]
    archive: Archive
    options: IngestOptions
    reader: TruthReader
    # Those that forecasts are scored against.
    observations: pl.DataFrame
    findings: list[Finding] = field(default_factory=list)
    # The names of the columns seen. Some may be only in older snapshots.
    columns: set[str] = field(default_factory=set)
    # Whether any file held single days.
    daily: bool = False
    # Whether any commit could be used.
    from_git: bool = False

    def __post_init__(self) -> None:
        self.sources = {name: files for name, files in self.sources.items() if name != VERSIONS_SOURCE}
        self._aggregates = Aggregates({**self.reader.aggregates, **self.options.aggregates()})
        self._last_day = self.options.as_of or UNDATED

    def read(self, versioned: Collection[str], target: str | None = None) -> Iterator[pl.DataFrame]:
        """For each truth file, the changes of its observations. Targets that are `versioned` already are skipped."""
        families = list(self._families(set(versioned)))
        if target is not None:
            families = [family for family in families if target in family.original.targets]
        if not any(family.snapshots for family in families):
            return
        # As in the truth itself, an observation is that of the first file that has it.
        numbered = [family.current.with_columns(_owner=number) for number, family in enumerate(families)]
        owners = pl.concat(numbered, how="diagonal")
        owners = owners.unique(key_columns(owners), keep="first", maintain_order=True)
        for number, family in enumerate(families):
            of_other_files = owners.filter(pl.col("_owner") != number)
            if not family.snapshots or not self._agrees_with_truth(family, of_other_files):
                continue
            rows = self._versions(family)
            if rows is not None:
                keys = key_columns(rows)
                rows = rows.join(of_other_files, on=keys, how="anti", nulls_equal=True)
                yield rows.drop(name for name in keys if not rows[name].count())

    def _agrees_with_truth(self, family: Family, of_other_files: pl.DataFrame) -> bool:
        """A file that is not itself the truth in use gives versions only if it is the same series."""
        rows = family.current.join(of_other_files, on=key_columns(family.current), how="anti", nulls_equal=True)
        ratios = self._beside_truth(rows)["_ratio"]
        n_near = ((ratios - 1).abs() <= NEAR).sum()
        if self.options.as_of or len(ratios) < ENOUGH_VALUES or 2 * n_near >= len(ratios):
            return True
        original = family.original
        self.findings.append(
            findings.snapshots_of_another_series(original.targets, original.file.name, len(family.snapshots))
        )
        return False

    def _beside_truth(self, rows: pl.DataFrame) -> pl.DataFrame:
        """The positive values, each with its `_ratio` to the observation in use."""
        keys = [name for name in key_columns(rows) if name in self.observations.columns]
        return ratios_to(self.observations, rows.filter(pl.col("observed") > 0), keys)

    def _families(self, versioned: set[str]) -> Iterator[Family]:
        snapshots, archived_sources = self._snapshots_by_file()
        if not archived_sources:
            return
        for source in self.reader.sources_of_versions(list(self.sources), archived_sources):
            reading = Reading(self.sources[source], self.options)
            try:
                rows = self.reader.original_rows(reading, self.options, source, self.sources)
            except HubevalError as error:
                self.findings.append(findings.snapshots_of_unreadable_file(cause_of(error)))
                continue
            if rows is None or self._splits_compositions(reading.files):
                continue
            rows = rows.filter(~pl.col("target_type").is_in(versioned))
            oracle = is_oracle(source, reading)
            for original in originals(reading, rows, self.archive):
                file_rows = rows.filter(pl.col("target_type").is_in(original.targets), _file=original.number)
                file_rows = without_unfinished_commit(
                    reading, file_rows, original, snapshots[original.file.name], self.reader
                )
                current = self._observed(reading, file_rows.drop("_column", strict=False), oracle).drop(WHICH_FILE)
                published = [
                    snapshot for snapshot in snapshots[original.file.name] if is_published(snapshot.day, self._last_day)
                ]
                yield Family(original, published, oracle, current)
            versioned |= self.reader.taken(rows)

    def _snapshots_by_file(self) -> tuple[dict[str, list[Snapshot]], list[str]]:
        """The snapshots of each truth file, and the sources in which a file has some besides itself."""
        superseded = self.archive.superseded
        snapshots = {}
        archived_sources = []
        for source, files in self.sources.items():
            current = [file for file in files if file.name not in superseded]
            for file in current:
                snapshots[file.name] = self.archive.snapshots(file, self.options.truth_history)
            if any(snapshot.file != file for file in current for snapshot in snapshots[file.name]):
                archived_sources.append(source)
        return snapshots, archived_sources

    def _splits_compositions(self, files: Sequence[InputFile]) -> bool:
        """Shares cannot be worked out from one file's snapshots, if another file may hold other members."""
        about = self.reader.about
        places = [parts.partition_of(file, about) for file in files if file.name not in self.archive.superseded]
        return bool(about.compositions) and len(set(places)) < len(places)

    def _observed(self, reading: Reading, rows: pl.DataFrame, oracle: bool) -> pl.DataFrame:
        """The numbers that each file gives for what is forecast."""
        rows, _ = as_declared(rows, self.reader.about)
        rows = self.reader.decode(rows.with_columns(pl.col("_file").alias(WHICH_FILE)))
        observed = as_forecast(reading, rows, self.reader, self._aggregates, oracle)
        self.daily |= observed.marked["_daily"].any()
        numbers = observed.rows.drop_nulls("observed")
        if {"forecast_date", "horizon"} & set(numbers.columns):
            numbers = in_order(numbers, self.reader.observed_by(numbers))
        return numbers.select(*dict.fromkeys([*key_columns(numbers), WHICH_FILE]), "observed")

    def _versions(self, family: Family) -> pl.DataFrame | None:
        """An observation that a later snapshot lacks keeps its last value."""
        today = family.current.with_columns(as_of=UNDATED)
        rows = today.clear()
        n_read = 0
        for batch in self._dated_batches(family):
            rows = only_changes(pl.concat([rows, batch], how="diagonal"))
            n_read += batch.height
        if not self.options.as_of and family.snapshots[-1].file != family.original.file:
            rows = only_changes(pl.concat([rows, today], how="diagonal"))
            n_read += today.height
        self._count_withdrawn(family, rows)
        # Files that have no observation in common are pieces of the truth, and not versions.
        versioned = rows["as_of"].n_unique() > 1 and n_read > rows.select(key_columns(rows)).n_unique()
        self.findings += family.account(versioned, self.options.copy_lag)
        return rows if versioned else None

    def _count_withdrawn(self, family: Family, rows: pl.DataFrame) -> None:
        """The file may have withdrawn what only its snapshots have, so that is no truth."""
        if self.options.as_of or family.snapshots[0].history:
            return
        for truth in (family.current, self.observations):
            keys = [name for name in key_columns(rows) if name in truth.columns and truth[name].count()]
            if keys:
                rows = rows.join(truth, on=keys, how="anti", nulls_equal=True)
        if rows.height:
            original = family.original
            n_observations = rows.select(key_columns(rows)).n_unique()
            self.findings.append(
                findings.observations_only_in_snapshots(original.targets, original.file.name, n_observations)
            )

    def _dated_batches(self, family: Family) -> Iterator[pl.DataFrame]:
        """The observations of some snapshots at a time, oldest first, each with its `as_of`."""
        snapshots = family.snapshots
        fetch_snapshots(snapshots)
        if self.reader.about.compositions:
            # Whether its last week is whole is judged from all the rows, so snapshots are read one by one.
            size = 1
        else:
            size = max(parts.ROWS_AT_ONCE // (parts.rows_in(family.original.file) + 1), 1)
        with progress("Reading versions of the truth", len(snapshots)) as advance:
            for start in range(0, len(snapshots), size):
                batch = snapshots[start : start + size]
                for read in self._read(batch, family):
                    yield self._with_as_of(read, family)
                advance(len(batch))

    def _with_as_of(self, read: _ReadSnapshots, family: Family) -> pl.DataFrame:
        """No snapshot was published before an older one. Those published after `--as-of` are left out."""
        days = {}
        for number, snapshot in enumerate(read.snapshots):
            day = max([read.days[number], *family.days[-1:]])
            if is_published(day, self._last_day):
                days[number] = day
                family.used.append(snapshot)
                family.days.append(day)
                self.from_git |= snapshot.history is not None
        as_of = pl.col(WHICH_FILE).replace_strict(days, default=None, return_dtype=pl.Date)
        rows = read.observations.with_columns(as_of=as_of).drop_nulls("as_of").sort(WHICH_FILE).drop(WHICH_FILE)
        return rows.filter(~is_unfinished(rows, pl.col("as_of"), self.reader.about))

    def _read(self, snapshots: Sequence[Snapshot], family: Family) -> Iterator[_ReadSnapshots]:
        """Those that can be used. If some cannot, each half is tried by itself."""
        cause = None
        with as_files(snapshots) as files:
            reading = Reading(files, self.options)
            try:
                rows = snapshot_rows(reading, family.original, self.reader)
                observations = self._observed(reading, rows, family.oracle)
                self._check(reading, observations)
            except HubevalError as error:
                cause = cause_of(error)
        self.columns |= reading.columns
        if cause is None:
            yield _ReadSnapshots(observations, snapshots, publication_days(snapshots, rows, self.options.copy_lag))
        elif len(snapshots) == 1:
            family.errors.append(cause)
        else:
            half = len(snapshots) // 2
            yield from self._read(snapshots[:half], family)
            yield from self._read(snapshots[half:], family)

    def _check(self, reading: Reading, observations: pl.DataFrame) -> None:
        """A snapshot is used whole or not at all."""
        problems = [problem for problem in reading.problems if problem.left_out == "observation"]
        if problems:
            raise DataError(str(problems[0]))
        for (number,), ratios in sorted(
            self._beside_truth(observations).partition_by(WHICH_FILE, as_dict=True).items()
        ):
            require_same_units(reading.files[number].name, ratios)
