"""Parsing delimited text. Many files are parsed as one; only text that this fails on is read record by record."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from hubeval.files.header import Header
from hubeval.files.limits import LINE_BYTES, MIB
from hubeval.files.problems import BadFileError


@dataclass(frozen=True)
class Body:
    """Whole lines of one file, below its header."""

    file: int
    text: memoryview
    first_line: int
    lines: int
    # What `parse_quickly` made of it, if that was done ahead.
    rows: pl.DataFrame | None = None


def occurrences(text: bytes | memoryview, character: str) -> int:
    codes = np.frombuffer(text, np.uint8)
    wanted = ord(character)
    return sum(int(np.count_nonzero(codes[start : start + MIB] == wanted)) for start in range(0, len(codes), MIB))


def parse_quickly(header: Header, bodies: Sequence[Body]) -> pl.DataFrame | None:
    """The rows as text, with `_file` and `_line`; None unless every line is one whole record or empty."""
    text = b"".join([body.text for body in bodies])
    schema = dict.fromkeys(header.names, pl.String)
    try:
        rows = pl.read_csv(
            text, has_header=False, schema=schema, separator=header.separator, quote_char='"' if b'"' in text else None
        )
    except pl.exceptions.PolarsError:
        return None
    lines = np.array([body.lines for body in bodies])
    if rows.height != lines.sum():
        return None
    offsets = np.array([body.first_line for body in bodies]) - (lines.cumsum() - lines)
    files = np.repeat(np.array([body.file for body in bodies], np.uint32), lines)
    numbers = np.arange(rows.height, dtype=np.int32) + np.repeat(offsets.astype(np.int32), lines)
    rows = rows.hstack([pl.Series("_file", files), pl.Series("_line", numbers)])
    if all(rows[name].has_nulls() for name in header.names):
        rows = rows.filter(pl.any_horizontal(pl.nth(range(len(header.names))).is_not_null()))
    # polars fills a short record up with nulls, so where there may be one the separators are counted.
    may_be_short = rows.height < len(files) or rows[header.names[-1]].has_nulls()
    if may_be_short and occurrences(text, header.separator) != rows.height * (len(header.names) - 1):
        return None
    spaced = any(f'{header.separator} "'.encode() in body.text[:300].tobytes() for body in bodies)
    return None if spaced else rows


def parse_carefully(header: Header, body: Body) -> tuple[pl.DataFrame, list[BadFileError]]:
    """The records that have the right number of cells, and what is wrong with the others."""
    csv.field_size_limit(max(csv.field_size_limit(), LINE_BYTES))
    text = io.StringIO(body.text.tobytes().decode(), newline="")
    records = csv.reader(text, delimiter=header.separator, skipinitialspace=True)
    width = len(header.names)
    # A record may lack the cells of unnamed columns at the end.
    least_cells = max(i for i, name in enumerate(header.names, 1) if i == 1 or not name.startswith("_unnamed"))
    rows = []
    lines = []
    errors = []
    line = body.first_line
    try:
        for cells in records:
            filled = any(cell.strip() for cell in cells)
            if filled and len(cells) >= least_cells and not any(cell.strip() for cell in cells[width:]):
                rows.append([cell or None for cell in cells[:width]] + [None] * (width - len(cells)))
                lines.append(line)
            elif filled and not cells[0].startswith("#"):
                cause = f"the row has {len(cells)} cells, and the header {width}. Check its separators and quotes."
                errors.append(BadFileError("ragged row", cause, line))
            line = body.first_line + records.line_num
    except csv.Error:
        errors.append(BadFileError("ragged row", "a quote opens here and is never closed. Close it.", line))
    frame = pl.DataFrame(rows, schema=dict.fromkeys(header.names, pl.String), orient="row")
    return frame.with_columns(_file=pl.lit(body.file, pl.UInt32), _line=pl.Series(lines, dtype=pl.Int32)), errors
