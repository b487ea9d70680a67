"""Finding a table's header and separator, and the names of its columns."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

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


class _Candidate(NamedTuple):
    """A line that may be the header, though it names no two known columns."""

    n_filled: int
    cells: list[str]
    separator: str
    number: int
    end: int


def find_header(text: bytes, known: frozenset[str]) -> tuple[Header, int, int]:
    """The header, its line number, and where the rows start.

    It is the first line that names two known columns; failing that, the first of the lines with the most cells.
    """
    best: _Candidate | None = None
    start = 0
    for number in range(1, MOST_TITLE_LINES + 1):
        end = text.find(b"\n", start) + 1
        if not end:
            break
        cells, separator, header = _split(text[start:end], known)
        if header:
            return _with_row_names(header, text, end), number, end
        n_filled = sum(bool(cell.strip()) for cell in cells)
        if n_filled and (best is None or n_filled > best.n_filled):
            best = _Candidate(n_filled, cells, separator, number, end)
        start = end
    if best is None:
        raise BadFileError("empty", "the file is empty. Fill it or remove it.")
    return _header(best.cells, best.separator), best.number, best.end


@lru_cache(maxsize=256)
def _split(line: bytes, known: frozenset[str]) -> tuple[list[str], str, Header | None]:
    """A line's cells, its likeliest separator, and the line as a header if it names two known columns."""
    text = line.decode().rstrip("\r\n").replace("\r", " ")[:100_000]
    splits = {mark: next(csv.reader([text], delimiter=mark, skipinitialspace=True), []) for mark in SEPARATORS}
    n_known = {mark: sum(column_name(cell) in known for cell in cells) for mark, cells in splits.items()}
    separator = max(SEPARATORS, key=lambda mark: (n_known[mark], len(splits[mark])))
    cells = splits[separator]
    header = _header(cells, separator) if n_known[separator] >= 2 else None
    return cells, separator, header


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
