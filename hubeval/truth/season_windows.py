"""Which season a round's forecasts are for, where they have no end date to say so."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from statistics import median

from hubeval.schema.targets import Peak

# A round may come so long before its season's window, or after it.
EARLIEST = timedelta(weeks=16)
LATEST = timedelta(weeks=4)
# Rounds with no longer gap than this are of one season, unless they last longer than any season.
LONG_GAP = timedelta(weeks=12)
LONGEST_SEASON = timedelta(days=300)
YEAR = timedelta(weeks=52)
# The rounds may stop so long before the peak.
FURTHEST_PEAK = timedelta(weeks=24)
APRIL = 4
AUGUST = 8

_SEASON_NAME = re.compile(r"\D*(\d{4}|\d\d)(?:\s*(?:[-/_\u2013\u2014.\s]|to)\s*(\d{4}|\d\d))?\D*")


@dataclass(frozen=True, order=True)
class Window:
    """The days of a season, the first and the last included."""

    first: date
    last: date

    @property
    def name(self) -> str:
        return str(self.first.year) if self.is_within_a_year else _winter_name(self.first.year)

    @property
    def is_within_a_year(self) -> bool:
        return self.first.year == self.last.year

    @property
    def begins_in_autumn(self) -> bool:
        return self.first.month >= AUGUST

    @property
    def middle(self) -> date:
        return self.first + (self.last - self.first) / 2

    def distance(self, day: date) -> timedelta:
        return max(self.first - day, day - self.last, timedelta())

    def holds(self, day: date) -> bool:
        return self.first <= day <= self.last

    def may_peak_on(self, day: date) -> bool:
        """A peak long before the first round, or past the summer after the last, is another season's."""
        if day > self.last and _winter(day) == _winter(self.last):
            return self.distance(day) <= FURTHEST_PEAK
        return self.distance(day) <= LONG_GAP

    def __str__(self) -> str:
        return f"{self.first} to {self.last}"


def declared_windows(peak: Peak) -> list[Window]:
    return sorted(Window(*map(date.fromisoformat, days)) for days in peak.windows)


def window_of_round(day: date, windows: Sequence[Window], week_forecast: date | None = None) -> Window | None:
    """The declared window that a round is for. The weeks that it gives probabilities to decide, if it names any."""
    if week_forecast:
        named = [window for window in windows if window.holds(week_forecast)]
        if named or all(window.distance(week_forecast) > EARLIEST for window in windows):
            return next(iter(named), None)
    # A round within the same weeks of the year before is of that year's season.
    near = [
        window
        for window in windows
        if window.holds(day) or (window.first - EARLIEST <= day <= window.last + LATEST and day > window.last - YEAR)
    ]
    return min(reversed(near), key=lambda window: window.distance(day), default=None)


def windows_of_rounds(rounds: Sequence[date]) -> dict[date, Window]:
    """Where none is declared, a round's window runs from the first to the last round of its season."""
    windows: dict[date, Window] = {}
    for run in _runs(sorted(rounds)):
        seasons: dict[int, list[date]] = {}
        for day in run:
            year = _winter(day) if run[-1] - run[0] > LONGEST_SEASON else 0
            seasons.setdefault(year, []).append(day)
        for days in seasons.values():
            windows |= dict.fromkeys(days, Window(days[0], days[-1]))
    return windows


def august_cuts(rounds: Sequence[date]) -> list[date]:
    """The rounds with which `windows_of_rounds` begins a season although no off-season comes before."""
    windows = windows_of_rounds(rounds)
    return [end for run in _runs(sorted(rounds)) for start, end in pairwise(run) if windows[start] != windows[end]]


def may_be_one_season(rounds: Sequence[date]) -> bool:
    """Whether they last less than a year, without an off-season."""
    return len(_runs(sorted(rounds))) == 1 and max(rounds) - min(rounds) < YEAR


def _runs(days: Sequence[date]) -> list[list[date]]:
    """The rounds, split at each long gap that is unusual for them, or that spans the northern summer."""
    usual_gap = timedelta(median([(end - start).days for start, end in pairwise(days)] or [0]))
    runs = [list(days[:1])] if days else []
    for start, end in pairwise(days):
        gap = end - start
        is_unusual = gap > min(3 * usual_gap, YEAR / 2)
        if gap > LONG_GAP and (is_unusual or _winter(start) != _winter(end)):
            runs.append([])
        runs[-1].append(end)
    return runs


def season_named(text: str) -> Window | None:
    """`2024/25`, `2024-2025` and `24/25` run from August to July, and `2024` is that year. None for any other text."""
    match = _SEASON_NAME.fullmatch(text)
    if not match:
        return None
    first, second = match.groups()
    if second is None:
        year = int(first)
        return Window(date(year, 1, 1), date(year, 12, 31)) if 1900 <= year <= 2200 else None
    year = int(first) if len(first) == 4 else 2000 + int(first)
    if not 1900 <= year <= 2200 or not str(year + 1).endswith(second):
        return None
    return Window(date(year, AUGUST, 1), date(year + 1, AUGUST - 1, 31))


def may_name(season: Window, rounds: Window) -> bool:
    """Whether some hub would give these rounds the name of that season."""
    if season.first <= rounds.last and rounds.first <= season.last:
        return True
    if not season.is_within_a_year:
        # A season such as 2024/25 may begin in the spring.
        return rounds.first < season.first <= rounds.first + EARLIEST
    winter = _winter(rounds.first)
    is_of_a_winter = rounds.begins_in_autumn or (rounds.first.month < APRIL and _winter(rounds.last) == winter)
    return is_of_a_winter and season.first.year in (winter, winter + 1)


def usual_spelling(text: str) -> str:
    season = season_named(text)
    return season.name if season else text


def distinct_names(windows: Sequence[Window]) -> Mapping[Window, str]:
    """Two windows of one year go by their dates."""
    names = [window.name for window in set(windows)]
    return {window: window.name if names.count(window.name) == 1 else str(window) for window in windows}


def _winter(day: date) -> int:
    """The year in which the northern season of that day begins."""
    return day.year - (day.month < AUGUST)


def _winter_name(year: int) -> str:
    return f"{year}/{(year + 1) % 100:02}"
