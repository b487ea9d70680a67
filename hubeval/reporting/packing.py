"""The page's data as JSON: tables by column, and the large ones compressed."""

import base64
import json
import zlib
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from datetime import date

import polars as pl

_TEXTS = (pl.String, pl.Date)


def to_json(value: object) -> str:
    """JSON that is safe inside a script element. Infinity is 1e999, which JavaScript reads as such."""
    if isinstance(value, pl.DataFrame):
        return _table(value)
    if is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, Mapping):
        return "{" + ",".join(f"{to_json(key)}:{to_json(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ",".join(map(to_json, value)) + "]"
    return _plain(value.isoformat() if isinstance(value, date) else value)


def packed(tables: Mapping[str, pl.DataFrame]) -> str:
    """Tables that the page unpacks only when it shows them."""
    return base64.b64encode(zlib.compress(to_json(tables).encode())).decode() if tables else ""


def _table(table: pl.DataFrame) -> str:
    """A column of text is its distinct values, and an index into them for each row."""
    texts = {each.name: each.unique().drop_nulls().sort().cast(pl.String) for each in table if each.dtype in _TEXTS}

    def cells(name: str) -> pl.Expr:
        column = pl.col(name)
        if table[name].dtype == pl.Date:
            column = column.rank("dense") - 1
        elif name in texts:
            column = column.cast(pl.Enum(texts[name])).to_physical()
        elif table[name].dtype.is_float():
            column = column.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
        return column.cast(pl.String).fill_null("null").str.join(",")

    joined = table.select(map(cells, table.columns)).row(0, named=True)
    columns = (
        f'{{"texts":{_plain(texts[name].to_list())},"codes":[{text}]}}'
        if name in texts
        else f"[{text.replace('inf', '1e999')}]"
        for name, text in joined.items()
    )
    return f'{{"columns":{_plain(table.columns)},"values":[{",".join(columns)}]}}'


def _plain(value: object) -> str:
    return json.dumps(value, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")
