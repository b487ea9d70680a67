"""What a step returns."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pathlib import Path

    import polars as pl

    from hubeval.files.problems import Problem
    from hubeval.schema.findings import Finding

# False where nobody gets the table that `report` returns, as on the command line. Then it is not made.
report_table_is_wanted: ContextVar[bool] = ContextVar("report_table_is_wanted", default=True)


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
    # Those that some cells end with. Each is printed under its table, since a wrapped command cannot be pasted.
    commands: Sequence[str] = ()


@dataclass(frozen=True)
class TextPanel:
    """A part of a result as a terminal shows it: a small table of text, and what that means."""

    title: str
    headings: Sequence[str]
    # Groups of rows, each after a line that introduces it, or an empty one.
    groups: Sequence[tuple[str, Sequence[Sequence[str]]]]
    sentences: Sequence[str]
    # How many columns, from the left, are always drawn. To make room, the names in the second one are cut short.
    needed: int
    # How many columns, from the right, are drawn only on a terminal that is wider than usual.
    wide_only: int = 0
    # In small print, below the sentences.
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Document:
    """What a table has besides its cells, in a file for people."""

    # By column. Any other is headed by its name.
    headings: Mapping[str, str] = field(default_factory=dict)
    caption: str = ""

    def heading(self, column: str) -> str:
        return self.headings.get(column, column)


PLAIN = Document()


@dataclass(frozen=True)
class Pieces:
    """A table that may be too large for memory. Files and pipes take it a piece at a time."""

    height: int
    # Gives the pieces in order, as often as it is called: at least one, and all with the same columns and types.
    read: Callable[[], Iterator[pl.DataFrame]]

    @classmethod
    def of(cls, table: pl.DataFrame | Pieces) -> Pieces:
        return table if isinstance(table, Pieces) else cls(table.height, lambda: iter([table]))

    def whole(self) -> pl.DataFrame:
        import polars as pl

        return pl.concat(self.read())


@dataclass(frozen=True)
class Review:
    """What `validate` found, for the page of a pull request."""

    closing: Finding
    # Each with the path of its file.
    problems: Mapping[Problem, Path]


@dataclass(frozen=True)
class Result:
    table: pl.DataFrame | None = None
    display: Display = field(default_factory=Display)
    # Whether the command line prints the table. It does not when the table went to a file.
    show: bool = True
    # Whether the table only accounts for work done, so that `--quiet` drops it.
    account: bool = False
    # Makes a table that only Python callers and `--output` get, so that the command line need not pay for it.
    load: Callable[[], pl.DataFrame | Pieces] | None = None
    # In place of a table that may be large.
    pieces: Pieces | None = None
    # Drawn on a terminal in place of the table. Elsewhere their sentences are notes.
    panels: Sequence[TextPanel] = ()
    draws_panels: bool = True
    # For `--columns`, the names that stand for several; and for `--caption auto`, what the table shows.
    column_sets: Mapping[str, Sequence[str]] = field(default_factory=dict)
    description: str = ""
    # False if a column that is named for a coverage holds something else, such as its correlations.
    has_shares: bool = True
    # Printed in place of the table.
    text: str = ""
    review: Review | None = None
    # The results of the steps that this step ran.
    children: Sequence[Result] = ()
    exit_code: int = 0

    def sentences(self) -> list[str]:
        """For each of its panels and its children's: the title, and below it the sentences."""
        panels = (panel for result in (self, *self.children) for panel in result.panels)
        return ["\n  ".join([f"{panel.title}:", *panel.sentences, *panel.notes]) for panel in panels]

    @property
    def rows(self) -> pl.DataFrame | Pieces | None:
        """The table, whole or in pieces."""
        return self.pieces or self.table

    def loaded(self) -> Result:
        if self.rows is not None or not self.load:
            return self
        rows = self.load()
        return replace(self, pieces=rows) if isinstance(rows, Pieces) else replace(self, table=rows)

    def frame(self) -> pl.DataFrame | None:
        rows = self.loaded().rows
        return rows.whole() if isinstance(rows, Pieces) else rows
