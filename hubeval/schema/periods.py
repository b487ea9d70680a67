"""Weeks and months: the days on which they end, and what some end dates show of their length."""

import re
from collections.abc import Collection, Iterable, Sequence
from datetime import date, timedelta

from hubeval.schema.dates import month_number
from hubeval.schema.targets import Calendar

MMWR, ISO, MONTH = "MMWR weeks", "ISO weeks", "months"
STEPS = {MMWR: "week", ISO: "week", MONTH: "month"}
# Columns of weeks or months, with the calendar that their name shows.
PERIOD_COLUMNS = {
    **dict.fromkeys(("epiweek", "epi_week", "mmwr_week", "mmwrweek"), MMWR),
    **dict.fromkeys(("isoweek", "iso_week"), ISO),
    **dict.fromkeys(("week", "yearweek", "year_week"), ""),
    **dict.fromkeys(("month", "yearmonth", "year_month"), MONTH),
}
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
    named = _NAMED.fullmatch(text)
    if named and bool(named[1]) != bool(named[3]):  # The year stands either before the month or after it.
        return _end_of(int(named[1] or named[3]), month_number(named[2]), MONTH)
    numbered = _NUMBERED.fullmatch(text) or _WEEK_FIRST.fullmatch(text)
    if not numbered or (not numbered["mark"] and len(text) != 6):
        return None
    marked = _MARKS.get(numbered["mark"].strip("-_/. "))
    # A plain W also marks MMWR weeks, where these are asked for.
    if marked and (marked, calendar) != (ISO, MMWR):
        calendar = marked
    if not calendar and numbered["mark"] in ("-", "/"):
        calendar = usual
    return _end_of(int(numbered["year"]), int(numbered["number"]), calendar) if calendar else None


def _end_of(year: int, number: int, calendar: str) -> tuple[date, str] | None:
    """None if the year has no such week or month."""
    try:
        if calendar == MONTH:
            next_month = (date(year, number, 1) + timedelta(31)).replace(day=1)
            return next_month - timedelta(1), calendar
        if calendar == MMWR:
            return mmwr_week_end(year, number), calendar
        return date.fromisocalendar(year, number, 7), calendar
    except ValueError:
        return None


def _is_last_of_month(day: date) -> bool:
    return (day + timedelta(1)).day == 1


def telling_dates(days: Iterable[date]) -> list[str]:
    """A few of these end dates, as text, from which `step_of_ends` learns as much as from all."""
    alike: dict[tuple[int, bool, bool], list[str]] = {}
    for day in sorted(set(days)):
        place = (day.weekday(), day.day == 1, _is_last_of_month(day))
        alike.setdefault(place, []).append(day.isoformat())
    return sorted(day for group in alike.values() for day in group[:2])


def step_of_ends(days: Collection[str]) -> str:
    """Month if they all start or all end one, week if they are all on one weekday, and else day."""
    if len(set(days)) < 2:
        return "day"
    ends = [date.fromisoformat(day) for day in days]
    if all(end.day == 1 for end in ends) or all(map(_is_last_of_month, ends)):
        return "month"
    if len({end.weekday() for end in ends}) == 1:
        return "week"
    return "day"


def shared_steps(table: Calendar, others: Sequence[Calendar]) -> dict[str, str]:
    """The step of each of a table's targets. All the tables that forecast a target count its horizons alike."""
    calendars = [table, *others]
    known = {target: step for calendar in reversed(calendars) for target, step in calendar.steps.items()}
    steps = {}
    for target in table.ends:
        ends = [day for calendar in calendars for day in calendar.ends.get(target, ())]
        steps[target] = known.get(target) or step_of_ends(ends)
    return steps
