"""Reading the truth and the versions that a layout file declares."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import polars as pl

from hubeval.errors import is_misspelt
from hubeval.files.reading import Reading
from hubeval.files.shape import Shape
from hubeval.options.data import IngestOptions
from hubeval.sources.layouts.base import VERSIONS_SOURCE
from hubeval.sources.layouts.declared.declaration import NO_ROWS, Declaration, Entry
from hubeval.sources.layouts.declared.entry_rows import ENTRY
from hubeval.sources.layouts.declared.rows import declared_rows
from hubeval.sources.truth.frames import IS_OBSERVED, PRIORITY, item_columns
from hubeval.sources.truth.reader import TruthReader


@dataclass(frozen=True, kw_only=True)
class DeclaredTruth(TruthReader):
    declaration: Declaration

    def batches(self, reading: Reading, shape: Shape) -> Iterator[pl.DataFrame]:
        return declared_rows(reading, self.declaration, shape)

    def rows(self, reading: Reading, options: IngestOptions, source: str, observed: set[str]) -> pl.DataFrame | None:
        rows = super().rows(reading, options, source, observed)
        if rows is None:
            return None
        if not reading.bad:
            entries = self.declaration.versions if source == VERSIONS_SOURCE else self.declaration.truth
            self._require_rows(rows, entries)
            self._require_columns(reading.columns, entries)
        return self._by_priority(rows, ["as_of"] if source == VERSIONS_SOURCE else [])

    def read_snapshots(self, reading: Reading, column: str) -> pl.DataFrame:
        return self._by_priority(super().read_snapshots(reading, column), ["_file"])

    def besides(self, rows: pl.DataFrame, observed: set[str]) -> pl.DataFrame:
        """Versions are the truth only of the targets that have no other."""
        return rows.filter(~pl.col("target_type").is_in(list(observed)))

    def _require_rows(self, rows: pl.DataFrame, entries: Sequence[Entry]) -> None:
        giving = set(rows[ENTRY].unique()) if ENTRY in rows.columns else set()
        for entry in entries:
            if entry.number not in giving:
                raise self.declaration.error(entry.line, NO_ROWS)

    def _require_columns(self, seen: Collection[str], entries: Sequence[Entry]) -> None:
        """All the files may lack a column that has a default, such as the age group, unless they have one like it."""
        unused = set(seen) - {name for entry in entries for name in entry.fields}
        for entry in entries:
            in_conditions = {condition.column for condition in entry.where}
            for name, line in entry.unseen(seen):
                if name in in_conditions or is_misspelt(name, unused):
                    raise self.declaration.no_such_column(name, line, seen)

    def _by_priority(self, rows: pl.DataFrame, further_keys: Sequence[str]) -> pl.DataFrame:
        """The first entry that has a value wins. Where some are daily, that is settled once days are summed."""
        if ENTRY not in rows.columns:
            return rows
        gap = pl.col("target_end_date").drop_nulls().unique().sort().diff().dt.total_days().median()
        spacing = rows.group_by("target_type", ENTRY).agg(daily=(gap == 1).fill_null(False))
        mixed = spacing.filter(pl.col("daily").n_unique().over("target_type") > 1).sort("target_type", ENTRY)
        if mixed.height and "as_of" in rows.columns:
            target, number, _ = mixed.row(1)
            cause = f"the entries of {target} have versions, and only some of them are daily. Keep those of one kind."
            raise self.declaration.error(self.declaration.entries[number].line, cause)
        if mixed.height:
            return rows.with_columns(pl.col(ENTRY).rank("dense").over("target_type").alias(PRIORITY)).drop(ENTRY)
        if spacing["target_type"].is_duplicated().any():
            first = pl.when(IS_OBSERVED).then(ENTRY).min().over(*item_columns(rows), *further_keys)
            rows = rows.filter((pl.col(ENTRY) == first).fill_null(True))
        return rows.drop(ENTRY)
