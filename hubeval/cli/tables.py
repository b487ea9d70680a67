"""A result on standard output: CSV into a pipe, and on a terminal a table that fits its width."""

import io
import math
import sys
import textwrap
from collections.abc import Sequence

import polars as pl
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from hubeval.cli.streams import reader_has_left
from hubeval.notices import printable
from hubeval.output.result import Display, Pieces
from hubeval.schema.columns import coverage_percent
from hubeval.schema.spreadsheet import protect

MOST_ROWS = 400
GAP = 2
HEADINGS = {
    "overprediction": "over",
    "underprediction": "under",
    "dispersion": "spread",
    "mean_scores_ratio": "ratio",
    "compare_against": "against",
    "n_overlap": "n",
}
# Text in these columns may wrap. Names never do.
PROSE = ("problem", "file")


def print_table(table: pl.DataFrame | Pieces, display: Display) -> None:
    if sys.stdout.isatty():
        draw(_start(table) if isinstance(table, Pieces) else table, table.height, display)
        return
    sys.stdout.flush()
    slices = (each for piece in Pieces.of(table).read() for each in list(piece.iter_slices(100_000)) or [piece])
    for number, rows in enumerate(slices):
        if reader_has_left(sys.stdout):
            break
        protect(rows).write_csv(text := io.BytesIO(), include_header=not number)
        sys.stdout.buffer.write(text.getbuffer())
    sys.stdout.buffer.flush()


def _start(table: Pieces) -> pl.DataFrame:
    """Enough of it to fill the terminal."""
    pieces = table.read()
    rows = next(pieces)
    while rows.height < min(MOST_ROWS, table.height):
        rows = rows.vstack(next(pieces))
    return rows


def draw(table: pl.DataFrame, height: int, display: Display) -> None:
    """`height` is that of the whole table, of which this may be the start."""
    console = Console(highlight=False, markup=False, emoji=False)
    order = [*display.sections, *display.order]
    if order:
        table = table.sort(
            order, descending=[n in display.descending for n in order], nulls_last=True, maintain_order=True
        )
    shown = table.head(MOST_ROWS)
    wanted = [
        name for name in display.columns or table.columns if name in table.columns and name not in display.sections
    ]
    sections = shown.partition_by(display.sections, maintain_order=True) if display.sections else [shown]
    hidden = set(table.columns) - set(wanted) - set(display.sections) if table.height else set()
    for section in sections:
        cells = {name: _cells(section[name]) for name in wanted}
        headings = {name: printable(display.headings.get(name) or _heading(name)) for name in wanted}
        fitting = _fitting(wanted, cells, headings, console.width)
        hidden.update(wanted[len(fitting) :])
        if display.sections:
            title = ", ".join(f"{name}: {section[name][0]}" for name in display.sections)
            console.print(Text(printable(title), style="bold"))
        grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, GAP - 1))
        for name in fitting:
            right = section[name].dtype.is_numeric()
            grid.add_column(
                Text(headings[name]), justify="right" if right else "left", no_wrap=name not in PROSE, overflow="fold"
            )
        for row in zip(*(cells[name] for name in fitting), strict=True):
            grid.add_row(*map(Text, row))
        console.print(grid)
        console.print()
    left = [f"{height - MOST_ROWS:,} more rows"] if height > MOST_ROWS else []
    left += [f"{len(hidden)} more column{'s' * (len(hidden) > 1)}"] if hidden else []
    footer = [display.caption, f"Use -o FILE or a pipe to get {' and '.join(left)}." if left else ""]
    for line in filter(None, footer):
        console.print(Text(printable(line), style="dim"))


def _fitting(wanted: Sequence[str], cells: dict[str, list[str]], headings: dict[str, str], width: int) -> list[str]:
    fitting: list[str] = []
    for name in wanted:
        needed = max(map(len, [*headings[name].split("\n"), *cells[name]]))
        width -= (min(needed, 24) if name in PROSE else needed) + GAP * bool(fitting)
        if width < 0 and fitting:
            break
        fitting.append(name)
    return fitting


def _heading(name: str) -> str:
    if (percent := coverage_percent(name)) is not None:
        return f"cov{percent:g}"
    if name.endswith("_relative_skill"):
        return "scaled\nskill" if name.endswith("_scaled_relative_skill") else "rel.\nskill"
    return HEADINGS.get(name) or "\n".join(textwrap.wrap(name.replace("_", " "), 9, break_long_words=False))


def _cells(column: pl.Series) -> list[str]:
    if column.dtype.is_float():
        return _numbers(column)
    if column.dtype.is_integer() and column.name != "line":
        return ["-" if value is None else f"{value:,}" for value in column]
    return ["-" if value is None else printable(str(value)) for value in column]


def _numbers(column: pl.Series) -> list[str]:
    """One number of decimals for a column, enough for three digits of its typical value."""
    if "pval" in column.name:
        return ["-" if p is None else "<0.001" if p < 0.001 else f"{p:.3f}" for p in column]
    sizes = sorted(abs(value) for value in column if value and math.isfinite(value))
    decimals = min(8, max(0, 2 - math.floor(math.log10(sizes[len(sizes) // 2])))) if sizes else 0
    if column.name in ("bias", "share") or "coverage" in column.name or "skill" in column.name:
        decimals = 2
    elif column.name == "quantile_level":
        decimals = 3
    elif all(size.is_integer() for size in sizes):
        decimals = 0
    return ["-" if v is None else f"{v:.1e}" if abs(v) >= 1e9 else f"{v:z,.{decimals}f}" for v in column]
