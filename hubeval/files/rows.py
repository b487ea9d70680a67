"""The one way in: any input file becomes batches of rows, with standard column names and parsed numbers."""

import io
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from typing import IO, NamedTuple

import polars as pl

from hubeval.digests import content_digest, stream_digest
from hubeval.files import binary, text
from hubeval.files.capacity import Capacity, capacity_of, is_of_hub
from hubeval.files.delimited import Body, occurrences, parse_carefully, parse_quickly
from hubeval.files.header import Header, find_header
from hubeval.files.inputs import InputFile
from hubeval.files.problems import TWO_COLUMNS, BadFileError, Problem
from hubeval.files.reading import Reading
from hubeval.files.shape import Shape, parse_numbers
from hubeval.files.sizes import binary_format
from hubeval.files.workbook import sheet_texts
from hubeval.schema.columns import column_name


class _Text(NamedTuple):
    """Lines of a text file that are yet to be parsed."""

    header: Header
    body: Body


def read_rows(reading: Reading, shape: Shape) -> Iterator[pl.DataFrame]:
    """Batches of a bounded size. A file may turn out to be bad after some of its rows have been yielded."""
    with_rows: set[int] = set()
    for rows in _batches(reading, shape):
        if rows.height:
            files = rows["_file"].to_numpy()
            with_rows.add(int(files[0]))
            with_rows.update(files[1:][files[1:] != files[:-1]].tolist())
            yield rows
    for index in sorted(set(range(len(reading.files))) - with_rows - reading.bad):
        reading.refuse(index, BadFileError("empty", "the file has no rows. Fill it or remove it."))


def _batches(reading: Reading, shape: Shape) -> Iterator[pl.DataFrame]:
    """Text waits until there is a block of it, so that many small files are parsed as one."""
    known = shape.known | set(reading.options.renames())
    accepted: set[Header] = set()
    waiting: dict[Header, list[Body]] = {}
    waiting_bytes = 0
    for index in range(len(reading.files)):
        try:
            for piece in _pieces(reading, shape, known, index, accepted):
                if isinstance(piece, pl.DataFrame):
                    typed = parse_numbers(reading, shape, piece, ",")
                    yield typed if shape.coded else _whole_as_text(typed)
                    continue
                waiting.setdefault(piece.header, []).append(piece.body)
                waiting_bytes += len(piece.body.text)
                if _is_full(waiting_bytes):
                    waiting_bytes = 0
                    yield from _flush(reading, shape, waiting)
        except BadFileError as error:
            reading.refuse(index, error)
        except OSError as error:
            reading.refuse(index, BadFileError("unreadable", f"{error.strerror}. Make the file readable."))
    yield from _flush(reading, shape, waiting)


def _flush(reading: Reading, shape: Shape, waiting: dict[Header, list[Body]]) -> Iterator[pl.DataFrame]:
    """Parse the text that is waiting. Each piece is popped, which frees its memory as soon as it is parsed."""
    alike: dict[tuple[str, frozenset[str]], list[pl.DataFrame]] = {}
    for header in list(waiting):
        for rows in _parse(reading, shape, header, waiting.pop(header)):
            alike.setdefault((header.separator, frozenset(rows.columns)), []).append(rows)
    for separator, columns in list(alike):
        yield parse_numbers(reading, shape, pl.concat(alike.pop((separator, columns)), how="diagonal"), separator)


def _pieces(
    reading: Reading, shape: Shape, known: frozenset[str], index: int, accepted: set[Header]
) -> Iterator[pl.DataFrame | _Text]:
    """One file, as rows if it is typed and else as text. `accepted` are the headers that are known to fit."""
    source = reading.files[index]

    def report_encoding() -> None:
        cause = "the text is not UTF-8, so it was read as Windows-1252. If that is wrong, use --encoding."
        problem = Problem(source.name, None, "encoding", cause, "nothing")
        if problem not in reading.problems:
            reading.problems.append(problem)

    with _opened(reading, source) as file:
        kind = binary_format(file.read(8))
        size = file.seek(0, os.SEEK_END)
        file.seek(0)
        capacity = capacity_of(source, shape.is_truth, size if kind == "parquet" else 0)
        if kind and kind != "xlsx":
            for rows in binary.columnar_rows(file, kind, capacity, reading.headings, shape.coded):
                yield _named(reading, shape, rows.with_columns(_file=pl.lit(index, pl.UInt32)), [index])
            return
        if kind:
            sheet = _the_sheet(reading, shape, known, source, sheet_texts(file))
            text_blocks: Callable[[], Iterator[bytes]] = partial(iter, [sheet])
        else:
            text_blocks = partial(text.blocks, file, source.most_bytes, reading.options.encoding, report_encoding)
        blocks = text_blocks()
        first = next(blocks)
        header, line, start = find_header(first, known)
        if is_of_hub(source) and _check_capacity(capacity, header, line, chain([first], blocks)) > 1:
            blocks = islice(text_blocks(), 1, None)
        reading.headings.update(zip(header.names, header.written, strict=True))
        try:
            if source.constants or header not in accepted:
                _mapping(reading, shape, [*header.names, *map(column_name, source.constants)])
            if not source.constants:
                accepted.add(header)
        except BadFileError as error:
            raise BadFileError(error.kind, error.message, line) from None
        rest = memoryview(first)[start:]
        if header.separator != ",":
            # The decimal mark is then uncertain, and is settled for the whole file at once.
            rest = memoryview(b"".join([first[start:], *blocks]))
        bodies = _bodies(index, line + 1, chain([rest], map(memoryview, blocks)))
        yield from (_Text(header, body) for body in _parsed_ahead(header, bodies))


