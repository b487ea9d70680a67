"""What a file that a hub has named and shaped as it liked may be the truth of, and on what evidence."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Protocol

import polars as pl

from hubeval.files.inputs import DATA_SUFFIX, InputFile
from hubeval.files.problems import TWO_COLUMNS
from hubeval.files.reading import Reading
from hubeval.schema.columns import column_name
from hubeval.schema.targets import Description, Target
from hubeval.sources.layouts.hubverse.truth_files import is_in_usual_place, stem_of
from hubeval.sources.truth.matching import (
    Likeness,
    described_by,
    is_of_other_quantity,
    likeliest,
    likeliest_of_column,
    named_in,
    shows_target,
)
from hubeval.sources.truth.snapshot_dates import day_in
from hubeval.sources.truth.undated import is_peak_row

BY_COLUMN = (True, 1000)
# Problems that hide what a file holds. If it has a target's name, no other truth may take its place in silence.
_UNREADABLE = {"date", "ambiguous number", "encoding", "unreadable", "Git LFS pointer", "too large"}


class FileReader(Protocol):
    @property
    def about(self) -> Description: ...

    def read_snapshots(self, reading: Reading, column: str) -> pl.DataFrame:
        """A file's rows, with its values taken from a column, or from the usual one."""

    def guesses_keys(self, reading: Reading) -> bool:
        """Whether the file that was read has its date or its location under an unusual name."""


@dataclass(frozen=True)
class Claim:
    """Some rows of a file, and the targets that they may be of. With more than one, it is ambiguous."""

    reading: Reading
    rows: pl.DataFrame
    targets: list[str]
    likeness: Likeness
    # That of the values, if it is not the usual one.
    column: str = ""
    # Whether the file lies where truth does, and has the columns that truth has. Any side table may pass for the rest.
    usual: bool = True

    @property
    def place(self) -> str:
        return f"the column {self.column} of {self.file.name}" if self.column else self.file.name

    @property
    def file(self) -> InputFile:
        return self.reading.files[0]

    @property
    def title(self) -> str:
        return _title(self.file)

    @property
    def strength(self) -> tuple[Likeness, bool, bool, bool]:
        return self.likeness, len(self.targets) == 1, not day_in(self.file.name), "latest" in stem_of(self.file)

    def is_clear_for(self, target: Target) -> bool:
        """Whether the names leave no room for its being something else."""
        return self.likeness == BY_COLUMN or shows_target(self.title, self.column, target)

    def is_unlike(self, target: Target) -> bool:
        """Whether the file is named for another quantity, such as rates for counts."""
        return self.likeness != BY_COLUMN and is_of_other_quantity(self.title, target)


def claims_of(whole: Reading, file: InputFile, reader: FileReader) -> Iterator[Claim]:
    """An unusual one is not made for a target that the file's name speaks against."""
    for claim in _claims(whole, file, reader):
        if claim.usual and is_in_usual_place(file.name) and not reader.guesses_keys(claim.reading):
            yield claim
        else:
            targets = [name for name in claim.targets if not claim.is_unlike(reader.about.target(name))]
            yield replace(claim, targets=targets, usual=False)


def _claims(whole: Reading, file: InputFile, reader: FileReader) -> Iterator[Claim]:
    about = reader.about
    reading = _trial(whole, file)
    rows = reader.read_snapshots(reading, "")
    whole.columns |= reading.columns
    whole.problems += [problem for problem in reading.problems if problem.kind == TWO_COLUMNS]
    # A file without the usual column of values may have one for each target.
    if rows.is_empty():
        for column in sorted(reading.columns):
            yield from _column_claims(_trial(whole, file), column, reader)
    if not _is_for(rows, about):
        named, likeness = named_in(_title(file), _ahead(about))
        if named and _faults(reading) == {"empty"}:
            whole.problems += reading.problems
        elif named and _faults(reading) & _UNREADABLE:
            yield Claim(reading, rows.clear(), named, likeness)
        return
    for (name,), part in rows.group_by("target_type", maintain_order=True):
        if name is None:
            yield Claim(reading, part, *likeliest(_title(file), part, _ahead(about)))
        elif target := _called(name, about):
            yield Claim(reading, part, [target.name], BY_COLUMN)


def _column_claims(reading: Reading, column: str, reader: FileReader) -> Iterator[Claim]:
    """That of a column which has a target's name, or some words of it."""
    about = reader.about
    target = _called(column, about)
    if not target and not described_by(column, _ahead(about)):
        return
    rows = reader.read_snapshots(reading, column)
    if not _is_for(rows, about):
        if not _faults(reading) & _UNREADABLE:
            return
        rows = rows.clear()
    if target:
        yield Claim(reading, rows, [target.name], BY_COLUMN, column, usual=not rows.is_empty())
    else:
        targets, likeness = likeliest_of_column(_title(reading.files[0]), column, rows, _ahead(about))
        yield Claim(reading, rows, targets, likeness, column, usual=False)


def _trial(whole: Reading, file: InputFile) -> Reading:
    """It is thorough, so that a file with a bad cell is still recognised, and then refused."""
    return Reading([file], whole.options, thorough=True)


def _faults(reading: Reading) -> set[str]:
    return {problem.kind for problem in reading.problems if problem.left_out == "file"}


def _title(file: InputFile) -> str:
    """Its name, with those of its folders, which may say its disease."""
    return DATA_SUFFIX.sub("", file.name.partition("/")[2])


def _ahead(about: Description) -> list[Target]:
    """The targets that a series of numbers may be of."""
    targets = {target.name: target for target in about.targets}
    return [target for target in targets.values() if target.step and target.kind != "category"]


def _called(name: str, about: Description) -> Target | None:
    return next((target for target in about.targets if _folded(target.name) == _folded(name)), None)


def _folded(name: str) -> str:
    return column_name(name).replace("-", "_")


def _is_for(rows: pl.DataFrame, about: Description) -> bool:
    """Whether these are dated values, or peaks, of the hub's locations."""
    has_peaks = rows.filter(is_peak_row(rows, about)).height > 0
    if not has_peaks and (not rows["target_end_date"].count() or not rows["observed"].count()):
        return False
    if not rows["location"].count():
        return len(about.locations) < 2
    return not about.locations or rows["location"].is_in(about.locations).any()
