"""Numbers as people write them: decimal commas, thousands separators, and the many ways to say "missing"."""

from collections.abc import Sequence

import polars as pl

from hubeval.files.problems import BadFileError, quoted

MISSING = ("", "na", "nan", "n/a", "#n/a", "null", "none", "<na>")

_SPACED = r"^[+-]?\d{1,3}([ \u{a0}\u{202f}\u{2009}'\u{2019}]\d{3})+([.,]\d+)?$"
_POINT = r"^[+-]?([1-9]\d{0,2}(,\d{3})+(\.\d*)?|\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"
_COMMA = r"^[+-]?([1-9]\d{0,2}(\.\d{3})+(,\d*)?|\d+,?\d*|,\d+)([eE][+-]?\d+)?$"


def is_missing(text: pl.Expr) -> pl.Expr:
    return text.is_null() | text.str.strip_chars().str.to_lowercase().is_in(MISSING)


def needs_respelling(rows: pl.DataFrame, column: str, numbers: pl.Series) -> list[int]:
    """The files in which this column has text with digits that did not parse into `numbers`."""
    if numbers.null_count() == rows[column].null_count():
        return []
    texts = rows[column].filter(numbers.is_null())
    texts = texts.filter(texts != "NA")
    if texts.is_empty():
        return []
    texts = texts.unique()
    # Most are names of categories or samples, which the slower patterns need not see.
    texts = texts.filter(~texts.str.contains("[a-df-zA-DF-Z]"))
    if texts.is_empty():
        return []
    plain = _unspaced(pl.col(column))
    numeric = texts.to_frame().filter(plain.str.contains(_POINT) | plain.str.contains(_COMMA)).to_series()
    if numeric.is_empty():
        return []
    return rows["_file"].filter(rows[column].is_in(numeric.implode())).unique().to_list()


def respell(rows: pl.DataFrame, columns: Sequence[str], separator: str, decimal: str | None) -> pl.DataFrame:
    """One file's rows, with the numbers in `columns` written plainly. Anything else in them is left as it is.

    Each column has its own decimal mark: beside decimal commas, R writes levels that are text with a point.
    """
    cells = {name: _marked_cells(rows, name) for name in columns}
    shown = {name: _shown_mark(cells[name], separator) for name in columns}
    marks_in_file = {mark for mark in shown.values() if mark}
    marks = {name: shown[name] or decimal or _implied_mark(cells[name], marks_in_file, separator) for name in columns}
    return rows.with_columns(_plainly(name, mark) for name, mark in marks.items())


def _plainly(column: str, mark: str) -> pl.Expr:
    """A column that has this decimal mark, with decimal points and no thousands separators."""
    text = _unspaced(pl.col(column))
    thousands = "." if mark == "comma" else ","
    number = text.str.replace_all(thousands, "", literal=True).str.replace(",", ".", literal=True)
    has_this_mark = text.str.contains(_COMMA if mark == "comma" else _POINT)
    has_other_mark = text.str.contains(_POINT if mark == "comma" else _COMMA)
    # A number with the other decimal mark gets a suffix, so that it is refused and not misread.
    refused = text + f" (among decimal {mark}s)"
    return pl.when(has_this_mark).then(number).when(has_other_mark).then(refused).otherwise(column).alias(column)


def _unspaced(text: pl.Expr) -> pl.Expr:
    text = text.str.strip_chars().str.replace("\u2212", "-", literal=True)
    return pl.when(text.str.contains(_SPACED)).then(text.str.replace_all(r"[^\d.,+-]", "")).otherwise(text)


def _marked_cells(rows: pl.DataFrame, column: str) -> pl.DataFrame:
    """The cells with a point or a comma, and under which decimal mark each is a number."""
    text = pl.col("text")
    cells = rows.select("_line", text=_unspaced(pl.col(column))).filter(text.str.contains("[.,]"))
    return cells.with_columns(point=text.str.contains(_POINT), comma=text.str.contains(_COMMA))


def _shown_mark(cells: pl.DataFrame, separator: str) -> str | None:
    points = cells.filter(pl.col("point") & ~pl.col("comma")).height
    commas = cells.filter(pl.col("comma") & ~pl.col("point")).height
    if not points and not commas:
        return None
    # With commas between the cells too, decimal commas among decimal points are more likely typing errors.
    return "comma" if commas > points and (separator != "," or not points) else "point"


def _implied_mark(cells: pl.DataFrame, others: set[str], separator: str) -> str:
    """The mark of a column whose numbers are all like 1,234: from the marks of the other columns, or the separator."""
    if "comma" in others:
        return "comma"
    if separator == "," or (others and separator != ";"):
        return "point"
    ambiguous = cells.filter(pl.col("point") & pl.col("comma"))
    # Only between semicolons, with nothing else to go by, may the point in 1.234 separate thousands.
    if separator != ";" or others:
        ambiguous = ambiguous.filter(pl.col("text").str.contains(","))
    if ambiguous.height:
        line, value = ambiguous.select("_line", "text").row(0)
        cause = (
            f"{quoted(value)} may have a decimal mark or a thousands separator, and no other number in the file "
            "shows which. Give the decimal mark with --decimal point or --decimal comma."
        )
        raise BadFileError("ambiguous number", cause, line)
    return "point"
