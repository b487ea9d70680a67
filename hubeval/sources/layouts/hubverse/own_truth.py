"""Choosing the truth among files that a hub has named and shaped as it liked."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import polars as pl

from hubeval.errors import UsageError, some
from hubeval.files.inputs import InputFile
from hubeval.files.reading import Reading
from hubeval.schema.findings import Finding
from hubeval.schema.observations import latest
from hubeval.schema.targets import Target
from hubeval.sources.layouts.hubverse.claims import BY_COLUMN, Claim, FileReader, claims_of
from hubeval.sources.layouts.hubverse.truth_files import is_in_usual_place
from hubeval.sources.truth.frames import key_columns
from hubeval.sources.truth.matching import NO_LIKENESS
from hubeval.sources.truth.reader import refuse_bad_files
from hubeval.sources.truth.season_names import seasons_among, series_over_seasons
from hubeval.wording.findings import sources as findings
from hubeval.wording.findings.truth import truth_column_inferred, truth_may_be_another_series, truth_passed_over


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
    reading: Reading, reader: FileReader, observed: Collection[str], beside: bool, in_folders: Sequence[InputFile] = ()
) -> pl.DataFrame | None:
    """The rows for the targets that are not `observed` yet. `beside` other truth, a file must name its target.

    The files `in_folders` are the truth if these give none.
    """
    claims = [claim for claim in _named_claims(reading, reader) if claim.targets]
    if beside:
        claims = [claim for claim in claims if claim.likeness != NO_LIKENESS]
    has_usual = beside or any(claim.usual and len(claim.targets) == 1 for claim in claims)
    if claims and not has_usual and _gives_way(claims, Reading(in_folders, reading.options), reader):
        claims = [claim for claim in claims if claim.usual]
    pieces = []
    ambiguities = []
    for name in sorted({name for claim in claims for name in claim.targets} - set(observed)):
        target = reader.about.target(name)
        rivals = [claim for claim in claims if name in claim.targets]
        if has_usual:
            rivals = [claim for claim in rivals if claim.usual or claim.is_clear_for(target)]
        if not rivals:
            continue
        best = _best(rivals, target)
        for claim in best:
            if claim.rows.is_empty():  # A file that cannot be read might disagree with the others.
                _accepted(reading, claim)
        places = [claim.place for claim in best]
        if len(best[0].targets) > 1:
            ambiguities.append(_Ambiguity(name, places, sorted(best[0].targets)))
        elif _disagree(best):
            ambiguities.append(_Ambiguity(name, places, []))
        else:
            for finding in (_choice(name, best), *_warnings(target, best, rivals)):
                reading.tell(finding)
            pieces += [_accepted(reading, claim).with_columns(target_type=pl.lit(name)) for claim in best]
    if ambiguities and not pieces and not beside and not reading.thorough:
        raise ambiguities[0].error()
    for ambiguity in ambiguities:
        reading.tell(ambiguity.finding())
    return pl.concat(pieces, how="diagonal") if pieces else None


def _named_claims(reading: Reading, reader: FileReader) -> Iterator[Claim]:
    """Folders hold raw data too. So among several series there, values alone show nothing."""
    several = len({series_over_seasons(file.name) for file in reading.files}) > 1
    for file in reading.files:
        for claim in claims_of(reading, file, reader):
            if is_in_usual_place(file.name) or not several or _is_named(claim, reader):
                yield claim


def _is_named(claim: Claim, reader: FileReader) -> bool:
    if claim.column:
        return _is_clear(claim, reader)
    return claim.likeness != NO_LIKENESS


def _is_clear(claim: Claim, reader: FileReader) -> bool:
    return any(claim.is_clear_for(reader.about.target(name)) for name in claim.targets)


def _gives_way(claims: Sequence[Claim], in_folders: Reading, reader: FileReader) -> bool:
    """Whether unusual claims at the top of the folder would keep better ones in its folders from being read."""
    rivals = [claim for claim in _named_claims(in_folders, reader) if claim.targets]
    if any(claim.usual for claim in rivals):
        return True
    return any(_is_clear(claim, reader) for claim in rivals) and not any(_is_clear(claim, reader) for claim in claims)


def _best(claims: Sequence[Claim], target: Target) -> list[Claim]:
    """A usual claim comes before any other, unless only its values speak for it, and they fit several targets."""
    usual = _strongest([claim for claim in claims if claim.usual])
    if not usual:
        return _strongest(claims)
    if usual[0].likeness == NO_LIKENESS and len(usual[0].targets) > 1:
        return _strongest(_clear_others(claims, target)) or usual
    return usual


def _strongest(claims: Sequence[Claim]) -> list[Claim]:
    strength = max((claim.strength for claim in claims), default=None)
    return [claim for claim in claims if claim.strength == strength]


def _clear_others(claims: Sequence[Claim], target: Target) -> list[Claim]:
    """The unusual claims that name the target."""
    return [
        claim for claim in claims if not claim.usual and claim.likeness != NO_LIKENESS and claim.is_clear_for(target)
    ]


def _choice(target: str, best: Sequence[Claim]) -> Finding:
    files = list(dict.fromkeys(claim.file.name for claim in best))
    if best[0].column and best[0].likeness != BY_COLUMN:
        return truth_column_inferred(target, best[0].column, files)
    clue = {BY_COLUMN: "columns", NO_LIKENESS: "values"}.get(best[0].likeness, "name")
    return findings.truth_file_inferred(target, files, clue)


def _warnings(target: Target, best: Sequence[Claim], rivals: Sequence[Claim]) -> Iterator[Finding]:
    chosen = best[0]
    if chosen.is_unlike(target) or not (chosen.usual or chosen.is_clear_for(target)):
        yield truth_may_be_another_series(target.name, chosen.place)
    elif chosen.usual and chosen.likeness == NO_LIKENESS and (others := _clear_others(rivals, target)):
        yield truth_passed_over(target.name, chosen.place, others[0].place)


def _disagree(claims: Sequence[Claim]) -> bool:
    """Whether two of the claims give different values for one observation.

    A later season may revise an earlier one, and the formats of one file are compared later.
    """
    names = [claim.file.name for claim in claims]
    earlier = {name for seasons in seasons_among(names, names).values() for name in seasons}
    current = (claim for claim in claims if claim.file.name not in earlier)
    claims = list({(claim.title, claim.column): claim for claim in current}.values())
    rows = pl.concat([claim.rows.with_columns(_claim=i) for i, claim in enumerate(claims)], how="diagonal")
    keys = key_columns(rows)
    values = latest(rows, [*keys, "_claim"]).drop_nulls("observed").group_by(keys)
    differ = (pl.col("observed").n_unique() > 1) & (pl.col("_claim").n_unique() > 1)
    return values.agg(differ=differ)["differ"].any()


def _accepted(whole: Reading, claim: Claim) -> pl.DataFrame:
    """The claim's rows as a part of the whole reading, which now answers for the file's problems."""
    number = whole.files.index(claim.file)
    whole.problems += [problem for problem in claim.reading.problems if problem not in whole.problems]
    for finding in claim.reading.findings:
        whole.tell(finding)
    if claim.reading.bad:
        whole.bad.add(number)
    refuse_bad_files(whole)
    source = pl.col("truth_source").fill_null(claim.file.name.partition("/")[2])
    return claim.rows.with_columns(source, _file=pl.lit(number, pl.UInt32))
