"""Finding a table's header and separator, and the names of its columns."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

from hubeval.files.limits import COLUMNS
from hubeval.files.problems import BadFileError
from hubeval.schema.columns import column_name
from hubeval.schema.spreadsheet import restore_heading

SEPARATORS = ",;\t|"
MOST_TITLE_LINES = 50
# What R and pandas call a column that had no name, such as their row numbers.
_UNNAMED = re.compile(r"|unnamed:_\d+|\.\.\.\d+")


@dataclass(frozen=True)
class Header:
    # Columns without a name are called `_unnamed_0` and so on, and are not read.
    names: tuple[str, ...]
    separator: str
    written: tuple[str, ...] = ()


def tidy_names(cells: list[str]) -> tuple[str, ...]:
    if len(cells) > COLUMNS:
        raise BadFileError("too large", f"it has more than the limit of {COLUMNS:,} columns. Make it a long table.", 1)
    names = [column_name(restore_heading(cell.strip().strip('"'))).lstrip("_") for cell in cells]
    names = [f"_unnamed_{i}" if _UNNAMED.fullmatch(name) else name for i, name in enumerate(names)]
    if twice := [name for name, times in Counter(names).items() if times > 1]:
        raise BadFileError("columns", f"the column {twice[0]!r} appears twice. Remove or rename one.", 1)
    return tuple(names)


def find_header(text: bytes, known: frozenset[str]) -> tuple[Header, int, int]:
    """The header, its line number, and where the rows start.

    It is the first line that names two known columns; failing that, the first of the lines with the most cells.
    """
    best: tuple[int, list[str], str, int, int] | None = None
    start = 0
    for number in range(1, MOST_TITLE_LINES + 1):
        end = text.find(b"\n", start) + 1
        if not end:
            break
        line, start = text[start:end], end
        cells, separator, header = _split(line, known)
        if header:
            return _with_row_names(header, text, end), number, end
        filled = sum(bool(cell.strip()) for cell in cells)
        if filled and (best is None or filled > best[0]):
            best = filled, cells, separator, number, end
    if best is None:
        raise BadFileError("empty", "the file is empty. Fill it or remove it.")
    return _header(best[1], best[2]), best[3], best[4]


@lru_cache(maxsize=256)
def _split(line: bytes, known: frozenset[str]) -> tuple[list[str], str, Header | None]:
    text = line.decode().rstrip("\r\n").replace("\r", " ")[:100_000]
    splits = [(next(csv.reader([text], delimiter=s, skipinitialspace=True), []), s) for s in SEPARATORS]
    hits, _, cells, separator = max(
        ((sum(column_name(cell) in known for cell in cells), len(cells), cells, s) for cells, s in splits),
        key=lambda split: split[:2],
    )
    return cells, separator, _header(cells, separator) if hits >= 2 else None


def _header(cells: list[str], separator: str) -> Header:
    return Header(tidy_names(cells), separator, tuple(restore_heading(cell.strip().strip('"')) for cell in cells))


def _with_row_names(header: Header, text: bytes, start: int) -> Header:
    """R's `write.table` gives the quoted row names no heading at all."""
    if text.startswith(b'"1"', start):
        first = text[start : text.find(b"\n", start)].decode().rstrip("\r")
        cells = next(csv.reader([first[:100_000]], delimiter=header.separator))
        if len(cells) == len(header.names) + 1 and cells[-1]:
            return Header(("_unnamed_row", *header.names), header.separator, ("", *header.written))
    return header
