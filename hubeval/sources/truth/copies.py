"""Reading copies of a truth file as the file itself is read, and telling when each could be known."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import polars as pl

from hubeval.errors import DataError, HubevalError, some
from hubeval.files.inputs import InputFile
from hubeval.files.reading import Reading
from hubeval.schema.findings import Finding
from hubeval.sources.tables.binned import is_weeks_ahead
from hubeval.sources.truth.archive import Archive, Copy
from hubeval.sources.truth.frames import item_columns, key_columns, latest
from hubeval.sources.truth.reader import BadTruthFileError, TruthReader
from hubeval.sources.truth.stray_rows import declared_spellings
from hubeval.wording.findings import truth as findings

WEEK = 7
# A copy is of something else, such as a rate for a count, if most of at least so many values are so far off.
FAR, ENOUGH = 5, 10
UNKNOWN_TARGET = "unknown target"


@dataclass(frozen=True)
class Original:
    """A truth file as it is today, and what reading it showed."""

    file: InputFile
    # Its position in the reading.
    number: int
    targets: list[str]
    keys: frozenset[str]
    # Its `truth_source`, if it has one alone.
    source: str | None
    # The column of its values, where that has a target's name.
    column: str = ""


def originals(reading: Reading, rows: pl.DataFrame, archive: Archive) -> Iterator[Original]:
    """`rows` have their targets. A file with a column of values for each target gives one for each."""
    column = pl.col("_column").fill_null("") if "_column" in rows.columns else pl.lit("")
    pieces, superseded = (
        rows.with_columns(_column=column).partition_by("_file", "_column", as_dict=True),
        archive.superseded,
    )
    for number, name in sorted(pieces):
        if (file := reading.files[number]).name not in superseded:
            own = pieces[number, name]
            # An older part may have a target that the newest lacks.
            older = {copy.file.name for copy in archive.filling(file)}
            family = [own, *(part for (n, of), part in pieces.items() if of == name and reading.files[n].name in older)]
            targets = sorted({target for part in family for target in part["target_type"].drop_nulls().unique()})
            sources = own["truth_source"].unique()
            yield Original(file, number, targets, _keys(own), sources[0] if len(sources) == 1 else None, name)


def _keys(rows: pl.DataFrame) -> frozenset[str]:
    return frozenset(name for name in key_columns(rows) if rows[name].count()) - {"target_type"}


def copy_rows(
    reading: Reading, original: Original, reader: TruthReader, others: Collection[str] = (), versioned: bool = False
) -> pl.DataFrame:
    """The rows of some copies, with the original's targets. It is an error if one is not of the original's shape.

    Rows that name one of the `others` are kept too, and if `versioned`, so is a column `as_of`.
    """
    rows = reader.copy_rows(reading, original.column)
    for (number,), own in rows.partition_by("_file", as_dict=True).items():
        name = reading.files[number].name
        if differing := _keys(own) ^ original.keys:
            raise DataError(f"{name} and {original.file.name} do not both have {some(sorted(differing))}. Add it.")
        several = len(original.targets) > 1 and not all(map(is_weeks_ahead, original.targets))
        if several and not own["target_type"].count():
            raise DataError(f"{name} has no target column, and {original.file.name} has several targets. Add one.")
    if spellings := declared_spellings(rows["target_type"].unique(), original.targets):
        rows = rows.with_columns(pl.col("target_type").replace(spellings))
    unnamed = pl.col("target_type").is_null().all().over("_file")
    filled = (rows.filter(unnamed).with_columns(target_type=pl.lit(target)) for target in original.targets)
    wanted = pl.col("target_type").is_in([*original.targets, *others])
    cause = "rows of a target that is not forecast are not read. If it is, spell it as the forecasts do."
    unknown = ~pl.col("target_type").is_in([*original.targets, *reader.targets])
    reading.count_rows(rows.filter(unknown), UNKNOWN_TARGET, cause)
    rows = pl.concat([rows.filter(wanted), *filled])
    rows = rows.with_columns(pl.col("truth_source").fill_null(pl.lit(original.source, pl.String)))
    return rows if versioned else latest(rows, [*item_columns(rows), "_file"])


def ratios_to(truth: pl.DataFrame, rows: pl.DataFrame, keys: Sequence[str]) -> pl.DataFrame:
    """The rows for which the truth is positive, each with the `_ratio` of its value to that."""
    positive = truth.filter(pl.col("observed") > 0).select(*keys, _truth="observed")
    return rows.join(positive, on=keys, nulls_equal=True).with_columns(_ratio=pl.col("observed") / pl.col("_truth"))


def other_units(ratios: pl.DataFrame) -> tuple[str, float] | None:
    """From `ratios_to` the truth: the first target whose values are far off it, and their median ratio."""
    for target, size, ratio in sorted(ratios.group_by("target_type").agg(pl.len(), pl.median("_ratio")).rows()):
        if size >= ENOUGH and not 1 / FAR < ratio < FAR:
            return target, ratio
    return None


def require_same_units(name: str, ratios: pl.DataFrame) -> None:
    if far_off := other_units(ratios):
        target, ratio = far_off
        raise DataError(f"{name}: its values are {ratio:.2g} times the truth of {target}. Check its units.")


def cause_of(error: HubevalError) -> str:
    """Without saying that nothing was changed, since reading goes on."""
    return str(error.problem if isinstance(error, BadTruthFileError) else error)


def days_known(copies: Sequence[Copy], rows: pl.DataFrame, lag: int | None) -> list[date]:
    """The day from which each could be known. `_file` is a position in `copies`, and `lag` is `--copy-lag`."""
    if copies[0].history:
        return [copy.day for copy in copies]
    if lag is not None:
        return [copy.day + timedelta(lag) for copy in copies]
    days = pl.col("target_end_date").unique().sort()
    seen = rows.drop_nulls(["observed", "target_end_date"]).group_by("_file")
    ends = seen.agg(last=days.last(), step=days.tail(5).diff().dt.total_days().min()).rows_by_key("_file", unique=True)
    return [_day_known(copy.day, *ends.get(number, (None, None))) for number, copy in enumerate(copies)]


def _day_known(named: date, last: date | None, step: int | None) -> date:
    """A date that is one of the data's own, such as its last week's, is no day of publication.

    Counts take time to gather, so such a copy is taken to have come out half a period later.
    """
    step = step or WEEK
    if last is None or (named > last and (step != WEEK or (named - last).days % WEEK)):
        return named
    return max(named, last) + timedelta(-(-min(step, 31) // 2))


def dating(targets: list[str], copies: Sequence[Copy], days: Sequence[date], lag: int | None) -> list[Finding]:
    """How the copies were dated. A commit's date needs no saying."""
    if copies[0].history:
        return []
    if lag is not None:
        return [findings.snapshot_lag_given(targets, lag)]
    delays = [(day - copy.day).days for copy, day in zip(copies, days, strict=True) if day != copy.day]
    if not delays:
        return [findings.snapshots_published_as_dated(targets)]
    return [findings.snapshot_lag_inferred(targets, min(delays), max(delays))]
