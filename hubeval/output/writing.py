"""Writing results: atomically, in the format that a file's name asks for, and safe to open in a spreadsheet."""

import filecmp
import json
import math
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

import polars as pl

from hubeval.notices import count, note
from hubeval.output.printed import latex_text, markdown_text
from hubeval.output.workbook import workbook_bytes
from hubeval.schema.spreadsheet import protect


@contextmanager
def atomic_file(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once it is whole. An equal file that is there stays untouched."""
    target = Path(os.path.realpath(path))
    target.parent.mkdir(parents=True, exist_ok=True)
    _clear_abandoned(target)
    temporary = target.with_name(f".{target.name}.{os.getpid()}.tmp")
    try:
        with temporary.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            if filecmp.cmp(temporary, target, shallow=False):
                return
            temporary.chmod(target.stat().st_mode)
        temporary.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def _clear_abandoned(target: Path) -> None:
    """Delete the half-written copies of this file that killed processes left."""
    pattern = re.compile(rf"\.{re.escape(target.name)}\.(\d{{1,9}})\.tmp")
    for name in os.listdir(target.parent):
        if match := pattern.fullmatch(name):
            try:
                os.kill(int(match[1]), 0)
            except ProcessLookupError:
                (target.parent / name).unlink(missing_ok=True)
            except PermissionError:
                continue


def write_table(table: pl.DataFrame, path: Path) -> None:
    with atomic_file(path) as file:
        match path.suffix.lower():
            case ".parquet":
                table.rechunk().write_parquet(file)
            case ".json":
                file.write(json_text(table).encode())
            case ".md":
                file.write(markdown_text(table).encode())
            case ".tex":
                file.write(latex_text(table).encode())
            case ".xlsx":
                file.write(workbook_bytes(table, path))
            case ".tsv":
                protect(table).write_csv(file, separator="\t")
            case _:
                protect(table).write_csv(file)
    note(f"Wrote {count(table.height, 'row')} to {path}.")


def json_text(table: pl.DataFrame) -> str:
    """A list of objects, one a line. JSON has no infinity, and null means no score, so infinity is the text "inf"."""
    floats = [name for name, dtype in table.schema.items() if dtype.is_float()]
    if not any(table[name].is_infinite().any() for name in floats):
        lines = table.write_ndjson().split("\n")[:-1]
    else:

        def spell(value: object) -> object:
            return str(value) if isinstance(value, float) and math.isinf(value) else value

        rows = table.with_columns(pl.col(floats).fill_nan(None)).iter_rows(named=True)
        lines = [json.dumps({key: spell(value) for key, value in row.items()}, default=str) for row in rows]
    return "[\n" + ",\n".join(lines) + "\n]\n" if lines else "[]\n"
