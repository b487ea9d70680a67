"""One truth from several dated files, which may be snapshots or parts. Each observation is that of the newest."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

import polars as pl

from hubeval.errors import DataError, HubevalError
from hubeval.files.reading import Reading
from hubeval.schema.findings import Finding
from hubeval.schema.observations import latest
from hubeval.schema.targets import Description
from hubeval.sources.truth.frames import item_columns, key_columns
from hubeval.sources.truth.reader import TruthReader
from hubeval.sources.truth.snapshot_dates import UNORDERED
from hubeval.truth.archive import Archive, Snapshot
from hubeval.truth.snapshots import (
    UNKNOWN_TARGET,
    Original,
    cause_of,
    originals,
    ratios_to,
    require_same_units,
    snapshot_rows,
)
from hubeval.wording.findings import truth as findings


@dataclass(frozen=True)
class Older:
    snapshot: Snapshot
    rows: pl.DataFrame
    # A separate reading, if it is not among the files that the whole reading began with.
    reading: Reading | None = None


def as_one(reading: Reading, rows: pl.DataFrame, archive: Archive, reader: TruthReader) -> pl.DataFrame:
    """The rows of a source, without those that a newer file replaces, and with those that only older files have."""
    numbers = {file.name: number for number, file in enumerate(reading.files)}
    if not numbers.keys() & archive.dated.keys():
        return rows
    by_file = {number: file_rows for (number,), file_rows in rows.partition_by("_file", as_dict=True).items()}
    # An older file may have a target that the newest lacks.
    other_targets = set(reader.targets) - set(rows["target_type"].unique())
    versioned = "as_of" in rows.columns
    replaced: set[int] = set()

    def older_files(original: Original) -> Iterator[Older]:
        for snapshot in reversed(archive.filling(original.file)):
            number = numbers.get(snapshot.file.name, -1)
            if number in by_file:
                replaced.add(number)
                yield Older(snapshot, _of_column(by_file[number], original))
            elif older := read_older(reading, original, snapshot, reader, other_targets, versioned):
                yield older

    pieces = []
    for original in originals(reading, rows, archive):
        if archive.filling(original.file):
            replaced.add(original.number)
            newest = _of_column(by_file[original.number], original)
            dated = archive.is_snapshot(original.file)
            pieces.append(with_older(reading, original, newest, older_files(original), reader.about, dated))
    if not pieces:
        return rows
    return pl.concat([rows.filter(~pl.col("_file").is_in(replaced)), *pieces], how="diagonal")


def _of_column(rows: pl.DataFrame, original: Original) -> pl.DataFrame:
    return rows.filter(is_of_column(rows, original))


def is_of_column(rows: pl.DataFrame, original: Original) -> pl.Expr:
    """Whether a row's value is from the same column as the original's."""
    return pl.col("_column").fill_null("") == original.column if "_column" in rows.columns else pl.lit(True)


def read_older(
    whole: Reading,
    original: Original,
    snapshot: Snapshot,
    reader: TruthReader,
    other_targets: Collection[str] = (),
    versioned: bool = False,
) -> Older | None:
    """None, with a finding in `whole`, if it cannot be read as the original is."""
    reading = Reading([snapshot.file], whole.options)
    try:
        rows = snapshot_rows(reading, original, reader, other_targets, versioned)
    except HubevalError as error:
        if original.column and reading.columns and original.column not in reading.columns:
            whole.tell(findings.older_file_lacks_column(original.targets, snapshot.file.name, original.column))
        else:
            whole.tell(findings.older_file_skipped(original.targets, cause_of(error)))
        return None
    # Its rows of unknown targets are counted even if it adds nothing to the truth.
    whole.problems += [
        problem for problem in reading.problems if problem.kind == UNKNOWN_TARGET and problem not in whole.problems
    ]
    return Older(snapshot, rows, reading)


def with_older(
    whole: Reading,
    original: Original,
    newest: pl.DataFrame,
    older_files: Iterable[Older],
    about: Description,
    dated: bool,
) -> pl.DataFrame:
    """`older_files` come newest first. `dated` is whether the file of the `newest` rows has a date itself."""
    rows = newest
    used = []
    inferred = False
    for older in older_files:
        if older.snapshot.date_problem and older.snapshot.day == UNORDERED:
            _require_agreement(older, rows if dated else rows.slice(newest.height), whole)
        new = older.rows.join(rows, on=_keys(older.rows, rows, about), how="anti", nulls_equal=True)
        try:
            if new.height:
                _require_same_units(older, rows)
        except DataError as error:
            whole.tell(findings.older_file_skipped(original.targets, cause_of(error)))
            continue
        used.append(older.snapshot)
        # Nothing is inferred where the listed files are parts that do not overlap.
        inferred |= new.height < older.rows.height or older.reading is not None
        if new.height:
            if older.reading:
                new = as_part_of(whole, older.reading, older.snapshot, new)
            rows = pl.concat([rows, new], how="diagonal")
    if inferred:
        name = whole.files[newest["_file"][0]].name if newest.height else original.file.name
        if original.column:
            name = f"the column {original.column} of {name}"
        for finding in _account(original.targets, name, used, rows.height - newest.height):
            whole.tell(finding)
    return rows


def _account(targets: list[str], name: str, older: list[Snapshot], n_added: int) -> Iterator[Finding]:
    if n_added:
        yield findings.truth_filled_from_older_files(targets, name, len(older), n_added)
    else:
        yield findings.truth_replaces_older_files(targets, name, len(older))
    yield findings.newest_older_file(targets, name, older[0].file.name)
    unclear = [snapshot for snapshot in older if snapshot.date_problem]
    if unclear:
        yield findings.older_files_give_no_version(targets, len(unclear), unclear[0].file.name, unclear[0].date_problem)


def _keys(older: pl.DataFrame, newer: pl.DataFrame, about: Description) -> list[str]:
    """A composition's members, and an observation's categories, come from one file: there, no row means 0."""
    targets = older["target_type"].drop_nulls().unique()
    members = {column for name in targets for column in about.target(name).members}
    names = [*key_columns(older), "output_type", "as_of"]
    return [name for name in names if name in older.columns and name in newer.columns and name not in members]


def _shared_keys(older: Older, newer: pl.DataFrame) -> list[str]:
    return [name for name in item_columns(older.rows) if name in newer.columns]


def _require_same_units(older: Older, newer: pl.DataFrame) -> None:
    keys = _shared_keys(older, newer)
    positive = latest(older.rows, keys).select(*keys, "observed").filter(pl.col("observed") > 0)
    require_same_units(older.snapshot.file.name, ratios_to(latest(newer, keys), positive, keys))


def _require_agreement(older: Older, newer: pl.DataFrame, whole: Reading) -> None:
    keys = _shared_keys(older, newer)
    both = latest(older.rows, keys).select(*keys, "observed").join(latest(newer, keys), on=keys, nulls_equal=True)
    differing = both.filter(pl.col("observed") != pl.col("observed_right"))
    if differing.height and not whole.thorough:
        other = whole.files[differing.select(pl.max("_file")).item()]
        raise DataError(
            f"{older.snapshot.file.name} and {other.name} disagree, and it is not known which is newer: the date of "
            f"the first {findings.DATE_PROBLEMS[older.snapshot.date_problem]}. Write the dates as YYYY-MM-DD, or give "
            "the right file with --truth FILE."
        )


def as_part_of(whole: Reading, reading: Reading, snapshot: Snapshot, rows: pl.DataFrame) -> pl.DataFrame:
    """Add a snapshot to the whole reading, so that a problem in its rows names it, and not the original."""
    if snapshot.file not in whole.files:
        whole.files = [*whole.files, snapshot.file]
    whole.problems += [problem for problem in reading.problems if problem not in whole.problems]
    whole.columns |= reading.columns
    return rows.with_columns(_file=pl.lit(whole.files.index(snapshot.file), pl.UInt32))
