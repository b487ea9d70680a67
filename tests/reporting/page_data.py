"""Reading the data that a page holds."""

import base64
import json
import re
import zlib
from itertools import accumulate
from pathlib import Path

import polars as pl


def text_of(path):
    return re.search(r'id="data">(.*?)</script>', Path(path).read_text(), re.DOTALL)[1]


def data_of(path="report.html"):
    return json.loads(text_of(path))


def frame(table):
    columns = (c if isinstance(c, list) else [c["texts"][i] for i in accumulate(c["steps"])] for c in table["values"])
    return pl.DataFrame(dict(zip(table["columns"], columns, strict=True)), strict=False)


def unpacked(text):
    return {name: frame(table) for name, table in json.loads(zlib.decompress(base64.b64decode(text))).items()}
