"""Part of a week in a file that does not say when it came out. Its commit may show that, or another file's `as_of`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import timedelta

import polars as pl

from hubeval.errors import HubevalError
from hubeval.files.reading import Reading
from hubeval.schema.findings import Finding
from hubeval.schema.observations import latest
from hubeval.sources.truth.frames import file_has_versions, item_columns, key_columns
from hubeval.sources.truth.publication import count_unfinished, is_unfinished
from hubeval.sources.truth.reader import TruthReader
from hubeval.sources.truth.week_starts import warn_of_week_starts
from hubeval.truth.archive import Archive, Snapshot, as_files, fetch_snapshots, in_git
from hubeval.truth.column_versions import numbers_of
from hubeval.truth.dated_files import is_of_column
from hubeval.truth.snapshots import LONGEST_MONTH, Original, originals, snapshot_rows
from hubeval.wording.findings import truth as findings

_END = pl.col("target_end_date")
_PERIOD = ("target_type", "target_end_date")


def without_unfinished_commits(
    reading: Reading, rows: pl.DataFrame, archive: Archive, reader: TruthReader
) -> pl.DataFrame:
    """Today's rows, without those that were last committed before their period had ended."""
    has_as_of = file_has_versions(rows)
    for original in list(originals(reading, rows.filter(~has_as_of), archive)):
        commits = in_git(original.file, archive.root, archive.timezone)
        rows = without_unfinished_commit(reading, rows, original, commits, reader)
    return rows


def without_unfinished_commit(
    reading: Reading, rows: pl.DataFrame, original: Original, snapshots: Sequence[Snapshot], reader: TruthReader
) -> pl.DataFrame:
    """For one file. A value that was changed after its last commit may be whole, and stays."""
    if not snapshots or not snapshots[-1].history:
        return rows
    commit = snapshots[-1]
    day = pl.lit(commit.day)
    own = rows.with_row_index("_row").filter(is_of_column(rows, original), _file=original.number)
    # A commit that is older than all its data has a wrong date, or the data are made up.
    if not own.select((commit.day + timedelta(LONGEST_MONTH) >= _END).any()).item():
        return rows
    early = is_unfinished(own, day, reader.about)
    warn_of_week_starts(reading, own.filter(~early).with_columns(as_of=day), reader.about)
    if not early.any():
        return rows
    fetch_snapshots([commit])
    with as_files([commit]) as files:
        try:
            committed = snapshot_rows(Reading(files, reading.options), original, reader)
        except HubevalError:  # Then it is not today's file.
            return rows
    columns = [name for name in (*item_columns(own), "observed") if name in committed.columns]
    unfinished = own.filter(early).join(committed, on=columns, how="semi", nulls_equal=True)
    count_unfinished(reading, unfinished.drop("_row"), "the day of the file's last commit")
    return rows.filter(~pl.int_range(pl.len()).is_in(unfinished["_row"].implode()))


@dataclass
class UnfinishedValues:
    """What some truth files show of when values came out. Others, such as oracle output, may only repeat the values."""

    unfinished: list[pl.DataFrame] = field(default_factory=list)
    # Versions that came out after their period.
    finished: list[pl.DataFrame] = field(default_factory=list)

    def learn(self, reading: Reading, rows: pl.DataFrame) -> None:
        """`rows` are those of the reading that were kept. They have their targets."""
        targets = rows["target_type"].unique()
        only_target = pl.lit(targets[0] if len(targets) == 1 else None, pl.String)
        for part in reading.unfinished:
            self.unfinished.append(numbers_of(part).with_columns(pl.col("target_type").fill_null(only_target)))
        if "as_of" in rows.columns:
            self.finished.append(numbers_of(rows).drop_nulls("as_of"))

    def removed_from(self, observations: pl.DataFrame) -> tuple[pl.DataFrame, list[Finding]]:
        """The observations without their last periods, if those are just as they were before they had ended."""
        if not self.unfinished:
            return observations, []
        periods = self._repeated(observations)
        rest = observations.join(periods, on=_PERIOD, how="anti")
        # Truth that goes on to a later period was made after this one had ended.
        last_ends = rest.drop_nulls("observed").group_by("target_type").agg(_last=_END.max())
        periods = periods.join(last_ends, on="target_type", how="left")
        periods = periods.filter((pl.col("_last") < _END).fill_null(True)).select(_PERIOD)
        periods = pl.concat([periods, _of_categories(observations, periods)])
        counts = observations.join(periods, on=_PERIOD, how="semi").group_by(_PERIOD).len().sort(_PERIOD)
        account = [findings.unfinished_values_repeated(*row) for row in counts.rows()]
        return observations.join(periods, on=_PERIOD, how="anti", maintain_order="left"), account

    def _repeated(self, observations: pl.DataFrame) -> pl.DataFrame:
        """The periods in which every value is the unfinished one, unless all of them came out again afterwards."""
        unfinished = pl.concat(self.unfinished, how="diagonal")
        unfinished = latest(unfinished, key_columns(unfinished))
        keys = [name for name in key_columns(unfinished) if name in observations.columns]
        keys = [name for name in keys if name in _PERIOD or (unfinished[name].count() and observations[name].count())]
        numbers = observations.drop_nulls("observed").join(unfinished, on=keys, how="semi", nulls_equal=True)
        changed = numbers.join(unfinished, on=[*keys, "observed"], how="anti", nulls_equal=True)
        for versions in self.finished:
            columns = [name for name in (*keys, "observed") if name in versions.columns]
            numbers = numbers.join(versions, on=columns, how="anti", nulls_equal=True)
        return numbers.select(_PERIOD).unique().join(changed, on=_PERIOD, how="anti")


def _of_categories(observations: pl.DataFrame, periods: pl.DataFrame) -> pl.DataFrame:
    """A category, such as that of a change, is made from the numbers. It is unfinished where all of those are."""
    has_numbers = pl.col("observed").is_not_null().any().over("target_type")
    whole = observations.filter(has_numbers).join(periods, on=_PERIOD, how="anti")
    days = periods.join(whole, on="target_end_date", how="anti")
    return observations.filter(~has_numbers).join(days, on="target_end_date", how="semi").select(_PERIOD).unique()
