"""Drawing a result's panels on a terminal."""

from collections.abc import Sequence

from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.text import Text

from hubeval.notices import printable
from hubeval.output.result import TextPanel

GAP = "  "
SHORTEST_NAME = 12
WIDEST_PROSE = 110


def draw_panels(panels: Sequence[TextPanel], caption: str) -> None:
    console = Console(highlight=False, markup=False, emoji=False, soft_wrap=True)

    def prose(text: str, style: str = "", mark: str = "") -> None:
        lines = Text(_flat(text)).wrap(console, min(console.width, WIDEST_PROSE) - len(mark))
        console.print(mark + f"\n{' ' * len(mark)}".join(line.plain.rstrip() for line in lines), style=style)

    for panel in panels:
        prose(panel.title, "bold")
        widths = _widths(panel, console.width)
        for line in zip(*(("\n" + text).split("\n")[-2:] for text in panel.headings), strict=True):
            console.print(_line(line, widths))
        console.print("─" * (sum(widths) + len(GAP) * (len(widths) - 1)))
        for introduction, rows in panel.groups:
            if introduction:
                prose(introduction, "italic")
            console.print("\n".join(_line(row, widths) for row in rows), style="dim" if introduction else "")
        console.print()
        for sentence in panel.sentences:
            prose(sentence, mark="- ")
        console.print()
    for text in caption.splitlines():
        prose(text, "dim")


def _widths(panel: TextPanel, room: int) -> list[int]:
    """Of the columns that fit."""
    rows = [row for _, rows in panel.groups for row in rows]
    widths = [
        max(cell_len(_flat(text)) for text in (*heading.split("\n"), *(row[i] for row in rows)))
        for i, heading in enumerate(panel.headings)
    ]

    def taken(columns: int) -> int:
        return sum(widths[:columns]) + len(GAP) * (columns - 1)

    widths[1] = min(widths[1], max(SHORTEST_NAME, widths[1] + room - taken(panel.needed)))
    return widths[: max(n for n in range(panel.needed, len(widths) + 1) if n == panel.needed or taken(n) <= room)]


def _line(cells: Sequence[str], widths: Sequence[int]) -> str:
    shown = [_flat(cell).rjust(width) for cell, width in zip(cells, widths, strict=False)]
    name, width = _flat(cells[1]), widths[1]
    # Models of one team differ at the end of their names.
    name = name if cell_len(name) <= width else f"{name[: width // 3]}…{name[width // 3 + 1 - width :]}"
    shown[1] = set_cell_size(name, width)
    return GAP.join(shown).rstrip()


def _flat(text: str) -> str:
    return printable(" ".join(text.split()))
