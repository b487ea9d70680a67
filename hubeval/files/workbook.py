"""The sheets of an xlsx file, as text."""

import csv
import io
import re
import zipfile
import zlib
from collections.abc import Iterable
from typing import IO, Any

from hubeval.files.limits import MIB, WORKBOOK_BYTES, WORKBOOK_CELLS
from hubeval.files.problems import BadFileError
from hubeval.files.text import too_large

Cell = tuple[int, int]
# The column and the row of a cell that is not empty.
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c (?:[^<>]* )?r="([A-Z]{1,3})(\d{1,9})"[^<>/]*>(?!</)')
_LONGEST_TAG = 200


def sheet_texts(file: IO[bytes], most_rows: int | None = None) -> dict[str, bytes]:
    """Each sheet that has cells, by name, as CSV in which a row's line number is its number in the sheet."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with zipfile.ZipFile(file) as archive:
            if sum(member.file_size for member in archive.infolist()) > WORKBOOK_BYTES:
                raise too_large(WORKBOOK_BYTES)
            _check_extent(archive)
        file.seek(0)
        workbook = CalamineWorkbook.from_filelike(file)
        texts = {}
        for name in workbook.sheet_names:
            sheet = workbook.get_sheet_by_name(name)
            if rows := sheet.to_python(skip_empty_area=False, nrows=most_rows):
                _unmerge(rows, sheet.merged_cell_ranges or ())
                text = io.StringIO()
                csv.writer(text, lineterminator="\n").writerows(map(_plain, row) for row in rows)
                texts[name] = text.getvalue().encode()
        return texts
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise BadFileError("unreadable", f"it cannot be read as xlsx ({error}). Save it again, or as CSV.") from None


def _check_extent(archive: zipfile.ZipFile) -> None:
    """A sheet is read as a full rectangle, so one value in a far corner would fill the memory."""
    n_cells = 0
    for name in archive.namelist():
        if "worksheets/" not in name:
            continue
        with archive.open(name) as sheet:
            column, row = _far_corner(sheet)
        n_cells += _column_number(column) * row
        if n_cells > WORKBOOK_CELLS:
            raise BadFileError(
                "too large",
                f"a sheet reaches to column {column} and row {row:,}, which passes the limit of "
                f"{WORKBOOK_CELLS:,} cells. Delete any stray cells, or save the table as CSV.",
            )


def _far_corner(sheet: IO[bytes]) -> tuple[str, int]:
    """The last column and the last row that hold a value."""
    columns = {b""}
    last_row = 0
    text = b""
    while more := sheet.read(MIB):
        text = text[-_LONGEST_TAG:] + more
        for column, row in _FILLED_CELL.findall(text):
            columns.add(column)
            last_row = max(last_row, int(row))
    return max((column.decode() for column in columns), key=_column_number), last_row


def _column_number(letters: str) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number


def _unmerge(rows: list[list[Any]], ranges: Iterable[tuple[Cell, Cell]]) -> None:
    """A cell that is merged with those below it stands in each of their rows that holds anything."""
    filled = [any(cell != "" for cell in row) for row in rows]
    for (top, left), (bottom, _) in ranges:
        for number in range(top + 1, min(bottom + 1, len(rows))):
            if filled[number] and left < len(rows[number]):
                rows[number][left] = rows[top][left]


def _plain(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value
