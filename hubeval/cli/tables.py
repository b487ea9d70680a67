"""A result on standard output: CSV into a pipe, and on a terminal a table that fits its width."""

import io
import math
import sys
import textwrap
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import polars as pl
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from hubeval.cli.github import is_in_actions, without_commands
from hubeval.cli.streams import reader_has_left
from hubeval.notices import count, printable
from hubeval.output.result import Display, Pieces
from hubeval.schema.columns import coverage_percent
from hubeval.schema.spreadsheet import protect
from hubeval.wording import labels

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
PROSE = ("problem", "file", "team")
NARROWEST_PROSE = 24


def print_table(table: pl.DataFrame | Pieces, display: Display) -> None:
    if sys.stdout.isatty():
        draw(_start(table) if isinstance(table, Pieces) else table, table.height, display)
        return
    sys.stdout.flush()
    for number, rows in enumerate(_slices(table)):
        if reader_has_left(sys.stdout):
            break
        csv = io.BytesIO()
        protect(rows).write_csv(csv, include_header=number == 0)
        if is_in_actions():
            sys.stdout.buffer.write(without_commands(csv.getvalue().decode()).encode())
        else:
            sys.stdout.buffer.write(csv.getbuffer())
    sys.stdout.buffer.flush()


def _slices(table: pl.DataFrame | Pieces) -> Iterator[pl.DataFrame]:
    for piece in Pieces.of(table).read():
        if piece.is_empty():
            yield piece  # It still has the header.
        else:
            yield from piece.iter_slices(100_000)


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
    shown = _sorted(table, display).head(MOST_ROWS)
    wanted = [
        name for name in display.columns or table.columns if name in table.columns and name not in display.sections
    ]
    headings = {name: printable(display.headings.get(name) or _heading(name)) for name in wanted}
    # The skills of two scores would have one heading.
    repeated = [name for name in wanted if list(headings.values()).count(headings[name]) > 1]
    headings |= {name: _wrapped(name) for name in repeated if name not in display.headings}
    sections = shown.partition_by(display.sections, maintain_order=True) if display.sections else [shown]
    hidden = set(table.columns) - set(wanted) - set(display.sections) if table.height else set()
    for section in sections:
        cells = {name: _cells(section[name]) for name in wanted}
        commands = _take_commands(cells, display.commands)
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
        for command in commands:
            console.print(Text(command), soft_wrap=True)
        console.print()
    for line in (display.caption, _how_to_get_the_rest(height - MOST_ROWS, len(hidden))):
        if line:
            console.print(Text(printable(line), style="dim"))


def _take_commands(cells: dict[str, list[str]], commands: Sequence[str]) -> list[str]:
    """Cut them from the cells that end with them."""
    taken = []
    for column in cells.values():
        for row, cell in enumerate(column):
            if command := next(filter(cell.endswith, commands), None):
                column[row] = cell.removesuffix(command)
                taken.append(command)
    return taken


def _sorted(table: pl.DataFrame, display: Display) -> pl.DataFrame:
    order = [*display.sections, *display.order]
    if not order:
        return table
    descending = [name in display.descending for name in order]
    return table.sort(order, descending=descending, nulls_last=True, maintain_order=True)


def _how_to_get_the_rest(n_rows: int, n_columns: int) -> str:
    rest = []
    if n_rows > 0:
        rest.append(count(n_rows, "more row"))
    if n_columns:
        rest.append(count(n_columns, "more column"))
    return f"Use -o FILE or a pipe to get {' and '.join(rest)}." if rest else ""


def _fitting(wanted: Sequence[str], cells: dict[str, list[str]], headings: dict[str, str], room: int) -> list[str]:
    """The first columns, as many as there is room for, and at least one."""
    fitting: list[str] = []
    for name in wanted:
        width = max(map(len, [*headings[name].split("\n"), *cells[name]]))
        if name in PROSE:
            width = min(width, NARROWEST_PROSE)
        if fitting and width > room:
            break
        fitting.append(name)
        room -= width + GAP
    return fitting


def _heading(name: str) -> str:
    percent = coverage_percent(name)
    if percent is not None:
        return f"cov{percent:g}"
    if name.endswith("_relative_skill"):
        return "scaled\nskill" if name.endswith("_scaled_relative_skill") else "rel.\nskill"
    return HEADINGS.get(name) or _wrapped(name)


def _wrapped(name: str) -> str:
    return "\n".join(textwrap.wrap(printable(name).replace("_", " "), 9, break_long_words=False))


def _cells(column: pl.Series) -> list[str]:
    if column.dtype.is_float() and "pval" in column.name:
        as_text: Callable[[Any], str] = _p_value
    elif column.name.endswith(("_skill_lower", "_skill_upper")):
        as_text = _bound
    elif column.dtype.is_float():
        as_text = partial(_number, decimals=_decimals(column))
    elif column.dtype.is_integer() and column.name != "line":
        as_text = "{:,}".format
    else:
        as_text = str
    return ["-" if value is None else printable(as_text(value)) for value in column]


def _p_value(value: float) -> str:
    return "<0.001" if value < 0.001 else f"{value:.3f}"


def _bound(value: float) -> str:
    return labels.bound(value) if round(value, 2) == 1 else _number(value, 2)


def _number(value: float, decimals: int) -> str:
    return f"{value:.1e}" if abs(value) >= 1e9 else f"{value:z,.{decimals}f}"


def _decimals(column: pl.Series) -> int:
    """One number of decimals for a column, enough for three digits of its typical value."""
    if column.name in ("bias", "share") or "coverage" in column.name or "skill" in column.name:
        return 2
    if column.name == "quantile_level":
        return 3
    sizes = sorted(abs(value) for value in column if value and math.isfinite(value))
    if all(size.is_integer() for size in sizes):
        return 0
    typical = sizes[len(sizes) // 2]
    return min(8, max(0, 2 - math.floor(math.log10(typical))))
