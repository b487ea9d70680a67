"""Reading the snapshots of a truth file as the file itself is read, and telling when each was published."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import polars as pl

from hubeval.errors import DataError, HubevalError, some
from hubeval.files.inputs import InputFile
from hubeval.files.reading import Reading
from hubeval.schema.findings import Finding
from hubeval.schema.observations import latest
from hubeval.schema.zones import zone_named
from hubeval.sources.tables.binned import is_weeks_ahead
from hubeval.sources.truth.frames import item_columns, key_columns
from hubeval.sources.truth.reader import BadTruthFileError, TruthReader
from hubeval.sources.truth.stray_rows import declared_spellings
from hubeval.truth.archive import Archive, Snapshot
from hubeval.wording.findings import fetching
from hubeval.wording.findings import truth as findings

WEEK = 7
LONGEST_MONTH = 31
# A snapshot is in other units, such as a rate for a count, if most of at least so many values are so many times off.
ENOUGH_VALUES = 10
FAR_FACTOR = 5
UNKNOWN_TARGET = "unknown target"


@dataclass(frozen=True)
class Original:
    """A truth file as it is today, and what reading it showed."""

    file: InputFile
    # Its position in the reading.
    number: int
    targets: list[str]
    keys: frozenset[str]
    # Its `truth_source`, if it has only one.
    source: str | None
    # The column of its values, where that has a target's name.
    column: str = ""


@dataclass(frozen=True)
class OtherUnits:
    target: str
    # The median ratio of the values to the truth.
    ratio: float


def originals(reading: Reading, rows: pl.DataFrame, archive: Archive) -> Iterator[Original]:
    """`rows` have their targets. A file with a column of values for each target is one original for each column."""
    value_column = pl.col("_column").fill_null("") if "_column" in rows.columns else pl.lit("")
    pieces = rows.with_columns(_column=value_column).partition_by("_file", "_column", as_dict=True)
    superseded = archive.superseded
    for number, column in sorted(pieces):
        file = reading.files[number]
        if file.name in superseded:
            continue
        file_rows = pieces[number, column]
        targets = set(file_rows["target_type"].drop_nulls().unique())
        # An older file may have a target that the newest lacks.
        older_names = {snapshot.file.name for snapshot in archive.filling(file)}
        for (other_number, other_column), other_rows in pieces.items():
            if other_column == column and reading.files[other_number].name in older_names:
                targets.update(other_rows["target_type"].drop_nulls().unique())
        sources = file_rows["truth_source"].unique()
        source = sources[0] if len(sources) == 1 else None
        yield Original(file, number, sorted(targets), _keys(file_rows), source, column)


def _keys(rows: pl.DataFrame) -> frozenset[str]:
    return frozenset(name for name in key_columns(rows) if rows[name].count()) - {"target_type"}


def snapshot_rows(
    reading: Reading,
    original: Original,
    reader: TruthReader,
    other_targets: Collection[str] = (),
    versioned: bool = False,
) -> pl.DataFrame:
    """The rows of some snapshots, for the original's targets and any `other_targets`.

    A column `as_of` is kept only if `versioned`. It is an error if a snapshot is not of the original's shape.
    """
    rows = reader.read_snapshots(reading, original.column)
    for (number,), file_rows in rows.partition_by("_file", as_dict=True).items():
        _require_same_shape(reading.files[number].name, file_rows, original)
    target = pl.col("target_type")
    spellings = declared_spellings(rows["target_type"].unique(), original.targets)
    if spellings:
        rows = rows.with_columns(target.replace(spellings))
    cause = "rows of a target that is not forecast are not read. If it is, spell it as the forecasts do."
    reading.count_rows(rows.filter(~target.is_in([*original.targets, *reader.targets])), UNKNOWN_TARGET, cause)
    named = rows.filter(target.is_in([*original.targets, *other_targets]))
    unnamed = rows.filter(target.is_null().all().over("_file"))
    rows = pl.concat([named, *(unnamed.with_columns(target_type=pl.lit(name)) for name in original.targets)])
    rows = rows.with_columns(pl.col("truth_source").fill_null(pl.lit(original.source, pl.String)))
    return rows if versioned else latest(rows, [*item_columns(rows), "_file"])


def _require_same_shape(name: str, rows: pl.DataFrame, original: Original) -> None:
    differing = _keys(rows) ^ original.keys
    if differing:
        raise DataError(f"{name} and {original.file.name} do not both have {some(sorted(differing))}. Add it.")
    several_targets = len(original.targets) > 1 and not all(map(is_weeks_ahead, original.targets))
    if several_targets and not rows["target_type"].count():
        raise DataError(f"{name} has no target column, and {original.file.name} has several targets. Add one.")


def ratios_to(truth: pl.DataFrame, rows: pl.DataFrame, keys: Sequence[str]) -> pl.DataFrame:
    """The rows for which the truth is positive, each with the `_ratio` of its value to that."""
    positive = truth.filter(pl.col("observed") > 0).select(*keys, _truth="observed")
    return rows.join(positive, on=keys, nulls_equal=True).with_columns(_ratio=pl.col("observed") / pl.col("_truth"))


def other_units(ratios: pl.DataFrame) -> OtherUnits | None:
    """The first target whose `ratios_to` the truth are far from 1."""
    for target, n_values, ratio in sorted(ratios.group_by("target_type").agg(pl.len(), pl.median("_ratio")).rows()):
        if n_values >= ENOUGH_VALUES and not 1 / FAR_FACTOR < ratio < FAR_FACTOR:
            return OtherUnits(target, ratio)
    return None


def require_same_units(name: str, ratios: pl.DataFrame) -> None:
    units = other_units(ratios)
    if units:
        raise DataError(f"{name}: its values are {units.ratio:.2g} times the truth of {units.target}. Check its units.")


def cause_of(error: HubevalError) -> str:
    """Why a snapshot is skipped. It does not say that nothing was changed, since reading goes on."""
    return str(error.problem if isinstance(error, BadTruthFileError) else error)


def publication_days(snapshots: Sequence[Snapshot], rows: pl.DataFrame, lag: int | None) -> list[date]:
    """The `as_of` of each snapshot. In `rows`, `_file` is a position in `snapshots`. `lag` is `--copy-lag`."""
    if snapshots[0].history:
        return [snapshot.day for snapshot in snapshots]
    if lag is not None:
        return [snapshot.day + timedelta(lag) for snapshot in snapshots]
    ends = pl.col("target_end_date").unique().sort()
    by_file = rows.drop_nulls(["observed", "target_end_date"]).group_by("_file")
    spacing = by_file.agg(last=ends.last(), step=ends.tail(5).diff().dt.total_days().min())
    days = [snapshot.day for snapshot in snapshots]
    for number, last_end, step in spacing.iter_rows():
        days[number] = _publication_day(days[number], last_end, step or WEEK)
    return days


def _publication_day(named: date, last_end: date, step: int) -> date:
    """A snapshot may be named for a date in its data, such as its last week's, and not for its day of publication.

    Counts take time to gather, so such a snapshot is taken to have come out half a period later.
    """
    ends_a_week = step == WEEK and (named - last_end).days % WEEK == 0
    if named > last_end and not ends_a_week:
        return named
    return max(named, last_end) + timedelta(math.ceil(min(step, LONGEST_MONTH) / 2))


def lag_findings(
    targets: list[str], snapshots: Sequence[Snapshot], days: Sequence[date], lag: int | None
) -> list[Finding]:
    """How the snapshots got their `publication_days`. For commits, also which files they are of."""
    if snapshots[0].history:
        return list(_commit_findings(targets, snapshots))
    if lag is not None:
        return [findings.snapshot_lag_given(targets, lag)]
    delays = [(day - snapshot.day).days for snapshot, day in zip(snapshots, days, strict=True) if day != snapshot.day]
    if not delays:
        return [findings.snapshots_published_as_dated(targets)]
    return [findings.snapshot_lag_inferred(targets, min(delays), max(delays))]


def _commit_findings(targets: list[str], snapshots: Sequence[Snapshot]) -> Iterator[Finding]:
    timezone = snapshots[0].timezone
    if zone_named(timezone):
        yield fetching.commits_dated_in_zone(timezone)
    elif timezone:
        yield fetching.timezone_unknown(timezone)
    earlier_names = [snapshot.earlier_name for snapshot in reversed(snapshots) if snapshot.earlier_name]
    if earlier_names:
        yield fetching.truth_followed_through_moves(targets, list(dict.fromkeys(earlier_names)))
