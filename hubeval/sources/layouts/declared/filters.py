"""The conditions of a layout's `where`, on the text of a cell or of a path's field."""

import math
import re
from dataclasses import dataclass
from datetime import date

from hubeval.errors import UsageError
from hubeval.schema.conditions import ORDERINGS, parse_condition
from hubeval.schema.dates import readings
from hubeval.schema.periods import period_end
from hubeval.sources.layouts.declared.templates import field_name

_RELATIVE = re.compile(r"last[: ]\s*\d+|(latest|today)\s*[+-]\s*\d+\s*[dw]")
_MISSING = ("", "NA")


@dataclass(frozen=True)
class Filter:
    column: str
    operator: str
    items: tuple[str, ...]
    # As it is written, and where in the layout file.
    text: str
    line: int
    # The declared column that it may mean instead of a file's, by its standard name.
    declared: str = ""

    @classmethod
    def parse(cls, text: str, line: int) -> "Filter":
        try:
            condition = parse_condition(text)
        except UsageError:
            raise ValueError(
                f"{text!r} is not a condition. Write a column, one of = != < <= > >=, and a value, as in horizon<=4."
            ) from None
        items = tuple(condition.items)
        if _RELATIVE.fullmatch(condition.text):
            raise ValueError(f"{text}: a layout judges each row by itself. Name the values, or use --where later.")
        is_ordering = condition.operator in ORDERINGS
        if is_ordering and (len(items) > 1 or all(read(items[0]) is None for read in (_number, _day, _season))):
            raise ValueError(f"{text}: {condition.operator} takes one number, date, week or season.")
        return cls(field_name(condition.column), condition.operator, items, text, line)

    def holds(self, cell: str, date_order: str | None = None) -> bool | None:
        """None if the cell cannot be compared, as a word cannot with a number."""
        if self.operator in ORDERINGS:
            return False if cell in _MISSING else self._is_in_order(cell, date_order)
        is_listed = any(_are_equal(cell, item) for item in self.items)
        return is_listed == (self.operator == "=")

    def _is_in_order(self, cell: str, date_order: str | None) -> bool | None:
        compare = ORDERINGS[self.operator]
        (bound,) = self.items
        if (limit := _number(bound)) is not None:
            number = _number(cell)
            return None if number is None else bool(compare(number, limit))
        if first_year := _season(bound):
            year = _season(cell)
            return bool(compare(year, first_year)) if year else None
        day = _day(cell, date_order)
        last_day = _day(bound)
        return bool(compare(day, last_day)) if day and last_day else None


def _are_equal(cell: str, item: str) -> bool:
    """0.50 is 0.5, and 7 is 07."""
    if cell == item or (cell in _MISSING and item == "NA"):
        return True
    if _number(item) is not None:
        return _number(cell) == _number(item)
    return _day(item) is not None and _day(cell) == _day(item)


def _number(text: str) -> float | None:
    if "_" in text:
        return None
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def _season(text: str) -> int | None:
    """The first year of a season such as 2030-2031 or 2030/31."""
    match = re.fullmatch(r"(\d{4})[-/_](\d\d)?(\d\d)", text)
    return int(match[1]) if match and (int(match[1]) + 1) % 100 == int(match[3]) else None


def _day(text: str, date_order: str | None = None) -> date | None:
    """Only if the text can mean no other day."""
    if period := period_end(text):
        return period[0]
    by_order = readings(text)
    if date_order:
        return by_order.get(date_order)
    days = set(by_order.values())
    return days.pop() if len(days) == 1 else None
