"""The page's data as JSON. Large tables are packed, and the page unpacks them only when it shows them.

Packed tables are a line of JSON that describes their columns, and then a whole number for each cell, all compressed.
scripts/data.js reads them.
"""

import base64
import json
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from datetime import date
from typing import Any

import numpy as np
import polars as pl

from hubeval.reporting.precision import RATIO, Precision
from hubeval.schema.arrays import Indices

# Twice as quick as zlib's usual level, for a page that is 2% larger.
_EFFORT = 5


@dataclass(frozen=True)
class Packable:
    rows: pl.DataFrame
    # Of the fractional columns: the usual one, and any others by column.
    precision: Precision = RATIO
    precisions: Mapping[str, Precision] = field(default_factory=dict)
    # The fractional columns that change little from row to row. Each may name an earlier column that it stays near.
    smooth: Mapping[str, str | None] = field(default_factory=dict)


def to_json(value: object) -> str:
    """JSON that is safe inside a script element. Infinity is 1e999, which JavaScript reads as such."""
    if isinstance(value, pl.DataFrame):
        return to_json({"columns": value.columns, "values": [column.to_list() for column in value]})
    if is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, Mapping):
        return "{" + ",".join(f"{to_json(key)}:{to_json(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ",".join(map(to_json, value)) + "]"
    if isinstance(value, float):
        return repr(value).replace("inf", "1e999").replace("nan", "null")
    return json.dumps(value.isoformat() if isinstance(value, date) else value).replace("<", "\\u003c")


def packed(tables: Mapping[str, Packable]) -> str:
    header = {}
    body = []
    for name, table in tables.items():
        columns = _columns(table)
        header[name] = {"height": table.rows.height, "columns": [description for description, _ in columns]}
        body += [data for _, data in columns]
    content = b"".join([json.dumps(header, separators=(",", ":")).encode(), b"\n", *body])
    return base64.b64encode(zlib.compress(content, _EFFORT)).decode()


def _columns(table: Packable) -> list[tuple[dict[str, Any], bytes]]:
    """Each column's description and bytes. Differences are small and they repeat, so they compress well."""
    columns = []
    all_codes = {}
    for column in table.rows:
        name = column.name
        description, codes = _coded(column, table.precisions.get(name, table.precision))
        all_codes[name] = codes
        if near := table.smooth.get(name):
            description["near"] = near
            codes = codes - all_codes[near]
        if name in table.smooth or "texts" in description:
            description["steps"] = True
            codes = np.diff(codes, prepend=0)
        planes = _byte_planes(codes)
        columns.append(({"name": name, "width": len(planes), **description}, b"".join(planes)))
    return columns


def _coded(column: pl.Series, precision: Precision) -> tuple[dict[str, Any], Indices]:
    """A missing value is 0, so the codes from 0 up are moved up by one."""
    description: dict[str, Any] = {}
    if not column.dtype.is_numeric() and column.dtype != pl.Boolean:
        description = {"texts": column.drop_nulls().unique().sort().cast(pl.String).to_list()}
        column = column.rank("dense") - 1
    values = column.to_numpy().astype(float)
    if column.dtype.is_float():
        description = {"digits": precision.digits, "decimals": precision.decimals}
        codes = precision.codes(values)
    else:
        codes = np.nan_to_num(values).astype(np.intp)
    return description, np.where(np.isnan(values), 0, codes + (codes >= 0))


def _byte_planes(codes: Indices) -> list[bytes]:
    """The lowest byte of every code, then the next, as far as any is needed. 0, -1, 1, -2 are written as 0, 1, 2, 3."""
    unsigned = np.where(codes < 0, -2 * codes - 1, 2 * codes)
    n_bytes = (int(unsigned.max(initial=0)).bit_length() + 7) // 8
    return [(unsigned >> 8 * plane).astype(np.uint8).tobytes() for plane in range(n_bytes)]
