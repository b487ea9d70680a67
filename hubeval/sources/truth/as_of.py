"""The rows of the truth that were known on the day of `--as-of`."""

from collections.abc import Sequence
from datetime import date

import polars as pl

from hubeval.errors import DataError, HubevalError, UsageError
from hubeval.files.reading import Reading
from hubeval.options.data import IngestOptions
from hubeval.schema.findings import Finding
from hubeval.sources.truth.archive import Archive, Copy, as_files, fetch_copies
from hubeval.sources.truth.copies import Original, copy_rows, dating, days_known, originals
from hubeval.sources.truth.dated_files import as_part_of, read_older, with_older
from hubeval.sources.truth.reader import TruthReader
from hubeval.wording.findings import truth as findings


def as_known_on(
    day: date, reading: Reading, rows: pl.DataFrame, archive: Archive, reader: TruthReader, options: IngestOptions
) -> tuple[pl.DataFrame, list[HubevalError]]:
    """The versions up to that day, by `as_of` or else from a file's copies; and why any file gives none."""
    dated = pl.col("as_of").is_not_null().any().over("_file") if "as_of" in rows.columns else pl.lit(False)
    versioned, others = rows.filter(dated), rows.filter(~dated)
    pieces = [versioned.filter(pl.col("as_of") <= day) if versioned.height else versioned]
    lacks: list[HubevalError] = []
    if versioned.height and pieces[0].is_empty():
        lacks.append(
            _TooEarlyError(day, reading.files[versioned["_file"][0]].name, versioned.select(pl.min("as_of")).item())
        )
    for original in originals(reading, others, archive):
        name, copies = original.file.name, archive.copies(original.file, options.truth_history)
        copies = copies or archive.copies(original.file, from_git=bool(archive.checkout))
        if not copies:
            lacks.append(NoVersionsError(name, bool(archive.checkout)))
            continue
        try:
            pieces.append(_from_copies(day, reading, original, copies, archive, reader, options.copy_lag))
        except _TooEarlyError as error:
            lacks.append(error)
    return pl.concat(pieces, how="diagonal"), lacks


class NoVersionsError(UsageError):
    def __init__(self, name: str, in_git: bool) -> None:
        remedy = "Leave --as-of out" + ", or if the file is in git, add --truth-history" * (not in_git)
        super().__init__(f"--as-of needs truth with versions, and {name} has none. {remedy}.")
        self.name = name


def left_out(day: date, errors: Sequence[HubevalError]) -> list[Finding]:
    """For when other files did have versions."""
    unversioned = [error.name for error in errors if isinstance(error, NoVersionsError)]
    excluded = [findings.unversioned_truth_excluded(day, unversioned)] if unversioned else []
    for error in errors:
        if isinstance(error, _TooEarlyError):
            excluded.append(findings.later_truth_excluded(day, error.name, error.first_day))
    return excluded


class _TooEarlyError(DataError):
    def __init__(self, day: date, name: str, first_day: date, in_snapshots: bool = False) -> None:
        place = f"the snapshots of {name}" if in_snapshots else name
        super().__init__(f"--as-of {day}: the versions in {place} start on {first_day}. Give a later date.")
        self.name = name
        self.first_day = first_day


def _from_copies(
    day: date,
    whole: Reading,
    original: Original,
    copies: Sequence[Copy],
    archive: Archive,
    reader: TruthReader,
    lag: int | None,
) -> pl.DataFrame:
    """The last copy that was known, as if it were the original. Earlier ones fill its gaps, as they do today's."""
    first = copies[0].day
    # If none is so old, the first still shows when they start.
    left = [copy for copy in copies if copy.day <= day] or [copy for copy in copies[:1] if not copy.history]
    while left:
        fetch_copies([copy := left.pop()])
        with as_files([copy]) as files:
            rows = copy_rows(reading := Reading(files, whole.options), original, reader)
        if (first := days_known([copy], rows, lag)[0]) > day:
            continue
        whole.tell(findings.truth_from_snapshot(original.targets, day, copy.file.name, first))
        whole.remarks += dating(original.targets, [copy], [first], lag)
        filling = archive.filling(original.file)
        older = (found for each in left[::-1] if each in filling for found in read_older(whole, original, each, reader))
        known = (each for each in older if days_known([each.copy], each.rows, lag)[0] <= day)
        return with_older(whole, original, as_part_of(whole, reading, copy, rows), known, reader.about, dated=True)
    raise _TooEarlyError(day, original.file.name, first, in_snapshots=True)
