"""The types of the columns of a Parquet or Arrow file, told apart as R tells them."""

from collections.abc import Mapping

import polars as pl

from hubeval.files.sizes import binary_format
from hubeval.sources.layouts.hubverse.column_types import TYPES


def mistyped_columns(path: str, types: Mapping[str, pl.DataType]) -> str:
    """In words, the columns of a readable file that lack these types. Empty if all have them, and for a text file."""
    wrong = [
        f"{name} is {_type_name(dtype)}, not {_type_name(types[name])}"
        for name, dtype in _schema(path).items()
        if name in types and _type_name(dtype) != _type_name(types[name])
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
