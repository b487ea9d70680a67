"""Sizes, in the pixels of a screen. Text is measured as Helvetica, so that a chart can be laid out with no renderer."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

# At the width of a printed page, 18 cm, a label is then 7 points high.
PAGE_WIDTH = 800
PADDING = 16
GAP = 24
LABEL = 11
# The room for the numbers of a vertical axis, and for these with its title.
NUMBERS = 36
AXIS = 54
LOWEST_ROW = 12
_NARROWEST_FACET = 230
# As shares of the font's size.
_LETTER_WIDTHS = (
    dict.fromkeys("ijl.,:;'|! /()[]ftrI-", 0.3)
    | dict.fromkeys("mwMW%@", 0.88)
    | dict.fromkeys("ABCDEFGHKNOPQRSTUVXYZ&", 0.71)
)
# From here on, Unicode has the square characters of East Asian scripts.
_FIRST_SQUARE = 0x2E80


def text_width(text: str, size: float = LABEL) -> float:
    """It errs on the wide side."""
    return size * sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    return 1 if ord(letter) >= _FIRST_SQUARE else _LETTER_WIDTHS.get(letter, 0.56)


def widest(texts: Iterable[str], size: float = LABEL) -> int:
    return round(max((text_width(text, size) for text in texts), default=0))


def wrapped(text: str, width: float, size: float = LABEL) -> list[str]:
    """A word is never broken."""
    lines: list[str] = []
    for paragraph in text.splitlines():
        for i, word in enumerate(paragraph.split()):
            if i and text_width(f"{lines[-1]} {word}", size) <= width:
                lines[-1] += f" {word}"
            else:
                lines.append(word)
    return lines


def columns(n_facets: int, width: int, most: int = 3, narrowest: int = _NARROWEST_FACET) -> tuple[int, int]:
    """How many facets stand side by side, in rows that are about equally full; and the width of each."""
    fitting = max(1, min(most, (width + GAP) // (narrowest + GAP)))
    n_rows = math.ceil(n_facets / fitting)
    across = math.ceil(n_facets / n_rows)
    return across, (width + GAP) // across - GAP


def small_charts(names: Sequence[str], width: int) -> tuple[int, int]:
    """How many charts under these names stand side by side, and the width of each without its axis."""
    # Only the first chart of a row has a title on its axis.
    room = width - AXIS + NUMBERS + GAP
    narrowest = max(125, widest(names) - GAP)
    across = max(1, room // (narrowest + NUMBERS + GAP))
    return across, room // across - NUMBERS - GAP - 4


@dataclass(frozen=True)
class NamedRows:
    """The rows of a chart. Their names take `margin` of its whole `width`."""

    names: Sequence[str]
    margin: int
    width: int

    @classmethod
    def of(cls, names: Sequence[str], width: int, aligned_with: Iterable[str] = ()) -> "NamedRows":
        return cls(names, widest([*names, *aligned_with]) + 8, width)

    @property
    def room(self) -> int:
        return max(120, self.width - self.margin)

    @property
    def height(self) -> int:
        n_rows = len(self.names)
        if n_rows <= 20:
            return 20 * n_rows
        if n_rows <= 45:
            return 16 * n_rows
        return 13 * n_rows
