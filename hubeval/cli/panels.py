"""Drawing leaderboards on a terminal: each a title, a small table and its sentences."""

from collections.abc import Sequence

from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.text import Text

from hubeval.notices import one_line
from hubeval.output.result import TextPanel

GAP = "  "
SHORTEST_NAME = 12
WIDEST_PROSE = 110
USUAL_WIDTH = 80


def draw_panels(panels: Sequence[TextPanel], caption: str) -> None:
    console = Console(highlight=False, markup=False, emoji=False, soft_wrap=True)

    def prose(text: str, style: str = "", mark: str = "") -> None:
        lines = Text(one_line(text)).wrap(console, min(console.width, WIDEST_PROSE) - len(mark))
        console.print(mark + f"\n{' ' * len(mark)}".join(line.plain.rstrip() for line in lines), style=style)

    for panel in panels:
        prose(panel.title, "bold")
        widths = _widths(panel, console.width)
        for line in zip(*map(_two_lines, panel.headings), strict=True):
            console.print(_line(line, widths))
        console.print("─" * (sum(widths) + len(GAP) * (len(widths) - 1)))
        for introduction, rows in panel.groups:
            if introduction:
                prose(introduction, "italic")
            console.print("\n".join(_line(row, widths) for row in rows), style="dim" if introduction else "")
        console.print()
        for sentence in panel.sentences:
            prose(sentence, mark="- ")
        for note in panel.notes:
            prose(note, "dim", mark="  ")
        console.print()
    for text in caption.splitlines():
        prose(text, "dim")


def _two_lines(heading: str) -> list[str]:
    """A heading of one line stands on the lower one."""
    return ["", *heading.split("\n")][-2:]


def _widths(panel: TextPanel, room: int) -> list[int]:
    """The widths of the columns that fit. The second holds the models' names, which are cut to make room."""
    rows = [row for _, rows in panel.groups for row in rows]
    widths = [
        max(cell_len(text) for text in (*heading.split("\n"), *(row[i] for row in rows)))
        for i, heading in enumerate(panel.headings)
    ]
    widths[1] = max(cell_len(one_line(text)) for text in (panel.headings[1], *(row[1] for row in rows)))

    def taken(columns: int) -> int:
        return sum(widths[:columns]) + len(GAP) * (columns - 1)

    widths[1] = min(widths[1], max(SHORTEST_NAME, widths[1] + room - taken(panel.needed)))
    n_columns = panel.needed
    most_columns = len(widths) if room > USUAL_WIDTH else len(widths) - panel.wide_only
    while n_columns < most_columns and taken(n_columns + 1) <= room:
        n_columns += 1
    return widths[:n_columns]


def _line(cells: Sequence[str], widths: Sequence[int]) -> str:
    """Only the names come from the hub. The spaces within other cells line up their figures."""
    shown = [cell.rjust(width) for cell, width in zip(cells, widths, strict=False)]
    shown[1] = set_cell_size(_shortened(one_line(cells[1]), widths[1]), widths[1])
    return GAP.join(shown).rstrip()


def _shortened(name: str, width: int) -> str:
    """Cut in the middle, because the models of one team differ at the end of their names."""
    if cell_len(name) <= width:
        return name
    n_before = width // 3
    n_after = width - n_before - 1
    return f"{name[:n_before]}…{name[-n_after:]}"
