"""The rows of the truth's files that had been published by the day of `--as-of`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import polars as pl

from hubeval.errors import DataError, UsageError
from hubeval.files.reading import Reading
from hubeval.options.data import IngestOptions
from hubeval.schema.findings import Finding
from hubeval.schema.observations import is_published, published_by
from hubeval.sources.truth.frames import file_has_versions
from hubeval.sources.truth.publication import report_undated, without_unfinished
from hubeval.sources.truth.reader import TruthReader
from hubeval.truth.archive import Archive, Snapshot, as_files, fetch_snapshots
from hubeval.truth.dated_files import Older, as_part_of, read_older, with_older
from hubeval.truth.snapshots import Original, lag_findings, originals, publication_days, snapshot_rows
from hubeval.wording.findings import truth as findings


@dataclass(frozen=True)
class Unavailable:
    """A truth file that gives nothing as of the day."""

    name: str
    # The day of its first version. None if it has no versions.
    first_day: date | None = None
    in_snapshots: bool = False
    # Whether its git history was searched.
    in_git: bool = False


def as_known_on(
    day: date, reading: Reading, rows: pl.DataFrame, archive: Archive, reader: TruthReader, options: IngestOptions
) -> tuple[pl.DataFrame, list[Unavailable]]:
    """The versions up to that day, by the column `as_of` or else from snapshots; and the files that give none."""
    has_as_of = file_has_versions(rows)
    versioned = rows.filter(has_as_of)
    report_undated(reading, versioned)
    published = published_by(versioned, day) if versioned.height else versioned
    pieces = [published]
    unavailable = []
    if versioned.height and published.is_empty():
        name = reading.files[versioned["_file"][0]].name
        unavailable.append(Unavailable(name, versioned.select(pl.min("as_of")).item()))
    for original in originals(reading, rows.filter(~has_as_of), archive):
        snapshots = archive.snapshots(original.file, options.truth_history)
        if not snapshots:
            snapshots = archive.snapshots(original.file, from_git=bool(archive.checkout))
        if not snapshots:
            unavailable.append(Unavailable(original.file.name, in_git=bool(archive.checkout)))
            continue
        known = _from_snapshots(day, reading, original, snapshots, archive, reader, options.copy_lag)
        if isinstance(known, Unavailable):
            unavailable.append(known)
        else:
            pieces.append(known)
    return pl.concat(pieces, how="diagonal"), unavailable


def nothing_known(day: date, unavailable: Sequence[Unavailable]) -> DataError | UsageError:
    """The error for when no file gives any truth. Versions that start too late are the likelier cause."""
    too_late = [file for file in unavailable if file.first_day]
    if too_late:
        file = too_late[0]
        place = f"the snapshots of {file.name}" if file.in_snapshots else file.name
        return DataError(f"--as-of {day}: the versions in {place} start on {file.first_day}. Give a later date.")
    file = unavailable[0]
    cause = f"--as-of needs truth with versions, and {file.name} has none."
    if file.in_git:
        return UsageError(f"{cause} Leave --as-of out.")
    return UsageError(f"{cause} Leave --as-of out, or if the file is in git, add --truth-history.")


def left_out(day: date, unavailable: Sequence[Unavailable]) -> Iterator[Finding]:
    """The findings for when other files do give truth."""
    unversioned = list(dict.fromkeys(file.name for file in unavailable if not file.first_day))
    if unversioned:
        yield findings.unversioned_truth_excluded(day, unversioned)
    for file in unavailable:
        if file.first_day:
            yield findings.later_truth_excluded(day, file.name, file.first_day)


def _from_snapshots(
    day: date,
    whole: Reading,
    original: Original,
    snapshots: Sequence[Snapshot],
    archive: Archive,
    reader: TruthReader,
    lag: int | None,
) -> pl.DataFrame | Unavailable:
    """The last snapshot published by that day, as if it were the original. Older ones fill its gaps, as for today's."""
    candidates = [snapshot for snapshot in snapshots if is_published(snapshot.day, day)]
    if not candidates and not snapshots[0].history:
        # Only its rows show on which day the versions start.
        candidates = [snapshots[0]]
    published = snapshots[0].day
    while candidates:
        snapshot = candidates.pop()
        fetch_snapshots([snapshot])
        with as_files([snapshot]) as files:
            reading = Reading(files, whole.options)
            rows = snapshot_rows(reading, original, reader)
        (published,) = publication_days([snapshot], rows, lag)
        if not is_published(published, day):
            continue
        whole.tell(findings.truth_from_snapshot(original.targets, day, snapshot.file.name, published))
        for finding in lag_findings(original.targets, [snapshot], [published], lag):
            whole.tell(finding)
        rows = without_unfinished(reading, rows, pl.lit(published), reader.about)
        filling = archive.filling(original.file)
        newest_first = [candidate for candidate in reversed(candidates) if candidate in filling]
        older = _published_older(day, whole, original, newest_first, reader, lag)
        return with_older(whole, original, as_part_of(whole, reading, snapshot, rows), older, reader.about, dated=True)
    return Unavailable(original.file.name, published, in_snapshots=True)


def _published_older(
    day: date, whole: Reading, original: Original, snapshots: Sequence[Snapshot], reader: TruthReader, lag: int | None
) -> Iterator[Older]:
    for snapshot in snapshots:
        older = read_older(whole, original, snapshot, reader)
        if older and is_published(publication_days([snapshot], older.rows, lag)[0], day):
            yield older