def _check_capacity(capacity: Capacity, header: Header, header_line: int, blocks: Iterator[bytes]) -> int:
    """Go through the text before any of it is parsed, so that a file that is too large takes no memory.

    Returns the number of blocks.
    """
    n_blocks = 0
    n_lines = 0
    n_bytes = 0
    for block in blocks:
        n_blocks += 1
        n_lines += occurrences(block, "\n")
        n_bytes += len(block)
        capacity.check(n_lines - header_line, len(header.names), n_bytes)
    return n_blocks


def _whole_as_text(rows: pl.DataFrame) -> pl.DataFrame:
    """Whole numbers that are no values are codes or horizons, which the layouts read from text."""
    whole = [name for name, dtype in rows.schema.items() if dtype.is_integer() and name not in ("_file", "_line")]
    return rows.cast(dict.fromkeys(whole, pl.String)) if whole else rows


def _bodies(file: int, line: int, blocks: Iterator[memoryview]) -> Iterator[Body]:
    for block in blocks:
        if lines := occurrences(block, "\n"):
            yield Body(file, block, line, lines)
        line += lines


def _parsed_ahead(header: Header, bodies: Iterator[Body]) -> Iterator[Body]:
    """From a large file's first full block on, each is read and parsed while the one before it is worked on."""

    def following() -> Body | None:
        body = next(bodies, None)
        return body and replace(body, rows=parse_quickly(header, [body]))

    body = next(bodies, None)
    while body and not _is_full(len(body.text)):
        yield body
        body = next(bodies, None)
    if body:
        with ThreadPoolExecutor(1) as parser:
            while body:
                coming = parser.submit(following)
                yield body
                body = coming.result()


def _is_full(size: int) -> bool:
    return size >= 0.9 * text.BLOCK_BYTES


@contextmanager
def _opened(reading: Reading, source: InputFile) -> Iterator[IO[bytes]]:
    """The file, its digest recorded. One that fits in a block is read from the disk only once."""
    with open(source.path, "rb") as file:
        size = os.fstat(file.fileno()).st_size
        if size > source.most_bytes:
            raise text.too_large(source.most_bytes)
        if size < text.BLOCK_BYTES:
            data = file.read()
            reading.digests[source.name] = content_digest(data)
            yield io.BytesIO(data)
        else:
            reading.digests[source.name] = stream_digest(file)
            file.seek(0)
            yield file


def _the_sheet(
    reading: Reading, shape: Shape, known: frozenset[str], source: InputFile, sheets: dict[str, bytes]
) -> bytes:
    """The one sheet of a workbook that has the columns needed."""
    if source.sheet in sheets:
        return sheets[source.sheet]

    def fits(sheet: bytes) -> bool:
        try:
            return bool(_mapping(reading, shape, find_header(sheet, known)[0].names))
        except BadFileError:
            return False

    fitting = [sheet for sheet in sheets.values() if fits(sheet)]
    if len(fitting) > 1:
        raise BadFileError(
            "columns", f"{len(fitting)} of its sheets hold such a table. Save each as a file of its own."
        )
    # If none fits, reading the first says what it lacks.
    return fitting[0] if fitting else next(iter(sheets.values()), b"")


def _mapping(reading: Reading, shape: Shape, columns: Sequence[str]) -> dict[str, str]:
    """From the file's names to the layout's, by way of `--column`."""
    columns = [name for name in dict.fromkeys(columns) if not name.startswith("_")]
    reading.columns.update(columns)
    renames = {old: new for old, new in reading.options.renames().items() if old in columns}
    meanings = {old: shape.synonyms.get(new, new) for old, new in renames.items()}
    _require_one_each(meanings, "Keep one --column for it.")
    # A column gives way to one that is renamed to its name.
    renames = {name: f"replaced_{name}" for name in renames.values()} | renames
    in_file = {renames.get(name, name): name for name in columns}
    mapping = {in_file[old]: new for old, new in shape.columns(list(in_file)).items()}
    _require_one_each(mapping, "Rename one with --column NEW=OLD.")
    return mapping


def _require_one_each(renames: Mapping[str, str], remedy: str) -> None:
    first: dict[str, str] = {}
    for old, new in renames.items():
        if first.setdefault(new, old) != old:
            raise BadFileError(TWO_COLUMNS, f"the columns {first[new]} and {old} would both be {new}. {remedy}", 1)


def _named(reading: Reading, shape: Shape, rows: pl.DataFrame, files: Sequence[int]) -> pl.DataFrame:
    for name in dict.fromkeys(name for index in files for name in reading.files[index].constants):
        if column_name(name) not in rows.columns:
            values = [file.constants.get(name) for file in reading.files]
            values = [None if value == "__HIVE_DEFAULT_PARTITION__" else value for value in values]
            rows = rows.with_columns(reading.per_file(values).alias(column_name(name)))
    mapping = _mapping(reading, shape, rows.columns)
    return pl.DataFrame([rows["_file"], rows["_line"], *(rows[old].alias(new) for old, new in mapping.items())])


def _parse(reading: Reading, shape: Shape, header: Header, bodies: Sequence[Body]) -> Iterator[pl.DataFrame]:
    rows = bodies[0].rows if len(bodies) == 1 else None
    if rows is None:
        rows = parse_quickly(header, bodies)
    if rows is None and len(bodies) > 1:
        yield from _parse(reading, shape, header, bodies[: len(bodies) // 2])
        yield from _parse(reading, shape, header, bodies[len(bodies) // 2 :])
        return
    if rows is None:
        rows, errors = parse_carefully(header, bodies[0])
        for error in errors:
            reading.refuse(bodies[0].file, error)
    yield _named(reading, shape, rows, [body.file for body in bodies])
