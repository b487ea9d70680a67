"""Numbers as people write them: decimal commas, thousands separators, and the many ways to say "missing"."""

from collections.abc import Sequence

import polars as pl

from hubeval.sources.problems import BadFileError, quoted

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
    if (texts == "NA").all():
        return []
    failed = rows.select("_file", column).filter(numbers.is_null()).unique()
    plain = _unspaced(pl.col(column))
    return failed.filter(plain.str.contains(_POINT) | plain.str.contains(_COMMA))["_file"].unique().to_list()


def respell(rows: pl.DataFrame, columns: Sequence[str], separator: str, decimal: str | None) -> pl.DataFrame:
    """One file's rows, with the numbers in `columns` written plainly. Anything else in them is left as it is."""
    decimal = decimal or _decimal_mark(rows, columns, separator)
    pattern, thousands = (_COMMA, ".") if decimal == "comma" else (_POINT, ",")

    def plainly(name: str) -> pl.Expr:
        text = _unspaced(pl.col(name))
        number = text.str.replace_all(thousands, "", literal=True).str.replace(",", ".", literal=True)
        # A number with the other decimal mark gets a remark, so that it is refused and not misread.
        foreign = pl.when(text.str.contains(_POINT)).then(text + " (in a file of decimal commas)")
        return pl.when(text.str.contains(pattern)).then(number).otherwise(foreign.otherwise(pl.col(name))).alias(name)

    return rows.with_columns(plainly(name) for name in columns)


def _unspaced(text: pl.Expr) -> pl.Expr:
    text = text.str.strip_chars().str.replace("\u2212", "-", literal=True)
    return pl.when(text.str.contains(_SPACED)).then(text.str.replace_all(r"[^\d.,+-]", "")).otherwise(text)


def _decimal_mark(rows: pl.DataFrame, columns: Sequence[str], separator: str) -> str:
    """The mark that the file's own numbers show; where they do not, the one that its separator implies."""
    cells = pl.concat([rows.select("_line", text=_unspaced(pl.col(name))) for name in columns])
    text = pl.col("text")
    cells = cells.filter(text.str.contains("[.,]")).with_columns(
        point=text.str.contains(_POINT), comma=text.str.contains(_COMMA)
    )
    points, commas = (cells.filter(pl.col(a) & ~pl.col(b)).height for a, b in (("point", "comma"), ("comma", "point")))
    if points or commas:
        # With commas between the cells too, a few decimal commas among plain numbers are more likely typing errors.
        return "comma" if commas > points and (separator != "," or not points) else "point"
    doubtful = cells.filter(pl.col("point") & pl.col("comma"))
    if separator != ";":
        doubtful = doubtful.filter(text.str.contains(",") & (separator != ","))
    if doubtful.height:
        line, value = doubtful.select("_line", "text").row(0)
        cause = (
            f"{quoted(value)} may have a decimal mark or a thousands separator, and no other number in the file "
            "settles it. Give the decimal mark with --decimal point or --decimal comma."
        )
        raise BadFileError("ambiguous number", cause, line)
    return "point"
