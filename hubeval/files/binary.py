"""Parquet and Arrow files."""

from collections.abc import Iterable, Iterator
from datetime import time
from typing import IO, Any

import polars as pl

from hubeval.files.capacity import Capacity
from hubeval.files.header import tidy_names
from hubeval.files.problems import BadFileError, first_line_of
from hubeval.files.sizes import columnar_shape

BATCH_ROWS = 400_000
# Coded rows are about so many times smaller.
CODED_SAVING = 5
_SHORT_TEXT_BYTES = 32


def columnar_rows(
    file: IO[bytes], kind: str, capacity: Capacity, headings: dict[str, str], coded: bool = False
) -> Iterator[pl.DataFrame]:
    """The rows in batches, with `_line` counting them from 1. `headings` gets the columns' names as written.

    The columns are as `plain_rows` makes them, but whole numbers are not yet text. If `coded`, text may be an `Enum`.
    """
    import pyarrow as pa

    batch_rows = BATCH_ROWS * CODED_SAVING if coded else BATCH_ROWS
    n_read = 0
    try:
        capacity.check(*columnar_shape(file, kind))
        file.seek(0)
        for group in _grouped(_within(capacity, _record_batches(file, kind)), batch_rows):
            table = pa.Table.from_batches(group)
            names = tidy_names(table.column_names)
            headings.update(zip(names, table.column_names, strict=True))
            columns = [_from_arrow(name, chunks, coded) for name, chunks in zip(names, table.columns, strict=True)]
            yield _numbered(columns, n_read + 1)
            n_read += table.num_rows
    except (pa.ArrowException, pl.exceptions.PolarsError, OSError) as error:
        cause = f"it cannot be read as {kind.title()} ({first_line_of(error)}). Get a complete copy."
        raise BadFileError("unreadable", cause) from None


def _record_batches(file: IO[bytes], kind: str) -> Iterable[Any]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    if kind == "parquet":
        parquet = pq.ParquetFile(file)
        # Parquet keeps each text once. Spelling them all out would take most of the time.
        texts = [field.name for field in parquet.schema_arrow if field.type in (pa.string(), pa.large_string())]
        parquet = pq.ParquetFile(file, metadata=parquet.metadata, read_dictionary=texts)
        return parquet.iter_batches(BATCH_ROWS, use_threads=False)
    if kind == "arrow":
        arrow = pa.ipc.open_file(file)
        return (arrow.get_batch(i) for i in range(arrow.num_record_batches))
    return pa.ipc.open_stream(file)


def _within(capacity: Capacity, batches: Iterable[Any]) -> Iterator[Any]:
    """The batches, as long as their text fits. Only reading it shows how long it is."""
    text_bytes = 0
    for batch in batches:
        text_bytes += sum(map(_text_bytes, batch.columns))
        capacity.check(text_bytes=text_bytes)
        yield batch


def _text_bytes(column: Any) -> int:
    """With every text spelled out. A column of short codes counts as none, because the limit on cells bounds it."""
    is_coded = hasattr(column.type, "index_type")
    texts = pl.Series(column.dictionary if is_coded else column)
    if texts.dtype != pl.String:
        return 0
    lengths = texts.str.len_bytes().cast(pl.Int64)
    if not (lengths > _SHORT_TEXT_BYTES).any():
        return 0
    if is_coded:
        lengths = lengths.gather(pl.Series(column.indices))
    return int(lengths.sum())


def _grouped(batches: Iterable[Any], least_rows: int) -> Iterator[list[Any]]:
    """A file's own batches may be tiny, and a forecast that is cut in two must be joined again."""
    group = []
    n_rows = 0
    for batch in batches:
        group.append(batch)
        n_rows += batch.num_rows
        if n_rows >= least_rows:
            yield group
            group = []
            n_rows = 0
    if group:
        yield group


def plain_rows(rows: pl.DataFrame, first_line: int) -> pl.DataFrame:
    """A typed table with tidy names and few types, and `_line` counting its rows."""
    names = tidy_names(rows.columns)
    return _numbered([_plain(column.alias(name)) for column, name in zip(rows, names, strict=True)], first_line)


def _numbered(columns: list[pl.Series], first_line: int) -> pl.DataFrame:
    rows = pl.DataFrame(columns)
    return rows.with_columns(_line=pl.int_range(first_line, first_line + rows.height, dtype=pl.Int32))


def _from_arrow(name: str, chunks: Any, coded: bool) -> pl.Series:
    if hasattr(chunks.type, "index_type") and chunks.num_chunks:
        # Each chunk has its distinct values, and for each row the number of one.
        values = [_plain(pl.Series(name, chunk.dictionary)) for chunk in chunks.chunks]
        if coded and values[0].dtype == pl.String:
            enum = pl.Enum(pl.concat(values).drop_nulls().unique(maintain_order=True))
            values = [chunk_values.cast(enum) for chunk_values in values]
        pieces = (
            chunk_values.gather(pl.Series(chunk.indices))
            for chunk_values, chunk in zip(values, chunks.chunks, strict=True)
        )
        return pl.concat(pieces, rechunk=True)
    column = pl.Series(name, chunks).rechunk()
    return column if column.dtype.is_integer() and not name.startswith("index_level_") else _plain(column)


def _plain(column: pl.Series) -> pl.Series:
    """The column as text, dates or 64-bit floats."""
    if column.name.startswith("index_level_"):
        return column.alias(f"_unnamed_{column.name}")
    if column.dtype.is_nested():
        which = "a column without a name" if column.name.startswith("_") else f"the column {column.name!r}"
        raise BadFileError("columns", f"{which} holds lists. Give each value a row of its own.")
    if column.dtype == pl.Float32 or column.dtype.is_decimal():
        return column.cast(pl.String).cast(pl.Float64)  # By way of text, a 32-bit 0.025 stays 0.025.
    if column.dtype == pl.Duration:
        return column.dt.total_days(fractional=True)
    if column.dtype == pl.Datetime:
        return column.dt.date() if (column.dt.time() == time()).all() else column.dt.to_string("%Y-%m-%d %H:%M:%S")
    return column if column.dtype in (pl.Float64, pl.Date) else column.cast(pl.String)
