"""The folder of a hubverse dashboard: its tables as R writes them, and a record of which files are hubeval's."""

import json
import math
import os
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path

import polars as pl
import xxhash

from hubeval.errors import UsageError
from hubeval.notices import say
from hubeval.output.guard import output_file, refuse_inputs
from hubeval.schema.spreadsheet import protect
from hubeval.wording.findings import outputs as findings

OPTIONS = "predevals-options.json"
SCORES = "scores"
TABLE = "scores.csv"
# The files of the last export, with their digests. Only these are ever deleted.
RECORD = ".hubeval-dashboard.json"


def csv_bytes(table: pl.DataFrame) -> bytes:
    """Text in quotes, NA for null, and 15 digits."""
    table = protect(table)
    lines = (",".join(map(_cell, row)) + "\n" for row in (table.columns, *table.iter_rows()))
    return "".join(lines).encode()


def _cell(value: object) -> str:
    match value:
        case None:
            return "NA"
        case str():
            return '"' + value.replace('"', '""') + '"'
        case float() if math.isnan(value):
            return "NA"
        case float() if math.isinf(value):
            return "Inf" if value > 0 else "-Inf"
        case float():
            return f"{value:.15g}"
        case _:
            return str(value)


def write_dashboard(folder: Path, files: Mapping[str, bytes]) -> None:
    """`files` are by their paths in the folder. They take the place of the last export's."""
    if folder.exists() and not folder.is_dir():
        raise UsageError(f"--output {folder} is a file, and a dashboard is a folder. Choose another name.")
    for name in (*files, RECORD):
        if not _is_plainly_in(folder, name):
            raise UsageError(f"{folder / name} is reached through a link, so nothing was written. Remove the link.")
    stale = tables_to_delete(folder, files)
    refuse_inputs(folder / name for name in (*files, RECORD, *stale))
    for name in stale:
        (folder / name).unlink()
        with suppress(OSError):  # At the first folder that is not empty.
            for parent in Path(name).parents[:-1]:
                (folder / parent).rmdir()
    if stale:
        say(findings.old_dashboard_tables_removed(len(stale)))
    # The record comes first, so that it knows every file even if the writing is cut short.
    record = json.dumps({name: xxhash.xxh3_64_hexdigest(data) for name, data in files.items()}, indent=1) + "\n"
    for name, data in {RECORD: record.encode(), **files}.items():
        with output_file(folder / name) as file:
            file.write(data)
    tables = (path.relative_to(folder).as_posix() for path in (folder / SCORES).rglob(TABLE))
    if others := sorted(name for name in tables if name not in files):
        say(findings.foreign_dashboard_tables(str(folder), others))


def tables_to_delete(folder: Path, files: Collection[str]) -> list[str]:
    """The last export's tables that are not among the new `files`, and that nobody has changed."""
    if not folder.is_dir():
        return []
    recorded = _recorded(folder).items()
    return [name for name, digest in recorded if name not in files and _is_unchanged_table(folder, name, digest)]


def _is_plainly_in(folder: Path, name: str) -> bool:
    """Whether the path stays in the folder, with no link and no `..` on the way."""
    steps = Path(name).parts
    plain = bool(steps) and not Path(name).is_absolute() and ".." not in steps
    return plain and Path(os.path.realpath(folder / name)) == Path(os.path.realpath(folder), name)


def _recorded(folder: Path) -> dict[str, object]:
    try:
        record = json.loads((folder / RECORD).read_bytes())
    except (FileNotFoundError, ValueError, RecursionError):
        return {}
    return record if isinstance(record, dict) else {}


def _is_unchanged_table(folder: Path, name: str, digest: object) -> bool:
    """Whether the record names a table in the folder, and that is still as hubeval wrote it."""
    if not (name.startswith(f"{SCORES}/") and name.endswith(f"/{TABLE}") and (folder / name).is_file()):
        return False
    return _is_plainly_in(folder, name) and xxhash.xxh3_64_hexdigest((folder / name).read_bytes()) == digest
