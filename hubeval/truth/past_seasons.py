"""One truth from a file for each season. Where two have an observation, it is that of the later season."""

from collections.abc import Iterator, Sequence

import polars as pl

from hubeval.files.inputs import InputFile
from hubeval.files.reading import Reading
from hubeval.sources.truth.reader import TruthReader
from hubeval.sources.truth.season_names import season_in
from hubeval.sources.truth.snapshot_dates import UNORDERED
from hubeval.truth.archive import Archive, Snapshot
from hubeval.truth.dated_files import Older, is_of_column, read_older, with_older
from hubeval.truth.snapshots import Original, originals


def with_past_seasons(reading: Reading, rows: pl.DataFrame, archive: Archive, reader: TruthReader) -> pl.DataFrame:
    """The rows of a source, with those of its archived seasons, and without those that a later season replaces."""
    if not archive.seasons:
        return rows
    for original in list(originals(reading, rows, archive)):
        files = archive.seasons.get(original.file.name)
        if not files:
            continue
        numbers = [number for number, file in enumerate(reading.files) if file in files]
        is_past = pl.col("_file").is_in(numbers) & is_of_column(rows, original)
        is_newer = ~is_past & pl.col("target_type").is_in(original.targets).fill_null(False)
        # An earlier season may have a target that no other file has.
        other_targets = set(reader.targets) - set(rows["target_type"].unique())
        newer = rows.filter(is_newer)
        seasons = _seasons(reading, original, files, rows.filter(is_past), reader, other_targets)
        whole = with_older(reading, original, newer, _without_copies(seasons, newer), reader.about, dated=False)
        rows = pl.concat([rows.filter(~is_past & ~is_newer), whole], how="diagonal")
    return rows


def _seasons(
    reading: Reading,
    original: Original,
    files: Sequence[InputFile],
    past_rows: pl.DataFrame,
    reader: TruthReader,
    other_targets: set[str],
) -> Iterator[Older]:
    """Newest first. The `past_rows` are of those files that have been read."""
    for file in reversed(files):
        snapshot = Snapshot(file, UNORDERED)
        rows = past_rows.filter(_file=reading.files.index(file)) if file in reading.files else past_rows.clear()
        if rows.height:
            yield Older(snapshot, rows)
        elif older := read_older(reading, original, snapshot, reader, other_targets, "as_of" in past_rows.columns):
            yield older


def _without_copies(seasons: Iterator[Older], newer: pl.DataFrame) -> Iterator[Older]:
    """An archived file that names no season is one only if it has other dates. Else it is an old copy."""
    dates = newer["target_end_date"].unique().implode()
    for older in seasons:
        if season_in(older.snapshot.file.name) or not older.rows["target_end_date"].is_in(dates).any():
            yield older
