"""Weeks and months: the days on which they end, and what some end dates show of their length."""

import re
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from datetime import date, timedelta

from hubeval.schema.dates import MONTHS
from hubeval.schema.targets import Calendar

MMWR, ISO, MONTH = "MMWR weeks", "ISO weeks", "months"
STEPS = {MMWR: "week", ISO: "week", MONTH: "month"}
_NUMBERED = re.compile(r"(?P<year>(?:19|20)\d\d)(?P<mark>[-_/. ]?(?:ew|w|m)?)(?P<number>\d\d?)")
_WEEK_FIRST = re.compile(r"(?P<mark>ew|w)(?P<number>\d\d?)[-_/ ](?P<year>\d{4})")
_NAMED = re.compile(r"(?:(\d{4})[- ])?([a-z]{3,9})\.?(?:[- ](\d{4}))?")
_MARKS = {"ew": MMWR, "w": ISO, "m": MONTH}


def mmwr_week_end(year: int, week: int) -> date:
    """An MMWR week runs from Sunday to Saturday, and week 1 is the first with four days in the year."""
    fourth = date(year, 1, 4)
    saturday = fourth + timedelta((5 - fourth.weekday()) % 7 + 7 * (week - 1))
    if (saturday - timedelta(3)).year != year:
        raise ValueError(f"{year} has no week {week}")
    return saturday


def period_end(text: str, calendar: str = "", usual: str = "") -> tuple[date, str] | None:
    """The last day of a week or month, and its calendar. `2024-W03` shows its calendar, and `202403` needs one.

    `2024-03` is of the `usual` calendar, unless one is given.
    """
    text = text.strip().lower()
    if (match := _NAMED.fullmatch(text)) and bool(match[1]) != bool(match[3]):
        number = next((n for n, name in enumerate(MONTHS, 1) if name.startswith(match[2])), 0)
        year, calendar = int(match[1] or match[3]), MONTH
    elif (match := _NUMBERED.fullmatch(text) or _WEEK_FIRST.fullmatch(text)) and (match["mark"] or len(text) == 6):
        year, number, shown = int(match["year"]), int(match["number"]), _MARKS.get(match["mark"].strip("-_/. "))
        if shown and (shown != ISO or calendar != MMWR):
            calendar = shown
        calendar = calendar or (usual if match["mark"] in ("-", "/") else "")
    else:
        return None
    with suppress(ValueError):
        if calendar == MONTH:
            return (date(year, number, 1) + timedelta(31)).replace(day=1) - timedelta(1), calendar
        if calendar:
            return mmwr_week_end(year, number) if calendar == MMWR else date.fromisocalendar(year, number, 7), calendar
    return None


def _place(day: date) -> tuple[int, bool, bool]:
    return day.weekday(), day.day == 1, (day + timedelta(1)).day == 1


def telling_dates(days: Iterable[date]) -> list[str]:
    """A few of these end dates, as text, from which `step_of_ends` learns as much as from all."""
    alike: dict[tuple[int, bool, bool], list[str]] = {}
    for day in sorted(set(days)):
        alike.setdefault(_place(day), []).append(day.isoformat())
    return sorted(day for own in alike.values() for day in own[:2])


def step_of_ends(days: Collection[str]) -> str:
    """Month if they all start or all end one, week if they are all on one weekday, and else day."""
    if len(set(days)) < 2:
        return "day"
    weekdays, firsts, lasts = zip(*(_place(date.fromisoformat(day)) for day in days), strict=True)
    return "month" if all(firsts) or all(lasts) else "week" if len(set(weekdays)) == 1 else "day"


def shared_steps(own: Calendar, others: Sequence[Calendar]) -> dict[str, str]:
    """The step of each of a table's targets. All the tables that forecast a target count its horizons alike."""
    every = [own, *others]
    shown = {target: step for each in reversed(every) for target, step in each.steps.items()}
    return {
        target: shown.get(target) or step_of_ends([day for each in every for day in each.ends.get(target, ())])
        for target in own.ends
    }
