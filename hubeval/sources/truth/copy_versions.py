"""Versions of the truth from the copies of its files: dated ones, or those in git."""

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
from hubeval.sources.truth import parts
from hubeval.sources.truth.archive import Archive, Copy, as_files, fetch_copies
from hubeval.sources.truth.copies import (
    ENOUGH,
    Original,
    cause_of,
    copy_rows,
    dating,
    days_known,
    originals,
    ratios_to,
    require_same_units,
)
from hubeval.sources.truth.frames import UNDATED, in_order, key_columns, only_changes
from hubeval.sources.truth.observations import as_forecast, is_oracle
from hubeval.sources.truth.periods import Aggregates
from hubeval.sources.truth.reader import TruthReader
from hubeval.sources.truth.stray_rows import as_declared
from hubeval.wording.findings import truth as findings

# While several files are worked on together, this key keeps their observations apart. No file has such a column.
_WHICH = "which file"
# Two files of today hold the same series if most values differ by no more than this share.
NEAR = 0.1


@dataclass
class Family:
    """A truth file and its copies."""

    original: Original
    copies: list[Copy]
    oracle: bool
    # Today's observations.
    current: pl.DataFrame
    # Of the copies that have been read: those used, the day from which each was known, and why others were not used.
    used: list[Copy] = field(default_factory=list)
    days: list[date] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    def account(self, versioned: bool, lag: int | None) -> Iterator[Finding]:
        name, targets = self.original.file.name, self.original.targets
        if self.faults:
            yield findings.snapshots_skipped(targets, name, len(self.faults), len(self.copies), self.faults[0])
        if not versioned:
            return
        if self.used[0].history:
            yield findings.versions_from_git(targets, len(set(self.days)), self.days[0], name)
        else:
            yield findings.versions_from_snapshots(targets, len(set(self.days)), self.days[0], self.used[-1].file.name)
        yield from dating(targets, self.used, self.days, lag)


