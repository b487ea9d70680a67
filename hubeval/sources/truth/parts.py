"""Splitting a large truth into parts that can be read one at a time."""

import os
from collections.abc import Sequence
from itertools import groupby

import polars as pl

from hubeval.files.inputs import InputFile
from hubeval.schema.columns import column_name
from hubeval.schema.targets import Description

# A time series of more rows than this is read a part at a time, and its versions only when something asks for them.
LARGE_SERIES = 2_000_000
# The size of a part. Dated copies cost more for each row, so those that fill more than one part wait likewise.
ROWS_AT_ONCE = 500_000
_ROW_BYTES, _PACKED_ROW_BYTES = 40, 6


def rows_in(file: InputFile) -> int:
    """An estimate, for which no row is read."""
    name = file.path.lower()
    if name.endswith(".parquet"):
        try:
            return pl.scan_parquet(file.path, glob=False, hive_partitioning=False).select(pl.len()).collect().item()
        except (pl.exceptions.PolarsError, OSError):
            pass  # Reading the file will say what is wrong with it.
    return os.path.getsize(file.path) // (_ROW_BYTES if name.endswith((".csv", ".tsv")) else _PACKED_ROW_BYTES)


def is_large(files: Sequence[InputFile]) -> bool:
    total = 0
    return any((total := total + rows_in(file)) > LARGE_SERIES for file in files)


def partition_of(file: InputFile, about: Description) -> tuple[tuple[str, str], ...]:
    """Files that agree in this may hold members of one composition. In its order, a key's versions follow in time."""
    members = {column for target in about.targets for column in target.members}
    members |= {old for old, new in about.task_names.items() if new in members}
    pairs = ((column_name(name), value) for name, value in file.constants.items())
    return tuple(
        sorted((pair for pair in pairs if pair[0] not in members), key=lambda pair: (pair[0] == "as_of", pair))
    )


def in_parts(files: Sequence[InputFile], about: Description) -> list[list[InputFile]]:
    """Only hive partitions are parted."""
    parts: list[list[InputFile]] = []
    room = 0
    ordered = sorted(files, key=lambda file: partition_of(file, about))
    for _, group in groupby(ordered, key=lambda file: partition_of(file, about)):
        size = sum(map(rows_in, own := list(group)))
        if size > room or not parts:
            parts.append([])
            room = ROWS_AT_ONCE
        parts[-1] += own
        room -= size
    return parts
