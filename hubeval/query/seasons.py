"""The season of each round, judged from when the hub's models submit."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from statistics import median

import polars as pl

from hubeval.compare.timeline import date_column
from hubeval.store.store import Store
from hubeval.store.tables import distinct_rows
from hubeval.truth.stored import observations

YEAR = timedelta(365)
# A longer gap between rounds is an off-season.
LONG_GAP = timedelta(weeks=12)
# So is a gap longer than this, if it comes again in another year.
SHORT_GAP = timedelta(weeks=8)
# An off-season is also this many times the usual time between rounds.
FEWEST_SPACINGS = 3.5
# Fewer rounds than this in a row are a sample, and no season.
FEWEST_ROUNDS = 5

# The month and the day on which a year of seasons starts.
Start = tuple[int, int]
JANUARY = (1, 1)
AUGUST = (8, 1)


@dataclass(frozen=True)
class Seasons:
    # Each round's season, such as 2024/25 or 2024. The names sort in the order of time.
    labels: dict[date, str]
    # Whether the rounds come in runs, with off-seasons between them.
    apart: bool


def seasons(store: Store) -> Seasons:
    """Only ingested models have a say. Forecasts with no forecast date are dated by their target."""
    dated = date_column(store.unit)
    if not dated:
        return Seasons({}, apart=False)
    parts = store.ingested_parts or store.parts
    week = pl.col(dated).dt.truncate("1w")
    submitted = distinct_rows(store, parts, [dated, "model"]).drop_nulls()
    models = dict(submitted.select(dated, pl.col("model").n_unique().over(week)).unique().iter_rows())
    return seasons_of(models, lambda: JANUARY if _peaks_in_midyear(observations(store)) else AUGUST)


def seasons_of(models: Mapping[date, int], usual_start: Callable[[], Start] = lambda: AUGUST) -> Seasons:
    """From the number of models in each round. `usual_start` cuts the years of a hub with no off-season."""
    if not models:
        return Seasons({}, apart=False)
    runs = _runs(_busy_rounds(models))
    days = sorted(models)
    if _are_seasons(runs):
        named = _name_runs(runs)
        busy = sorted(named)
        return Seasons({day: named[_nearest(day, busy)] for day in days}, apart=True)
    if len(runs) == 1 and _is_short(days):
        most = max(models.values())
        season = _name_alone([day for day in days if 3 * models[day] > most])
        return Seasons(dict.fromkeys(days, season), apart=False)
    start = usual_start()
    return Seasons({day: _name(_year(day, start), start != JANUARY) for day in days}, apart=False)


def _nearest(day: date, days: Sequence[date]) -> date:
    at = bisect_left(days, day)
    return min(days[max(at - 1, 0) : at + 1], key=lambda other: abs(other - day))


def _busy_rounds(models: Mapping[date, int]) -> list[date]:
    """Without the rounds that one model, or a few, sent between two times of many more."""
    days = sorted(models)
    counts = [models[day] for day in days]
    busy = []
    for at, day in enumerate(days):
        year_before = counts[bisect_left(days, day - YEAR) : at + 1]
        year_after = counts[at : bisect_right(days, day + YEAR)]
        around = min(max(year_before), max(year_after))
        if around == 1 or counts[at] > max(1, around / 3):
            busy.append(day)
    return busy


def _runs(days: Sequence[date]) -> list[list[date]]:
    """The rounds, split at each off-season."""
    steps = list(pairwise(days))
    usual_spacing = median([(end - start).days for start, end in steps] or [0])
    shortest_gap = max(SHORT_GAP, timedelta(FEWEST_SPACINGS * usual_spacing))
    gaps = [(start, end) for start, end in steps if end - start > shortest_gap]

    def recurs(start: date, end: date) -> bool:
        """Whether the gap overlaps one of a year earlier or later."""
        return any(first + shift < end and start < last + shift for first, last in gaps for shift in (YEAR, -YEAR))

    firsts = {days[0], *(end for start, end in gaps if end - start > LONG_GAP or recurs(start, end))}
    runs: list[list[date]] = []
    for day in days:
        if day in firsts:
            runs.append([])
        runs[-1].append(day)
    return runs


def _is_short(run: Sequence[date]) -> bool:
    return run[-1] - run[0] < YEAR


def _are_seasons(runs: Sequence[Sequence[date]]) -> bool:
    """Most runs last less than a year, and most rounds are in a run that is more than a sample."""
    weeks = [len({day.isocalendar()[:2] for day in run}) for run in runs]
    in_full_runs = sum(n for n in weeks if n >= FEWEST_ROUNDS)
    return len(runs) > 1 and 2 * sum(map(_is_short, runs)) > len(runs) and 2 * in_full_runs > sum(weeks)


def _name_runs(runs: Sequence[Sequence[date]]) -> dict[date, str]:
    """A year has one season. Runs in the same year are joined, and only a run of more than a year is cut."""
    start = _quietest_day(runs)
    years: dict[int, list[date]] = {}
    for run in runs:
        for day in run:
            dated_by = _middle(run) if _is_short(run) else day
            years.setdefault(_year(dated_by, start), []).append(day)
    calendar_year = {year: _middle(days).year for year, days in years.items()}
    start_month, _ = start
    within_years = start_month in (12, 1, 2) or all(days[0].year == days[-1].year for days in years.values())
    if within_years and len(set(calendar_year.values())) == len(years):
        names = {year: _name(calendar_year[year], two_years=False) for year in years}
    else:
        names = {year: _name(year, two_years=True) for year in years}
    return {day: names[year] for year, days in years.items() for day in days}


def _quietest_day(runs: Sequence[Sequence[date]]) -> Start:
    """The day of the year that the fewest runs cover, and of those the farthest from any run's first or last round."""
    spans = [(run[0].timetuple().tm_yday, (run[-1] - run[0]).days) for run in runs]
    ends = [end for first, length in spans for end in (first, first + length)]

    def activity(day: int) -> tuple[int, int]:
        distance = min(min((day - end) % 365, (end - day) % 365) for end in ends)
        return sum((day - first) % 365 <= length for first, length in spans), -distance

    quietest = date(2001, 1, 1) + timedelta(min(range(1, 366), key=activity) - 1)
    return quietest.month, quietest.day


def _name_alone(run: Sequence[date]) -> str:
    """A run that starts in September or later is named for the winter, so that its name stays when the year ends."""
    return _name(run[0].year, run[0].year != run[-1].year or run[0].month >= 9)


def _middle(days: Sequence[date]) -> date:
    return days[0] + (days[-1] - days[0]) / 2


def _year(day: date, start: Start) -> int:
    return day.year - ((day.month, day.day) < start)


def _name(year: int, two_years: bool) -> str:
    return f"{year}/{(year + 1) % 100:02}" if two_years else str(year)


def _peaks_in_midyear(observed: pl.DataFrame) -> bool:
    """Whether most series are twice as high in July and August as in December and January, as in a southern winter."""
    month = pl.col("target_end_date").dt.month()
    midyear = pl.col("observed").filter(month.is_in([7, 8])).median()
    new_year = pl.col("observed").filter(month.is_in([12, 1])).median()
    higher = observed.group_by("target_type", "location").agg(higher=midyear > 2 * new_year)["higher"].drop_nulls()
    return 2 * higher.sum() > len(higher)
