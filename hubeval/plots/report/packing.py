"""The page's data as JSON: tables by column, and the large ones compressed."""

import base64
import json
import zlib
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from datetime import date

import polars as pl


def to_json(value: object) -> str:
    """JSON that is safe inside a script element. Infinity is 1e999, which JavaScript reads as such."""
    if isinstance(value, pl.DataFrame):
        return f'{{"columns":{to_json(value.columns)},"values":[{",".join(map(_column, value))}]}}'
    if is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, Mapping):
        return "{" + ",".join(f"{to_json(key)}:{to_json(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ",".join(map(to_json, value)) + "]"
    return json.dumps(value.isoformat() if isinstance(value, date) else value, allow_nan=False).replace("<", "\\u003c")


def packed(tables: Mapping[str, pl.DataFrame]) -> str:
    """Tables that the page unpacks only when it shows them."""
    return base64.b64encode(zlib.compress(to_json(tables).encode())).decode() if tables else ""


def _column(column: pl.Series) -> str:
    if column.dtype in (pl.String, pl.Date):
        texts = column.unique().drop_nulls().sort()
        return f'{{"texts":{to_json(texts.to_list())},"codes":{_column(column.rank("dense") - 1)}}}'
    if column.dtype.is_float():
        cells = column.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    else:
        cells = column.cast(pl.String)
    return f"[{cells.fill_null('null').str.join(',').item().replace('inf', '1e999')}]"
