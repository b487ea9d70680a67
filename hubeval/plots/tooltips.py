"""Text for each row of a table."""

from collections.abc import Callable, Sequence
from typing import Any

import polars as pl


def tips(table: pl.DataFrame, describe: Callable[[dict[str, Any]], Sequence[str]]) -> pl.Series:
    """For each row, the lines that interactive HTML shows under the pointer."""
    return pl.Series("tip", ["\n".join(describe(row)) for row in table.iter_rows(named=True)], pl.String)


def texts(values: pl.Series, write: Callable[[Any], str], name: str = "text") -> pl.Series:
    return pl.Series(name, [write(value) for value in values], pl.String)
