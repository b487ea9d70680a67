"""When a hubverse hub's forecasts are due, from each round's `submissions_due`."""

from collections import Counter
from collections.abc import Sequence
from datetime import date

from hubeval.schema.columns import column_name
from hubeval.schema.targets import USUAL_ROUND
from hubeval.sources.layouts.hubverse.tasks import ModelTask

# A window that stays open for longer after the round's date lets late files in, and is no deadline.
MOST_DAYS_AFTER = 6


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
