"""Splitting a large truth into parts that can be read one at a time."""

from collections.abc import Sequence
from itertools import accumulate, groupby

from hubeval.files import sizes
from hubeval.files.inputs import InputFile
from hubeval.schema.columns import column_name
from hubeval.schema.targets import Description

# A time series of more rows than this is read a part at a time, and its versions only when something asks for them.
LARGE_SERIES = 2_000_000
# The size of a part. Snapshots cost more for each row, so those that fill more than one part wait likewise.
ROWS_AT_ONCE = 500_000
# Of the truth as CSV. Its rows are shorter than those of forecasts.
_ROW_BYTES = 40


def rows_in(file: InputFile) -> int:
    return sizes.rows_in(file, _ROW_BYTES)


def is_large(files: Sequence[InputFile]) -> bool:
    return any(total > LARGE_SERIES for total in accumulate(map(rows_in, files)))


def partition_of(file: InputFile, about: Description) -> tuple[tuple[str, str], ...]:
    """Files that agree in this may hold members of one composition. In its order, a key's versions follow in time."""
    members = {column for target in about.targets for column in target.members}
    members |= {old for old, new in about.task_names.items() if new in members}
    pairs = [(column_name(name), value) for name, value in file.constants.items()]
    keys = sorted((name, value) for name, value in pairs if name not in members and name != "as_of")
    versions = sorted((name, value) for name, value in pairs if name not in members and name == "as_of")
    return (*keys, *versions)


def in_parts(files: Sequence[InputFile], about: Description) -> list[list[InputFile]]:
    """Only files of different hive partitions are put in different parts."""
    parts: list[list[InputFile]] = []
    room = 0
    ordered = sorted(files, key=lambda file: partition_of(file, about))
    for _, group in groupby(ordered, key=lambda file: partition_of(file, about)):
        together = list(group)
        size = sum(map(rows_in, together))
        if size > room or not parts:
            parts.append([])
            room = ROWS_AT_ONCE
        parts[-1] += together
        room -= size
    return parts
