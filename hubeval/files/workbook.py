"""The sheets of an xlsx file, as text."""

import csv
import io
import zipfile
from collections.abc import Iterable
from typing import IO, Any

from hubeval.files.limits import WORKBOOK_BYTES
from hubeval.files.problems import BadFileError
from hubeval.files.text import too_large

Cell = tuple[int, int]


def sheet_texts(file: IO[bytes], most_rows: int | None = None) -> dict[str, bytes]:
    """Each sheet that has cells, by name, as CSV in which a row's line number is its number in the sheet."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with zipfile.ZipFile(file) as archive:
            if sum(member.file_size for member in archive.infolist()) > WORKBOOK_BYTES:
                raise too_large(WORKBOOK_BYTES)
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
    except (CalamineError, zipfile.BadZipFile) as error:
        raise BadFileError("unreadable", f"it cannot be read as xlsx ({error}). Save it again, or as CSV.") from None


def _unmerge(rows: list[list[Any]], ranges: Iterable[tuple[Cell, Cell]]) -> None:
    """A cell that is merged with those below it stands in each of their rows that holds anything."""
    filled = [any(cell != "" for cell in row) for row in rows]
    for (top, left), (bottom, _) in ranges:
        for number in range(top + 1, min(bottom + 1, len(rows))):
            if filled[number] and left < len(rows[number]):
                rows[number][left] = rows[top][left]


def _plain(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value
