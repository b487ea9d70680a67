"""What a step returns."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import polars as pl


@dataclass(frozen=True)
class Display:
    """How a table is shown on a terminal. Files and pipes always get the whole table, as it is."""

    # One table is drawn for each combination of these columns, under its values as a title.
    sections: Sequence[str] = ()
    # Rows are sorted by these columns, nulls last: lowest first, but for those that are `descending`.
    order: Sequence[str] = ()
    descending: Sequence[str] = ()
    # The columns to draw, most important first: those that do not fit are dropped from the end. Default: all.
    columns: Sequence[str] = ()
    # Short headings, for columns whose names are too wide.
    headings: dict[str, str] = field(default_factory=dict)
    caption: str = ""


@dataclass(frozen=True)
class TextPanel:
    """A part of a result as a terminal shows it: a small table of text, and what that means."""

    title: str
    headings: Sequence[str]
    # Groups of rows, each after a line that introduces it, or an empty one.
    groups: Sequence[tuple[str, Sequence[Sequence[str]]]]
    sentences: Sequence[str]
    # So many of the first columns are always drawn. To make room, the names in the second one are cut short.
    needed: int


@dataclass(frozen=True)
class Result:
    table: pl.DataFrame | None = None
    display: Display = field(default_factory=Display)
    # Whether the command line prints the table. It does not when the table went to a file.
    show: bool = True
    # Whether the table only accounts for work done, so that `--quiet` drops it.
    account: bool = False
    # Makes a table that only Python callers and `--output` get, so that the command line need not pay for it.
    load: Callable[[], pl.DataFrame] | None = None
    # Drawn on a terminal in place of the table. Elsewhere their sentences are notes.
    panels: Sequence[TextPanel] = ()
    # Printed in place of the table.
    text: str = ""
    # The results of the steps that this step ran.
    children: Sequence[Result] = ()
    exit_code: int = 0

    def sentences(self) -> list[str]:
        """Those of its panels, and of its children's, each under its title."""
        panels = (panel for each in (self, *self.children) for panel in each.panels)
        return ["\n  ".join([f"{panel.title}:", *panel.sentences]) for panel in panels]

    def frame(self) -> pl.DataFrame | None:
        return self.load() if self.table is None and self.load else self.table
