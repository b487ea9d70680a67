"""When a hubverse hub's forecasts are due, from each round's `submissions_due`."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta

from hubeval.schema.columns import column_name
from hubeval.schema.rounds import Round, SubmissionWindow
from hubeval.schema.targets import USUAL_ROUND
from hubeval.sources.layouts.hubverse.tasks import ModelTask

# A window that stays open for longer after the round's date lets late files in, and is no deadline.
MOST_DAYS_AFTER = 6


def round_of(name: str, tasks: Sequence[ModelTask], date_columns: Sequence[str], lags: Mapping[str, int]) -> Round:
    """The round of this name, which has these model tasks."""
    window = _window(name, tasks)
    days = (_day_in(column, name, tasks) for column in date_columns)
    day = next(filter(None, days), None) or _as_day(name)
    if not day:
        return Round(name, window=window)
    return replace(Round.on(day, lags), id=name, window=window)


def _window(name: str, tasks: Sequence[ModelTask]) -> SubmissionWindow | None:
    due = tasks[0].due
    try:
        if not due.get("relative_to"):
            return SubmissionWindow(date.fromisoformat(due["start"]), date.fromisoformat(due["end"]))
        anchor = _day_in(column_name(due["relative_to"]), name, tasks)
        if not anchor:
            return None
        return SubmissionWindow(anchor + timedelta(int(due["start"])), anchor + timedelta(int(due["end"])))
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
        return None


def _day_in(column: str, name: str, tasks: Sequence[ModelTask]) -> date | None:
    """The one date that a column has in the round of this name."""
    if column == tasks[0].round_column:
        return _as_day(name)
    days = {_as_day(text) for task in tasks for text in task.values.get(column, ())} - {None}
    return days.pop() if len(days) == 1 else None


def _as_day(text: str) -> date | None:
    try:
        return date.fromisoformat(text)
    except ValueError:
        return None


def lags(tasks: Sequence[ModelTask], date_column: str) -> dict[str, int]:
    """The days from the deadline to the round's date: the usual number, and by date those of the other rounds."""
    by_date: dict[str, int] = {}
    for task in tasks:
        dates = task.values.get(date_column, [])
        for day in dates:
            lag = _lag(task, date_column, day, alone=len(dates) == 1)
            if day != "NA" and lag is not None:
                by_date[day] = lag
    if not by_date:
        return {}
    [(usual, _)] = Counter(by_date.values()).most_common(1)
    return {USUAL_ROUND: usual} | {day: lag for day, lag in sorted(by_date.items()) if lag != usual}


def _lag(task: ModelTask, date_column: str, day: str, alone: bool) -> int | None:
    """None where the window says nothing of this date. A fixed window can be the deadline of one date only."""
    try:
        end = task.due["end"]
        anchor = column_name(task.due.get("relative_to") or "")
        if anchor == date_column:
            lag = -int(end)
        elif not alone:
            return None
        elif anchor:
            (origin,) = task.values[anchor]
            lag = (date.fromisoformat(day) - date.fromisoformat(origin)).days - int(end)
        else:
            lag = (date.fromisoformat(day) - date.fromisoformat(end)).days
    except (LookupError, TypeError, ValueError, AttributeError):
        return None
    return lag if lag >= -MOST_DAYS_AFTER else None
