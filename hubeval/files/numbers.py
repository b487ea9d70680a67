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
    if (texts := texts.filter(texts != "NA")).is_empty():
        return []
    texts, plain = texts.unique(), _unspaced(pl.col(column))
    # Most are names of categories or samples, which the slower patterns need not see.
    if (texts := texts.filter(~texts.str.contains("[a-df-zA-DF-Z]"))).is_empty():
        return []
    odd = texts.to_frame().filter(plain.str.contains(_POINT) | plain.str.contains(_COMMA)).to_series()
    return rows["_file"].filter(rows[column].is_in(odd.implode())).unique().to_list() if len(odd) else []


def respell(rows: pl.DataFrame, columns: Sequence[str], separator: str, decimal: str | None) -> pl.DataFrame:
    """One file's rows, with the numbers in `columns` written plainly. Anything else in them is left as it is.

    Each column has its own decimal mark: beside decimal commas, R writes levels that are text with a point.
    """
    cells = {name: _marked_cells(rows, name) for name in columns}
    shown = {name: _shown_mark(own, separator) for name, own in cells.items()}
    others = {mark for mark in shown.values() if mark}

    def plainly(name: str) -> pl.Expr:
        mark = shown[name] or decimal or _implied_mark(cells[name], others, separator)
        pattern, other, thousands = (_COMMA, _POINT, ".") if mark == "comma" else (_POINT, _COMMA, ",")
        text = _unspaced(pl.col(name))
        number = text.str.replace_all(thousands, "", literal=True).str.replace(",", ".", literal=True)
        # A number with the other decimal mark gets a remark, so that it is refused and not misread.
        foreign = pl.when(text.str.contains(other)).then(text + f" (among decimal {mark}s)")
        return pl.when(text.str.contains(pattern)).then(number).otherwise(foreign.otherwise(pl.col(name))).alias(name)

    return rows.with_columns(plainly(name) for name in columns)


def _unspaced(text: pl.Expr) -> pl.Expr:
    text = text.str.strip_chars().str.replace("\u2212", "-", literal=True)
    return pl.when(text.str.contains(_SPACED)).then(text.str.replace_all(r"[^\d.,+-]", "")).otherwise(text)


def _marked_cells(rows: pl.DataFrame, column: str) -> pl.DataFrame:
    """The cells with a point or a comma, and under which decimal mark each is a number."""
    text = pl.col("text")
    cells = rows.select("_line", text=_unspaced(pl.col(column))).filter(text.str.contains("[.,]"))
    return cells.with_columns(point=text.str.contains(_POINT), comma=text.str.contains(_COMMA))


def _shown_mark(cells: pl.DataFrame, separator: str) -> str | None:
    points, commas = (cells.filter(pl.col(a) & ~pl.col(b)).height for a, b in (("point", "comma"), ("comma", "point")))
    if not points and not commas:
        return None
    # With commas between the cells too, decimal commas among decimal points are more likely typing errors.
    return "comma" if commas > points and (separator != "," or not points) else "point"


def _implied_mark(cells: pl.DataFrame, others: set[str], separator: str) -> str:
    """The mark of a column whose numbers are all like 1,234: from the marks of the other columns, or the separator."""
    if "comma" in others:
        return "comma"
    doubtful = cells.filter(pl.col("point") & pl.col("comma"))
    if separator != ";" or others:
        settled = separator == "," or (others and separator != ";")
        doubtful = doubtful.filter(pl.col("text").str.contains(",") & (not settled))
    if doubtful.height:
        line, value = doubtful.select("_line", "text").row(0)
        cause = (
            f"{quoted(value)} may have a decimal mark or a thousands separator, and no other number in the file "
            "shows which. Give the decimal mark with --decimal point or --decimal comma."
        )
        raise BadFileError("ambiguous number", cause, line)
    return "point"
