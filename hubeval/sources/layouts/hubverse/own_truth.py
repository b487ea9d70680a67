"""Finding the truth among files that a hub has named and shaped as it liked."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass

import polars as pl

from hubeval.errors import UsageError, some
from hubeval.files.inputs import DATA_SUFFIX, InputFile
from hubeval.files.problems import TWO_COLUMNS
from hubeval.files.reading import Reading
from hubeval.schema.columns import column_name
from hubeval.schema.findings import Finding
from hubeval.schema.observations import latest
from hubeval.schema.targets import Description, Target
from hubeval.sources.layouts.hubverse.truth_files import stem_of
from hubeval.sources.truth.frames import key_columns
from hubeval.sources.truth.matching import NO_LIKENESS, Likeness, described_by, likeliest, likeliest_of_column, named_in
from hubeval.sources.truth.reader import refuse_bad_files
from hubeval.sources.truth.season_names import seasons_among
from hubeval.sources.truth.snapshot_dates import day_in
from hubeval.sources.truth.undated import is_peak_row
from hubeval.wording.findings import sources as findings
from hubeval.wording.findings.truth import truth_column_inferred

# A file's rows, with its values taken from a column, or from the usual one.
Read = Callable[[Reading, str], pl.DataFrame]
_BY_COLUMN = (True, 1000)
# Problems that hide what a file holds. If it has a target's name, no other truth may take its place in silence.
_UNREADABLE = {"date", "ambiguous number", "encoding", "unreadable", "Git LFS pointer", "too large"}


@dataclass(frozen=True)
class Claim:
    """Some rows of a file, and the targets that they may be of. With more than one, it is ambiguous."""

    reading: Reading
    rows: pl.DataFrame
    targets: list[str]
    likeness: Likeness
    # That of the values, if it is not the usual one.
    column: str = ""

    @property
    def place(self) -> str:
        return f"the column {self.column} of {self.file.name}" if self.column else self.file.name

    @property
    def file(self) -> InputFile:
        return self.reading.files[0]

    @property
    def strength(self) -> tuple[Likeness, bool, bool, bool]:
        return self.likeness, len(self.targets) == 1, not day_in(self.file.name), "latest" in stem_of(self.file)


@dataclass(frozen=True)
class _Ambiguity:
    """Why the files with the best claims to a target cannot be used."""

    target: str
    files: list[str]
    # The targets that the files fit equally well. Empty if they fit this one, but disagree with each other.
    candidates: list[str]

    def finding(self) -> Finding:
        if self.candidates:
            return findings.truth_file_fits_several_targets(self.target, self.files, self.candidates)
        return findings.truth_candidates_disagree(self.target, self.files)

    def error(self) -> UsageError:
        cause = f"nothing tells {some(self.candidates)} apart there" if self.candidates else "they disagree"
        return UsageError(
            f"the truth of {self.target} may be in {some(self.files)}, but {cause}. "
            "Give the right one with --truth FILE --truth-target TARGET. Nothing was changed."
        )


def own_truth(
    reading: Reading, read: Read, about: Description, observed: Collection[str], beside: bool
) -> pl.DataFrame | None:
    """The rows for the targets that are not `observed` yet. `beside` other truth, a file must name its target."""
    claims = [claim for file in reading.files for claim in _claims(reading, file, read, about)]
    if beside:
        claims = [claim for claim in claims if claim.likeness != NO_LIKENESS]
    pieces = []
    ambiguities = []
    for target in sorted({name for claim in claims for name in claim.targets} - set(observed)):
        best = _strongest([claim for claim in claims if target in claim.targets])
        for claim in best:
            if claim.rows.is_empty():  # A file that cannot be read might disagree with the others.
                _accepted(reading, claim)
        places = [claim.place for claim in best]
        if len(best[0].targets) > 1:
            ambiguities.append(_Ambiguity(target, places, sorted(best[0].targets)))
        elif _disagree(best):
            ambiguities.append(_Ambiguity(target, places, []))
        else:
            reading.tell(_choice(target, best))
            pieces += [_accepted(reading, claim).with_columns(target_type=pl.lit(target)) for claim in best]
    if ambiguities and not pieces and not beside and not reading.thorough:
        raise ambiguities[0].error()
    for ambiguity in ambiguities:
        reading.tell(ambiguity.finding())
    return pl.concat(pieces, how="diagonal") if pieces else None


def _choice(target: str, best: Sequence[Claim]) -> Finding:
    files = list(dict.fromkeys(claim.file.name for claim in best))
    if best[0].column and best[0].likeness != _BY_COLUMN:
        return truth_column_inferred(target, best[0].column, files)
    clue = {_BY_COLUMN: "columns", NO_LIKENESS: "values"}.get(best[0].likeness, "name")
    return findings.truth_file_inferred(target, files, clue)


def _strongest(claims: Sequence[Claim]) -> list[Claim]:
    strength = max(claim.strength for claim in claims)
    return [claim for claim in claims if claim.strength == strength]


def _claims(whole: Reading, file: InputFile, read: Read, about: Description) -> Iterator[Claim]:
    reading = _trial(whole, file)
    rows = read(reading, "")
    whole.columns |= reading.columns
    whole.problems += [problem for problem in reading.problems if problem.kind == TWO_COLUMNS]
    # A file without the usual column of values may have one for each target.
    if rows.is_empty():
        for column in sorted(reading.columns):
            yield from _column_claims(_trial(whole, file), column, read, about)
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
            yield Claim(reading, part, [target.name], _BY_COLUMN)


def _column_claims(reading: Reading, column: str, read: Read, about: Description) -> Iterator[Claim]:
    """That of a column which has a target's name, or some words of it."""
    target = _called(column, about)
    if not target and not described_by(column, _ahead(about)):
        return
    rows = read(reading, column)
    if not _is_for(rows, about):
        if not _faults(reading) & _UNREADABLE:
            return
        rows = rows.clear()
    if target:
        yield Claim(reading, rows, [target.name], _BY_COLUMN, column)
    else:
        yield Claim(reading, rows, *likeliest_of_column(_title(reading.files[0]), column, rows, _ahead(about)), column)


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


def _disagree(claims: Sequence[Claim]) -> bool:
    """Whether two of the claims give different values for one observation.

    A later season may revise an earlier one, and the formats of one file are compared later.
    """
    names = [claim.file.name for claim in claims]
    earlier = {name for seasons in seasons_among(names, names).values() for name in seasons}
    current = (claim for claim in claims if claim.file.name not in earlier)
    claims = list({(_title(claim.file), claim.column): claim for claim in current}.values())
    rows = pl.concat([claim.rows.with_columns(_claim=i) for i, claim in enumerate(claims)], how="diagonal")
    keys = key_columns(rows)
    values = latest(rows, [*keys, "_claim"]).drop_nulls("observed").group_by(keys)
    differ = (pl.col("observed").n_unique() > 1) & (pl.col("_claim").n_unique() > 1)
    return values.agg(differ=differ)["differ"].any()


def _accepted(whole: Reading, claim: Claim) -> pl.DataFrame:
    """The claim's rows as a part of the whole reading, which now answers for the file's problems."""
    number = whole.files.index(claim.file)
    whole.problems += [problem for problem in claim.reading.problems if problem not in whole.problems]
    if claim.reading.bad:
        whole.bad.add(number)
    refuse_bad_files(whole)
    source = pl.col("truth_source").fill_null(claim.file.name.partition("/")[2])
    return claim.rows.with_columns(source, _file=pl.lit(number, pl.UInt32))
