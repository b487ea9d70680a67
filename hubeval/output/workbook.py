"""A table as an Excel workbook of one sheet, in which each cell has its own type and none is a formula."""

import io
import math
import re
import tempfile
from datetime import date, datetime
from pathlib import Path
from typing import Any

import polars as pl

from hubeval.errors import DataError
from hubeval.output.result import PLAIN, Document

# Excel's limits. The heading takes one row.
MOST_ROWS = 1_048_575
MOST_CHARACTERS = 32_767
FIRST_DATE = date(1900, 3, 1)
# `ingest` takes an apostrophe off such text, because CSV results put one there.
_LOOKS_PROTECTED = re.compile(r"'+[=+\-@\t\r]")
_NUMBER_FORMATS = {str: "@", date: "yyyy-mm-dd", datetime: "yyyy-mm-dd hh:mm:ss"}


class _Exact(float):
    """xlsxwriter formats a number to 16 digits, and a float can need 17."""

    def __format__(self, spec: str) -> str:
        return repr(self).upper().removesuffix(".0")


def workbook_bytes(table: pl.DataFrame, path: Path, document: Document = PLAIN) -> bytes:
    """Equal tables give equal bytes. The table has passed `check_height`. `path` is for messages."""
    import xlsxwriter

    _check_texts(table, path)
    content = io.BytesIO()
    with tempfile.TemporaryDirectory() as scratch:
        options = {"constant_memory": True, "tmpdir": scratch, "remove_timezone": True, "use_zip64": True}
        book = xlsxwriter.Workbook(content, options)
        book.set_properties({"created": datetime(2000, 1, 1)})
        _fill(book, table, document)
        try:
            book.close()
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from None  # The OSError that it wraps, such as a full disk.
    return content.getvalue()


def check_height(height: int, path: Path) -> None:
    if height > MOST_ROWS:
        raise DataError(
            f"{path}: the table has {height:,} rows, and an Excel sheet holds {MOST_ROWS:,}. "
            "Write .csv or .parquet, or choose fewer rows with --where."
        )


def _check_texts(table: pl.DataFrame, path: Path) -> None:
    for column in table.select(pl.selectors.string()):
        if (column.str.len_chars() >= MOST_CHARACTERS).any():
            raise DataError(
                f"{path}: the column {column.name} has a text too long for an Excel cell, which holds "
                f"{MOST_CHARACTERS:,} characters. Write .csv or .parquet."
            )


def _fill(book: Any, table: pl.DataFrame, document: Document) -> None:
    """A caption stands below the table, after an empty row, so that the headings stay in the first."""
    sheet = book.add_worksheet()
    styles = {kind: book.add_format({"num_format": code}) for kind, code in _NUMBER_FORMATS.items()}
    bold = book.add_format({"num_format": "@", "bold": True})
    sheet.freeze_panes(1, 0)
    for place, column in enumerate(table):
        texts = column.head(1000).drop_nulls() if column.dtype == pl.String else ()
        heading = document.heading(column.name)
        longest = max(10, len(heading), *map(len, texts))
        sheet.set_column(place, place, min(50, longest) + 2)
        _write_text(sheet, 0, place, heading, bold)
    for line, row in enumerate(table.iter_rows(), 1):
        for place, value in enumerate(row):
            match value:
                case None:
                    pass
                case bool():
                    sheet.write_boolean(line, place, value)
                case int() | float() if math.isfinite(value):
                    sheet.write_number(line, place, _Exact(value))
                case date() if value.toordinal() >= FIRST_DATE.toordinal():
                    sheet.write_datetime(line, place, value, styles[type(value)])
                # Excel has no infinity or NaN, and an empty cell means no score. They are spelled as in CSV.
                case float() if math.isnan(value):
                    _write_text(sheet, line, place, "NaN", styles[str])
                case _:
                    _write_text(sheet, line, place, str(value), styles[str])
    if document.caption:
        _write_text(sheet, table.height + 2, 0, document.caption, styles[str])


def _write_text(sheet: Any, line: int, place: int, text: str, style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # xlsxwriter would take this for XML of its own, and not escape it. In pieces it is text.
        sheet.write_rich_string(line, place, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(line, place, f"'{text}" if _LOOKS_PROTECTED.match(text) else text, style)
