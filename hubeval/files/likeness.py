"""How much of one data file is still in another, whatever their formats and the names and order of their columns."""

import polars as pl

from hubeval.errors import DataError
from hubeval.files.inputs import InputFile
from hubeval.files.numbers import is_missing
from hubeval.files.reading import Reading
from hubeval.files.rows import read_rows
from hubeval.files.shape import Shape
from hubeval.options.data import ReadOptions

_ALL_COLUMNS = Shape(frozenset(), lambda names: {name: name for name in names}, numbers=(), is_truth=True)
_DIGITS = 6
_ZERO = "0.0"


def cells_of(file: InputFile) -> pl.DataFrame:
    """The file's named columns as text, with numbers and dates in one spelling. Empty if it cannot be read."""
    reading = Reading([file], ReadOptions())
    try:
        batches = [_as_text(rows) for rows in read_rows(reading, _ALL_COLUMNS)]
    except DataError:
        return pl.DataFrame()
    return pl.concat(batches, how="diagonal") if batches and not reading.bad else pl.DataFrame()


def _as_text(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.select(_plain(name) for name in rows.columns if not name.startswith("_"))


def _plain(column: str) -> pl.Expr:
    text = pl.col(column).cast(pl.String).str.strip_chars()
    number = text.cast(pl.Float64, strict=False).round_sig_figs(_DIGITS).cast(pl.String)
    day = text.str.extract(r"^(\d{4}-\d\d-\d\d)")
    return pl.when(~is_missing(text)).then(pl.coalesce(number, day, text)).alias(column)


def shared_rows(old: pl.DataFrame, new: pl.DataFrame) -> float:
    """The share of the larger table's rows that both have, with all the cells of the old one. The new may have more.

    Rows with a zero or an empty cell are not counted, since those of different series are often alike.
    """
    old = old.select(column for column in old if column.count())
    if old.is_empty() or new.is_empty():
        return 0.0
    new = new.select(_counterpart(column, new).alias(column.name) for column in old)
    is_telling = pl.all_horizontal(pl.all().fill_null(_ZERO) != _ZERO)
    old = old.filter(is_telling).unique()
    new = new.filter(is_telling).unique()
    shared = old.join(new, on=old.columns, how="semi")
    return shared.height / max(old.height, new.height, 1)


def _counterpart(column: pl.Series, new: pl.DataFrame) -> pl.Expr:
    """The new column of the same name, or else the one that has most of its values."""
    if column.name in new.columns:
        return pl.col(column.name)
    values = column.drop_nulls().unique()
    return pl.col(max(new.columns, key=lambda name: values.is_in(new[name].implode()).sum()))
