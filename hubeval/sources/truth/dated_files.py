"""One truth from several dated files, which may be copies or parts. Each observation is that of the newest."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

import polars as pl

from hubeval.errors import DataError, HubevalError
from hubeval.files.reading import Reading
from hubeval.schema.findings import Finding
from hubeval.schema.targets import Description
from hubeval.sources.truth.archive import Archive, Copy
from hubeval.sources.truth.copies import (
    UNKNOWN_TARGET,
    Original,
    cause_of,
    copy_rows,
    originals,
    ratios_to,
    require_same_units,
)
from hubeval.sources.truth.copy_dates import UNORDERED
from hubeval.sources.truth.frames import item_columns, key_columns, latest
from hubeval.sources.truth.reader import TruthReader
from hubeval.wording.findings import truth as findings


@dataclass(frozen=True)
class Older:
    copy: Copy
    rows: pl.DataFrame
    # Its own, if it is not among the files that the whole reading began with.
    reading: Reading | None = None


def as_one(reading: Reading, rows: pl.DataFrame, archive: Archive, reader: TruthReader) -> pl.DataFrame:
    """The rows of a source, less those that a newer file replaces, and with those that only older copies have."""
    numbers = {file.name: number for number, file in enumerate(reading.files)}
    if not numbers.keys() & archive.dated.keys():
        return rows
    by_file, pieces, replaced = rows.partition_by("_file", as_dict=True), [], set[int]()
    # An older part may have a target that the newest lacks.
    others, versioned = set(reader.targets) - set(rows["target_type"].unique()), "as_of" in rows.columns

    def older(original: Original) -> Iterator[Older]:
        for copy in reversed(archive.filling(original.file)):
            number = numbers.get(copy.file.name, -1)
            if (number,) in by_file:
                replaced.add(number)
                yield Older(copy, _of_column(by_file[number,], original))
            else:
                yield from read_older(reading, original, copy, reader, others, versioned)

    for original in originals(reading, rows, archive):
        if archive.filling(original.file):
            replaced.add(original.number)
            newest = _of_column(by_file[original.number,], original)
            dated = archive.is_copy(original.file)
            pieces.append(with_older(reading, original, newest, older(original), reader.about, dated))
    return pl.concat([rows.filter(~pl.col("_file").is_in(replaced)), *pieces], how="diagonal") if pieces else rows


def _of_column(rows: pl.DataFrame, original: Original) -> pl.DataFrame:
    return rows.filter(pl.col("_column").fill_null("") == original.column) if "_column" in rows.columns else rows


def read_older(
    whole: Reading,
    original: Original,
    copy: Copy,
    reader: TruthReader,
    others: Collection[str] = (),
    versioned: bool = False,
) -> Iterator[Older]:
    """Nothing but a remark, if it cannot be read as the original is."""
    try:
        rows = copy_rows(reading := Reading([copy.file], whole.options), original, reader, others, versioned)
    except HubevalError as error:
        whole.remarks.append(_unused(error, original))
    else:
        # They count even if the copy adds nothing else.
        whole.problems += [
            each for each in reading.problems if each.kind == UNKNOWN_TARGET and each not in whole.problems
        ]
        yield Older(copy, rows, reading)


def with_older(
    whole: Reading, original: Original, newest: pl.DataFrame, older: Iterable[Older], about: Description, dated: bool
) -> pl.DataFrame:
    """`older` come newest first. The `newest` rows may be of a file that is `dated` itself."""
    rows, copies, inferred, added = newest, list[Copy](), False, 0
    for each in older:
        if each.copy.day == UNORDERED:
            _require_agreement(each, rows if dated else rows.slice(newest.height), whole)
        new = each.rows.join(rows, on=_keys(each.rows, rows, about), how="anti", nulls_equal=True)
        try:
            if new.height:
                _require_same_units(each, rows)
        except DataError as error:
            whole.remarks.append(_unused(error, original))
            continue
        copies.append(each.copy)
        inferred |= new.height < each.rows.height or each.reading is not None
        if new.height:
            new = as_part_of(whole, each.reading, each.copy, new) if each.reading else new
            rows, added = pl.concat([rows, new], how="diagonal"), added + new.height
    if inferred:
        name = whole.files[newest["_file"][0]].name if newest.height else original.file.name
        whole.remarks += _account(original.targets, name, copies, added)
    return rows


def _account(targets: list[str], name: str, older: list[Copy], n_added: int) -> Iterator[Finding]:
    if n_added:
        yield findings.truth_filled_from_older_files(targets, name, len(older), n_added)
    else:
        yield findings.truth_replaces_older_files(targets, name, len(older))
    yield findings.newest_older_file(targets, name, older[0].file.name)
    unclear = [copy for copy in older if copy.doubt]
    if unclear:
        yield findings.older_files_give_no_version(targets, len(unclear), unclear[0].file.name, unclear[0].doubt)


def _keys(older: pl.DataFrame, newer: pl.DataFrame, about: Description) -> list[str]:
    """A composition's members, and an observation's categories, come from one file: there, no row means 0."""
    targets = older["target_type"].drop_nulls().unique()
    members = {column for name in targets for column in about.target(name).members}
    names = [*key_columns(older), "output_type", "as_of"]
    return [name for name in names if name in older.columns and name in newer.columns and name not in members]


def _last_versions(older: pl.DataFrame, newer: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame, list[str]]:
    """Of both, and the keys that they share."""
    keys = [name for name in item_columns(older) if name in newer.columns]
    return latest(older, keys).select(*keys, "observed"), latest(newer, keys), keys


def _require_same_units(older: Older, rows: pl.DataFrame) -> None:
    own, newer, keys = _last_versions(older.rows, rows)
    require_same_units(older.copy.file.name, ratios_to(newer, own.filter(pl.col("observed") > 0), keys))


def _require_agreement(older: Older, rows: pl.DataFrame, whole: Reading) -> None:
    own, newer, keys = _last_versions(older.rows, rows)
    differing = own.join(newer, on=keys, nulls_equal=True).filter(pl.col("observed") != pl.col("observed_right"))
    if differing.height and not whole.thorough:
        name, other = older.copy.file.name, whole.files[differing.select(pl.max("_file")).item()].name
        raise DataError(
            f"{name} and {other} disagree, and it is not known which is newer: the date of the first "
            f"{findings.DATE_PROBLEMS[older.copy.doubt]}. Write the dates as YYYY-MM-DD, or give the right file "
            "with --truth FILE."
        )


def as_part_of(whole: Reading, own: Reading, copy: Copy, rows: pl.DataFrame) -> pl.DataFrame:
    """The lines of a copy are not those of the original, so its problems must have its own name."""
    whole.files = [*whole.files, copy.file]
    whole.problems += [problem for problem in own.problems if problem not in whole.problems]
    whole.columns |= own.columns
    return rows.with_columns(_file=pl.lit(len(whole.files) - 1, pl.UInt32))


def _unused(error: HubevalError, original: Original) -> Finding:
    return findings.older_file_skipped(original.targets, cause_of(error))
