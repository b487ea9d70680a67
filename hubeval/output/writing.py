"""Writing results: atomically, in the format that a file's name asks for, and safe to open in a spreadsheet."""

import json
import math
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import BinaryIO

import polars as pl

from hubeval.notices import say
from hubeval.output.guard import output_file
from hubeval.output.printed import latex_text, markdown_text
from hubeval.output.result import PLAIN, Document, Pieces
from hubeval.output.workbook import check_height, workbook_bytes
from hubeval.schema.spreadsheet import protect
from hubeval.wording.findings import outputs as findings


def write_table(table: pl.DataFrame | Pieces, path: Path, document: Document = PLAIN) -> None:
    """A table for a document or for Excel is held whole, because its columns are as wide as what they hold."""
    pieces = Pieces.of(table)
    with output_file(path) as file:
        match suffix := path.suffix.lower():
            case ".parquet" if isinstance(table, pl.DataFrame):
                table.rechunk().write_parquet(file)
            case ".parquet":
                _write_parquet(pieces, file)
            case ".json":
                file.writelines(text.encode() for text in _json(pieces))
            case ".md":
                file.write(markdown_text(pieces.whole(), document).encode())
            case ".tex":
                file.write(latex_text(pieces.whole(), document).encode())
            case ".xlsx":
                check_height(table.height, path)
                file.write(workbook_bytes(pieces.whole(), path, document))
            case _:
                separator = "\t" if suffix == ".tsv" else ","
                for number, piece in enumerate(pieces.read()):
                    protect(piece).write_csv(file, separator=separator, include_header=number == 0)
    say(findings.table_written(str(path), table.height))


def _write_parquet(table: Pieces, file: BinaryIO) -> None:
    """polars cannot add to a Parquet file."""
    from pyarrow.parquet import ParquetWriter

    pieces = (piece.rechunk().to_arrow() for piece in table.read())
    first = next(pieces)
    with ParquetWriter(file, first.schema, compression="zstd") as writer:
        for piece in chain([first], pieces):
            writer.write_table(piece)


def json_text(table: pl.DataFrame) -> str:
    return "".join(_json(Pieces.of(table)))


def _json(table: Pieces) -> Iterator[str]:
    """A list of objects, one a line."""
    before = "[\n"
    for piece in table.read():
        for rows in piece.iter_slices(50_000):
            yield before + ",\n".join(_json_lines(rows))
            before = ",\n"
    yield "\n]\n" if table.height else "[]\n"


def _json_lines(table: pl.DataFrame) -> list[str]:
    """JSON has no infinity, and null means no score, so infinity is the text "inf"."""
    floats = [name for name, dtype in table.schema.items() if dtype.is_float()]
    if not any(table[name].is_infinite().any() for name in floats):
        return table.write_ndjson().split("\n")[:-1]

    def spell(value: object) -> object:
        return str(value) if isinstance(value, float) and math.isinf(value) else value

    rows = table.with_columns(pl.col(floats).fill_nan(None)).iter_rows(named=True)
    return [json.dumps({key: spell(value) for key, value in row.items()}, default=str) for row in rows]
