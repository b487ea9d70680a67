"""Reading the truth and the versions that a layout file declares."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import polars as pl

from hubeval.files.reading import Reading
from hubeval.files.shape import Shape
from hubeval.options.data import IngestOptions
from hubeval.sources.layouts.base import VERSIONS_SOURCE
from hubeval.sources.layouts.declared.declaration import NO_ROWS, Declaration, Entry
from hubeval.sources.layouts.declared.rows import ENTRY, declared_rows
from hubeval.sources.truth.frames import item_columns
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
            self._require_rows(rows, self.declaration.versions if source == VERSIONS_SOURCE else self.declaration.truth)
        return _of_first_entries(rows, ["as_of"] if source == VERSIONS_SOURCE else [])

    def read_snapshots(self, reading: Reading, column: str) -> pl.DataFrame:
        return _of_first_entries(super().read_snapshots(reading, column), ["_file"])

    def besides(self, rows: pl.DataFrame, observed: set[str]) -> pl.DataFrame:
        """Versions are the truth only of the targets that have no other."""
        return rows.filter(~pl.col("target_type").is_in(list(observed)))

    def _require_rows(self, rows: pl.DataFrame, entries: Sequence[Entry]) -> None:
        giving = set(rows[ENTRY].unique()) if ENTRY in rows.columns else set()
        for entry in entries:
            if entry.number not in giving:
                raise self.declaration.error(entry.line, NO_ROWS)


def _of_first_entries(rows: pl.DataFrame, further_keys: Sequence[str]) -> pl.DataFrame:
    """Of each observation, the rows of the first entry that has a value for it."""
    if ENTRY not in rows.columns:
        return rows
    if rows[ENTRY].n_unique() > 1:
        first = pl.when(_has_value()).then(ENTRY).min().over(*item_columns(rows), *further_keys)
        rows = rows.filter((pl.col(ENTRY) == first).fill_null(True))
    return rows.drop(ENTRY)


def _has_value() -> pl.Expr:
    return pl.col("observed").is_not_null() | pl.col("observed_label").is_not_null()
