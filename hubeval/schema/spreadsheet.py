"""Keeping text as text in a CSV file: a spreadsheet would run a cell that starts with = + - or @ as a formula."""

import re

import polars as pl

# Apostrophes that are already there get one more, so that `restore` gives back exactly what was written.
_RISKY = r"^'*[=+\-@\t\r]"
_PROTECTED = r"^'('*[=+\-@\t\r])"
_NUMBER = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"


def protect(table: pl.DataFrame) -> pl.DataFrame:
    """The table with an apostrophe before each risky text, headings included. Numbers stay as they are."""

    def cell(text: pl.Expr) -> pl.Expr:
        return pl.when(text.str.contains(_RISKY) & ~text.str.contains(_NUMBER)).then("'" + text).otherwise(text)

    risky = [series.name for series in table if series.dtype == pl.String and series.str.contains(_RISKY).any()]
    table = table.with_columns(cell(pl.nth(table.get_column_index(name))).alias(name) for name in risky)
    return table.rename({name: f"'{name}" for name in table.columns if re.match(_RISKY, name)})


def restore(text: pl.Expr) -> pl.Expr:
    return text.str.replace(_PROTECTED, "${1}")


def restore_heading(text: str) -> str:
    return re.sub(_PROTECTED, r"\1", text)
