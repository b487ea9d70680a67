"""Reading the data that a page holds."""

import base64
import json
import re
import zlib
from pathlib import Path

import numpy as np
import polars as pl


def text_of(path):
    return re.search(r'id="data">(.*?)</script>', Path(path).read_text(), re.DOTALL)[1]


def data_of(path="report.html"):
    return json.loads(text_of(path))


def frame(table):
    return pl.DataFrame(dict(zip(table["columns"], table["values"], strict=True)), strict=False)


def unpacked(text):
    header, _, body = zlib.decompress(base64.b64decode(text)).partition(b"\n")
    tables = {}
    for name, table in json.loads(header).items():
        height = table["height"]
        codes = {}
        for column in table["columns"]:
            size = column["width"] * height
            planes = np.frombuffer(body[:size], np.uint8).reshape(column["width"], height)
            body = body[size:]
            unsigned = 256 ** np.arange(len(planes)) @ planes
            signed = np.where(unsigned % 2, -(unsigned + 1) // 2, unsigned // 2)
            summed = signed.cumsum() if column.get("steps") else signed
            codes[column["name"]] = summed + codes.get(column.get("near"), 0)
        tables[name] = pl.DataFrame([_values(column, codes[column["name"]]) for column in table["columns"]])
    return tables


def _values(column, codes):
    def value(code):
        if "texts" in column:
            return column["texts"][code]
        if "digits" not in column:
            return code
        least = 10 ** (column["digits"] - 1)
        decades = max(0, (abs(code) - least) // (9 * least))
        return float(f"{'-' * (code < 0)}{abs(code) - 9 * least * decades}e{decades - column['decimals']}")

    return pl.Series(column["name"], [value(code - (code > 0)) if code else None for code in codes.tolist()])


def table_in(pieces, name, *columns):
    """The table of this name that is split by these columns, or None."""
    found = (piece for piece in pieces if piece["columns"] == list(columns) and name in piece["names"])
    return next((unpacked(piece["tables"])[name] for piece in found), None)
