"""The page's data as JSON: tables by column, and the large ones compressed."""

import base64
import json
import zlib
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from datetime import date
from typing import Any

import polars as pl

# Outside the leaderboards, numbers keep this many digits. All seventeen would double the size of the page.
DIGITS = 7
# Twice as quick as zlib's usual level, for a page that is 2% larger.
_EFFORT = 5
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
    return base64.b64encode(zlib.compress(to_json(tables).encode(), _EFFORT)).decode() if tables else ""


def rounded(table: pl.DataFrame, digits: int = DIGITS) -> pl.DataFrame:
    return table.with_columns(pl.selectors.float().round_sig_figs(digits))


def _table(table: pl.DataFrame) -> str:
    """A column of text is its distinct values, and for each row the step from the last row's index into them.

    In a sorted table the steps repeat, and so compress to almost nothing.
    """

    def column(name: str, dtype: pl.DataType) -> pl.Expr:
        cells = pl.col(name)
        texts = []
        if dtype in _TEXTS:
            distinct = cells.unique().drop_nulls().sort()
            texts = [distinct.cast(pl.String).implode().alias("texts")]
            index = (distinct.search_sorted(cells).cast(pl.Int32) + 1) * cells.is_not_null()
            cells = index - index.shift(fill_value=0)
        elif dtype.is_float():
            cells = cells.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
        return pl.struct(cells.cast(pl.String).fill_null("null").str.join(",").alias("cells"), *texts).alias(name)

    encoded = table.select(column(name, dtype) for name, dtype in table.schema.items()).row(0)
    return f'{{"columns":{_plain(table.columns)},"values":[{",".join(map(_column_json, encoded))}]}}'


def _column_json(column: dict[str, Any]) -> str:
    if "texts" in column:
        return f'{{"texts":{_plain([None, *column["texts"]])},"steps":[{column["cells"]}]}}'
    return f"[{column['cells'].replace('inf', '1e999')}]"


def _plain(value: object) -> str:
    return json.dumps(value, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")