@dataclass
class CopyVersions:
    sources: Mapping[str, Sequence[InputFile]]
    archive: Archive
    options: IngestOptions
    reader: TruthReader
    # Those that forecasts are scored against.
    observations: pl.DataFrame
    remarks: list[Finding] = field(default_factory=list)
    # The names of the columns seen, which older copies may have alone.
    columns: set[str] = field(default_factory=set)
    # Whether any file held single days.
    daily: bool = False

    def __post_init__(self) -> None:
        self._aggregates = Aggregates(self.options.aggregates())

    def read(self, versioned: Collection[str], target: str | None = None) -> Iterator[pl.DataFrame]:
        """For each truth file, the changes of its observations. Targets that are `versioned` need none."""
        families = [each for each in self._families(set(versioned)) if target in (None, *each.original.targets)]
        if not any(family.copies for family in families):
            return
        # As in the truth itself, an observation is that of the first file that has it.
        owners = pl.concat([each.current.with_columns(_owner=i) for i, each in enumerate(families)], how="diagonal")
        owners = owners.unique(key_columns(owners), keep="first", maintain_order=True)
        for number, family in enumerate(families):
            others = owners.filter(pl.col("_owner") != number)
            if family.copies and self._agrees(family, others) and (rows := self._of(family)) is not None:
                keys = key_columns(rows)
                rows = rows.join(others, on=keys, how="anti", nulls_equal=True)
                yield rows.drop(name for name in keys if not rows[name].count())

    def _agrees(self, family: Family, others: pl.DataFrame) -> bool:
        """A file that is not itself the truth in use has its versions only if it is the same series."""
        own = family.current.join(others, on=key_columns(family.current), how="anti", nulls_equal=True)
        ratios = self._beside_truth(own)["_ratio"]
        if self.options.as_of or len(ratios) < ENOUGH or 2 * ((ratios - 1).abs() <= NEAR).sum() >= len(ratios):
            return True
        original = family.original
        self.remarks.append(
            findings.snapshots_of_another_series(original.targets, original.file.name, len(family.copies))
        )
        return False

    def _beside_truth(self, rows: pl.DataFrame) -> pl.DataFrame:
        """The positive values, each with its `_ratio` to the observation in use."""
        keys = [name for name in key_columns(rows) if name in self.observations.columns]
        return ratios_to(self.observations, rows.filter(pl.col("observed") > 0), keys)

    def _families(self, versioned: set[str]) -> Iterator[Family]:
        options, superseded = self.options, self.archive.superseded
        files = (file for files in self.sources.values() for file in files if file.name not in superseded)
        copies = {file.name: self.archive.copies(file, options.truth_history) for file in files}
        copied = [
            name
            for name, files in self.sources.items()
            if any(each.file != file for file in files for each in copies.get(file.name, []))
        ]
        for name in self.reader.sources_of_versions(list(self.sources), copied) if copied else ():
            reading = Reading(self.sources[name], options)
            try:
                rows = self.reader.original_rows(reading, options, name, self.sources)
            except HubevalError as error:
                self.remarks.append(findings.snapshots_of_unreadable_file(cause_of(error)))
                continue
            if rows is None or self._splits_compositions(reading.files):
                continue
            rows, oracle = rows.filter(~pl.col("target_type").is_in(versioned)), is_oracle(name, reading)
            for original in originals(reading, rows, self.archive):
                own = rows.filter(pl.col("target_type").is_in(original.targets), _file=original.number)
                current = self._observed(reading, own.drop("_column", strict=False), oracle).drop(_WHICH)
                known = [each for each in copies[original.file.name] if each.day <= (options.as_of or UNDATED)]
                yield Family(original, known, oracle, current)
            versioned |= self.reader.taken(rows)

    def _splits_compositions(self, files: Sequence[InputFile]) -> bool:
        """Shares cannot be worked out from one file's copies, if another file may hold other members."""
        about = self.reader.about
        places = [parts.partition_of(file, about) for file in files if file.name not in self.archive.superseded]
        return bool(about.compositions) and len(set(places)) < len(places)

    def _observed(self, reading: Reading, rows: pl.DataFrame, oracle: bool) -> pl.DataFrame:
        """The numbers that each file gives for what is forecast."""
        rows = self.reader.decode(as_declared(rows, self.reader.about)[0].with_columns(pl.col("_file").alias(_WHICH)))
        observed = as_forecast(reading, rows, self.reader, self._aggregates, oracle)
        self.daily |= observed.marked["_daily"].any()
        found = observed.rows.drop_nulls("observed")
        if {"forecast_date", "horizon"} & set(found.columns):
            found = in_order(found, self.reader.observed_by(found))
        return found.select(*dict.fromkeys([*key_columns(found), _WHICH]), "observed")

    def _of(self, family: Family) -> pl.DataFrame | None:
        """An observation that a later copy lacks keeps its last value."""
        today = family.current.with_columns(as_of=UNDATED)
        rows, seen = today.clear(), 0
        for found in self._dated(family):
            rows, seen = only_changes(pl.concat([rows, found], how="diagonal")), seen + found.height
        if not self.options.as_of and family.copies[-1].file != family.original.file:
            rows, seen = only_changes(pl.concat([rows, today], how="diagonal")), seen + today.height
        self._count_unused(family, rows)
        # Files that have no observation in common are pieces of the truth.
        versioned = rows["as_of"].n_unique() > 1 and seen > rows.select(key_columns(rows)).n_unique()
        self.remarks += family.account(versioned, self.options.copy_lag)
        return rows if versioned else None

    def _count_unused(self, family: Family, rows: pl.DataFrame) -> None:
        """The file may have withdrawn what only its copies have, so that is no truth."""
        if self.options.as_of or family.copies[0].history:
            return
        for truth in (family.current, self.observations):
            keys = [name for name in key_columns(rows) if name in truth.columns and truth[name].count()]
            rows = rows.join(truth, on=keys, how="anti", nulls_equal=True) if keys else rows
        if rows.height:
            original, number = family.original, rows.select(key_columns(rows)).n_unique()
            self.remarks.append(findings.observations_only_in_snapshots(original.targets, original.file.name, number))

    def _dated(self, family: Family) -> Iterator[pl.DataFrame]:
        """The observations of some copies at a time, oldest first, each with its `as_of`."""
        copies, days = family.copies, family.days
        fetch_copies(copies)
        # Whether a composition's last week is whole is judged from all the rows, so its copies are read one by one.
        fitting = parts.ROWS_AT_ONCE // (parts.rows_in(family.original.file) + 1)
        size = 1 if self.reader.about.compositions else max(fitting, 1)
        with progress("Reading versions of the truth", len(copies)) as advance:
            for start in range(0, len(copies), size):
                for found, known in self._read(batch := copies[start : start + size], family):
                    dates = {}
                    for number, (copy, day) in enumerate(known):
                        if (day := max([day, *days[-1:]])) <= (self.options.as_of or UNDATED):
                            dates[number] = day
                            family.used.append(copy)
                            days.append(day)
                    as_of = pl.col(_WHICH).replace_strict(dates, default=None, return_dtype=pl.Date)
                    yield found.with_columns(as_of=as_of).drop_nulls("as_of").sort(_WHICH).drop(_WHICH)
                advance(len(batch))

    def _read(self, copies: Sequence[Copy], family: Family) -> Iterator[tuple[pl.DataFrame, list[tuple[Copy, date]]]]:
        """The observations of those that can be used; and in the order of `_WHICH`, each with its first day."""
        with as_files(copies) as files:
            reading, fault = Reading(files, self.options), None
            try:
                rows = copy_rows(reading, family.original, self.reader)
                found = self._observed(reading, rows, family.oracle)
                self._check(reading, found)
            except HubevalError as error:
                fault = cause_of(error)
        self.columns |= reading.columns
        if fault is None:
            yield found, list(zip(copies, days_known(copies, rows, self.options.copy_lag), strict=True))
        elif len(copies) == 1:
            family.faults.append(fault)
        else:
            yield from self._read(copies[: len(copies) // 2], family)
            yield from self._read(copies[len(copies) // 2 :], family)

    def _check(self, reading: Reading, found: pl.DataFrame) -> None:
        """A copy is used whole or not at all."""
        for problem in (each for each in reading.problems if each.left_out == "observation"):
            raise DataError(str(problem))
        for (number,), ratios in sorted(self._beside_truth(found).partition_by(_WHICH, as_dict=True).items()):
            require_same_units(reading.files[number].name, ratios)
