"""Finding the truth among files that a hub has named and shaped as it liked."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass

import polars as pl

from hubeval.errors import UsageError, some
from hubeval.files.inputs import InputFile
from hubeval.files.reading import Reading
from hubeval.schema.columns import column_name
from hubeval.schema.targets import Description
from hubeval.sources.layouts.hubverse.truth_files import stem_of
from hubeval.sources.truth.copy_dates import day_in
from hubeval.sources.truth.frames import key_columns, latest
from hubeval.sources.truth.matching import NO_LIKENESS, Likeness, likeliest, named_in
from hubeval.sources.truth.reader import refuse_bad_files
from hubeval.wording.recorded import uncoded

# A file's rows, with its values taken from a column, or from the usual one.
Read = Callable[[Reading, str], pl.DataFrame]
_BY_COLUMN = (True, 1000)
# Problems that hide what a file holds. If it has a target's name, no other truth may take its place in silence.
_UNREADABLE = {"date", "ambiguous number", "encoding", "unreadable", "Git LFS pointer", "too large"}


@dataclass(frozen=True)
class Claim:
    """Some rows of a file, and the targets that they may be of. More than one is a doubt."""

    reading: Reading
    rows: pl.DataFrame
    targets: list[str]
    likeness: Likeness

    @property
    def file(self) -> InputFile:
        return self.reading.files[0]

    @property
    def strength(self) -> tuple[Likeness, bool, bool, bool]:
        return self.likeness, len(self.targets) == 1, not day_in(self.file.name), "latest" in stem_of(self.file)


def own_truth(
    reading: Reading, read: Read, about: Description, observed: Collection[str], beside: bool
) -> pl.DataFrame | None:
    """The rows for the targets that are not `observed` yet. `beside` other truth, a file must name its target."""
    claims = [claim for file in reading.files for claim in _claims(reading, file, read, about)]
    claims = [claim for claim in claims if not beside or claim.likeness != NO_LIKENESS]
    pieces, doubts = [], []
    for target in sorted({name for claim in claims for name in claim.targets} - set(observed)):
        own = [claim for claim in claims if target in claim.targets]
        own = [claim for claim in own if claim.strength == max(other.strength for other in own)]
        # A file that cannot be read might disagree with the others.
        for claim in (claim for claim in own if claim.rows.is_empty()):
            _accepted(reading, claim)
        names = some(claim.file.name for claim in own)
        if cause := _doubt(own):
            remedy = "Give the right one with --truth FILE --truth-target TARGET."
            doubts.append(uncoded(f"The truth of {target} may be in {names}, but {cause}. {remedy}", [target]))
            continue
        clue = {_BY_COLUMN: "columns", NO_LIKENESS: "values"}.get(own[0].likeness, "name")
        text = f"The truth of {target} is taken from {names}, going by its {clue}. To choose: --truth FILE."
        reading.remarks.append(uncoded(text, [target]))
        pieces += [_accepted(reading, claim).with_columns(target_type=pl.lit(target)) for claim in own]
    if doubts and not pieces and not beside and not reading.thorough:
        raise UsageError(f"{str(doubts[0])[0].lower()}{str(doubts[0])[1:]} Nothing was changed.")
    reading.remarks += doubts
    return pl.concat(pieces, how="diagonal") if pieces else None


def _claims(whole: Reading, file: InputFile, read: Read, about: Description) -> Iterator[Claim]:
    def attempt(column: str = "") -> tuple[Reading, pl.DataFrame]:
        # Thorough, so that a file with a bad cell is still recognised, and then refused.
        reading = Reading([file], whole.options, thorough=True)
        return reading, read(reading, column)

    reading, rows = attempt()
    whole.columns |= reading.columns
    targets = {_folded(target.name): target for target in about.targets}
    for column in sorted(reading.columns) if rows.is_empty() else []:
        if target := targets.get(_folded(column)):
            own, values = attempt(column)
            yield from [Claim(own, values, [target.name], _BY_COLUMN)] * _is_for(values, about)
    ahead = [each for each in targets.values() if each.step and each.kind != "category"]
    if not _is_for(rows, about):
        faults = {problem.kind for problem in reading.problems if problem.left_out == "file"}
        named, likeness = named_in(stem_of(file), ahead)
        if named and faults == {"empty"}:
            whole.problems += reading.problems
        elif named and faults & _UNREADABLE:
            yield Claim(reading, rows.clear(), named, likeness)
        return
    for (name,), part in rows.group_by("target_type", maintain_order=True):
        if name is None:
            yield Claim(reading, part, *likeliest(stem_of(file), part, ahead))
        elif target := targets.get(_folded(name)):
            yield Claim(reading, part, [target.name], _BY_COLUMN)


def _folded(name: str) -> str:
    return column_name(name).replace("-", "_")


def _is_for(rows: pl.DataFrame, about: Description) -> bool:
    """Whether these are dated values of the hub's locations."""
    if not rows["target_end_date"].count() or not rows["observed"].count():
        return False
    if not rows["location"].count():
        return len(about.locations) < 2
    return not about.locations or rows["location"].is_in(about.locations).any()


def _doubt(claims: Sequence[Claim]) -> str:
    if len(claims[0].targets) > 1:
        return f"nothing tells {some(sorted(claims[0].targets))} apart there"
    rows = pl.concat([claim.rows.with_columns(_claim=i) for i, claim in enumerate(claims)], how="diagonal")
    keys = key_columns(rows)
    values = latest(rows, [*keys, "_claim"]).drop_nulls("observed").group_by(keys)
    differ = values.agg(differ=(pl.col("observed").n_unique() > 1) & (pl.col("_claim").n_unique() > 1))["differ"]
    return "they disagree" if differ.any() else ""


def _accepted(whole: Reading, claim: Claim) -> pl.DataFrame:
    """The claim's rows as a part of the whole reading, which now answers for the file's problems."""
    number = whole.files.index(claim.file)
    whole.problems += [problem for problem in claim.reading.problems if problem not in whole.problems]
    whole.bad |= {number} if claim.reading.bad else set()
    refuse_bad_files(whole)
    source = pl.col("truth_source").fill_null(claim.file.name.partition("/")[2])
    return claim.rows.with_columns(source, _file=pl.lit(number, pl.UInt32))
