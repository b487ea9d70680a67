"""A file's columns as R sees them: their names, and in Parquet or Arrow their types."""

import csv
import io
from collections.abc import Mapping

import polars as pl

from hubeval.files.limits import LINE_BYTES
from hubeval.files.sizes import binary_format
from hubeval.sources.layouts.hubverse.column_types import TYPES


def header_of(path: str, ending: str) -> list[str] | None:
    """A readable file's column names, exactly as it writes them. None if its format is not that of its ending."""
    with open(path, "rb") as file:
        start = file.read(8)
        if (binary_format(start) or "csv") != ending or start.startswith(b"\x1f\x8b"):
            return None
        file.seek(0)
        if ending != "csv":
            return list(pl.read_parquet_schema(file) if ending == "parquet" else pl.read_ipc_schema(file))
        text = io.TextIOWrapper(file, "utf-8-sig", errors="replace")
        lines = iter(lambda: text.readline(min(LINE_BYTES, csv.field_size_limit())), "")
        first = next((line for line in lines if line != "\n"), "")
    return next(csv.reader(first.replace("\0", "?").splitlines()[:1]), [])


def mistyped_columns(path: str, types: Mapping[str, pl.DataType], any_number: str = "") -> str:
    """In words, the columns of a readable file that lack these types. Empty if all have them, and for a text file.

    The column `any_number` may be whole or not.
    """
    wrong = [
        f"{name} is {_type_name(dtype)}, not {_type_name(types[name])}"
        for name, dtype in _schema(path).items()
        if name in types and _type_name(dtype) != _type_name(types[name])
        if not (name == any_number and dtype.is_numeric())
    ]
    if not wrong:
        return ""
    return f"its columns' types are not those of the hub's config: {'; '.join(wrong)}. Convert them."


def _schema(path: str) -> Mapping[str, pl.DataType]:
    with open(path, "rb") as file:
        kind = binary_format(file.read(8))
        file.seek(0)
        if kind == "parquet":
            return pl.read_parquet_schema(file)
        return pl.read_ipc_schema(file) if kind == "arrow" else {}


def _type_name(dtype: pl.DataType) -> str:
    """R reads numbers of any width alike."""
    if dtype.is_integer():
        return "integer"
    if dtype.is_numeric():
        return "double"
    if isinstance(dtype, pl.Categorical | pl.Enum):
        return "factor"
    if isinstance(dtype, pl.Datetime):
        return "timestamp"
    return next((name for name, known in TYPES.items() if dtype == known), str(dtype.base_type()).lower())
