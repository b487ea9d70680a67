"""Sizes, in the pixels of a screen. Text is measured as Helvetica, so that a chart can be laid out with no renderer."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

# At the width of a printed page, 18 cm, a label is then 7 points high.
PAGE_WIDTH = 800
PADDING, GAP, LABEL = 16, 24, 11
# The room for the numbers of a vertical axis, and for these with its title.
NUMBERS, AXIS = 36, 54
LOWEST_ROW = 12
_NARROWEST_PANEL = 230
_LETTERS = {"ijl.,:;'|! /()[]ftrI-": 0.3, "mwMW%@": 0.88, "ABCDEFGHKNOPQRSTUVXYZ&": 0.71}


def text_width(text: str, size: float = LABEL) -> float:
    """It errs on the wide side."""
    others = (0.56 if ord(letter) < 0x2E80 else 1 for letter in text)
    return size * sum(
        next((width for group, width in _LETTERS.items() if letter in group), other)
        for letter, other in zip(text, others, strict=True)
    )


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


def columns(panels: int, width: int, most: int = 3, narrowest: int = _NARROWEST_PANEL) -> tuple[int, int]:
    """How many panels stand side by side, in rows that are about equally full; and the width of each."""
    fitting = max(1, min(most, (width + GAP) // (narrowest + GAP)))
    across = -(-panels // -(-panels // fitting))
    return across, (width + GAP) // across - GAP


def small_charts(names: Sequence[str], width: int) -> tuple[int, int]:
    """How many charts under these names stand side by side, and the width of each without its axis."""
    across = max(1, (width - AXIS + NUMBERS + GAP) // (max(125, widest(names) - GAP) + NUMBERS + GAP))
    return across, (width - AXIS + NUMBERS + GAP) // across - NUMBERS - GAP - 4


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
        return len(self.names) * (20 if len(self.names) <= 20 else 16 if len(self.names) <= 45 else 13)
