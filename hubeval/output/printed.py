"""Tables for a document, in Markdown or LaTeX: numbers are rounded for reading, and text is never markup."""

import math
import re
import textwrap
from collections.abc import Callable

import polars as pl

from hubeval.notices import one_line
from hubeval.output.result import PLAIN, Document
from hubeval.wording import labels

DIGITS = 3
WIDEST_HEADING = 12
# These numbers name a row, so they are not rounded.
_LABELS = ("quantile_level", "interval_range", "output_type_id")

# An underscore within a word is plain text. A dot within a word could make it a web address.
_MARKDOWN = re.compile(r"[\\`*\[\]<>&|~^${}#@:]|(?<![^\W_])_|_(?![^\W_])|\.(?=[^\W\d_])")
# GitHub finds addresses even after escapes are undone. An invisible word joiner stops that.
_ADDRESS = re.compile(r"(?=\\@)|(?=\\://)|(?<=www)(?=\\?\.)", re.IGNORECASE)
# Within a line, fewer characters have a meaning.
_MARKDOWN_IN_PROSE = re.compile(r"[\\`*\[\]<>&|~$#]|(?<![^\W_])_|_(?![^\W_])")
_ADDRESS_IN_PROSE = re.compile(r"(?<=@)|(?=://)|(?<=www)(?=\.)", re.IGNORECASE)
_LATEX = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    # At the start of a row, these would be read as a part of the \\ before them.
    | {character: f"{{{character}}}" for character in "[]*"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "`": r"\textasciigrave{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': r"\texttt{\char34}"}
)
_LIGATURE = re.compile(r"([-',])(?=\1)")


def markdown_text(table: pl.DataFrame, document: Document = PLAIN) -> str:
    """A pipe table, as GitHub, Quarto and pandoc read it. The last two take the line below it for its caption."""
    heading, *rows = _aligned(table, document, markdown_cell, str)
    rule = [
        "-" * (len(cell) - 1) + (":" if column.dtype.is_numeric() else "-")
        for cell, column in zip(heading, table, strict=True)
    ]
    text = "".join(f"| {' | '.join(row)} |\n" for row in (heading, rule, *rows))
    return f"{text}\nTable: {markdown_cell(document.caption)}\n" if document.caption else text


def markdown_prose(text: str) -> str:
    """A sentence that stays plain text in Markdown, and is still easy to read where that is not rendered."""
    return _ADDRESS_IN_PROSE.sub("\N{WORD JOINER}", _MARKDOWN_IN_PROSE.sub(r"\\\g<0>", one_line(text)))


def latex_text(table: pl.DataFrame, document: Document = PLAIN) -> str:
    r"""A `tabular` to `\input`, within a `table` if it has a caption. It needs no package."""
    headings, *cells = _aligned(table, document, _latex, _latex_number)
    if document.headings:
        headings = tuple(_stacked(document.heading(column.name), column.dtype.is_numeric()) for column in table)
    heading, *rows = (" & ".join(row) + r" \\" for row in (headings, *cells))
    sides = "".join("r" if column.dtype.is_numeric() else "l" for column in table)
    lines = [rf"\begin{{tabular}}{{{sides}}}", r"\hline", heading, r"\hline", *rows, r"\hline", r"\end{tabular}"]
    if document.caption:
        caption = rf"\caption{{{_latex(document.caption)}}}"
        compact = r"\smallskip\small\setlength{\tabcolsep}{3pt}"
        lines = [r"\begin{table}", r"\centering", caption, compact, *lines, r"\end{table}"]
    return "\n".join(lines) + "\n"


def rounded(value: float) -> str:
    """To three significant digits, but with all the digits before the point. Only 0 is written as 0."""
    if not math.isfinite(value):
        return "NaN" if math.isnan(value) else str(value)
    if value == 0:
        return "0"
    scientific = f"{value:.{DIGITS - 1}e}"
    exponent = int(scientific.partition("e")[2])
    return f"{value:.{max(0, DIGITS - 1 - exponent)}f}" if -4 <= exponent < 12 else scientific


def _aligned(
    table: pl.DataFrame, document: Document, text: Callable[[str], str], number: Callable[[str], str]
) -> list[tuple[str, ...]]:
    """The heading and the rows, each column padded to one width."""
    columns = []
    for column in table:
        spell = number if column.dtype.is_numeric() else text
        pad = str.rjust if column.dtype.is_numeric() else str.ljust
        cells = [text(document.heading(column.name)), *("" if cell is None else spell(cell) for cell in _cells(column))]
        width = max(3, *map(len, cells))
        columns.append([pad(cell, width) for cell in cells])
    return list(zip(*columns, strict=True))


def _cells(column: pl.Series) -> list[str | None]:
    if not column.dtype.is_float():
        return column.cast(pl.String).to_list()
    finite = column.filter(column.is_finite())
    all_whole = ((finite == finite.floor()) & (finite.abs() < 1e12)).all()
    if column.name in _LABELS or all_whole:
        return column.cast(pl.String).str.strip_suffix(".0").replace("-0", "0").to_list()
    write = _bound if column.name.endswith(("_skill_lower", "_skill_upper")) else rounded
    return [None if value is None else write(value) for value in column]


def _bound(value: float) -> str:
    """It keeps the digits that show on which side of 1 it is."""
    text = rounded(value)
    return labels.bound(value) if float(text) == 1 else text


def markdown_cell(text: str) -> str:
    """Text that makes no markup, link or mention, also in a table."""
    return _ADDRESS.sub("&#8288;", _MARKDOWN.sub(r"\\\g<0>", one_line(text)))


def _latex(text: str) -> str:
    return _LIGATURE.sub(r"\1{}", one_line(text).translate(_LATEX))


def _stacked(heading: str, is_numeric: bool) -> str:
    """A long heading in several lines, so that the table fits a page."""
    lines = [_latex(line) for line in textwrap.wrap(heading, WIDEST_HEADING, break_long_words=False)]
    if len(lines) <= 1:
        return _latex(heading)
    side = "r" if is_numeric else "l"
    stack = r"\\".join(lines)
    return rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{stack}\end{{tabular}}"


def _latex_number(text: str) -> str:
    if text == "NaN":
        return text
    digits, _, exponent = text.replace("inf", r"\infty").partition("e")
    if exponent:
        return rf"${digits} \times 10^{{{int(exponent)}}}$"
    return digits if digits[0].isdigit() else f"${digits}$"
