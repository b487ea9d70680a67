"""Axes of dates."""

import math
from datetime import date, timedelta

from hubeval.plots.charts.figure import Chart

_MILLISECONDS_A_DAY = 86_400_000
_FULL_DATE = "%-d %b %Y"
_MONTH_STEPS = (1, 2, 3, 6, 12, 24, 60, 120)


def date_ticks(first: date, last: date, width: float) -> tuple[list[date], str]:
    """The dates to label, and their format. They start months or, in a short span, are whole weeks apart."""
    n_days = (last - first).days
    if n_days < 62:
        most_ticks = max(2, int(width // 85))
        step = 1 if n_days < most_ticks else 7 * math.ceil((n_days + 1) / 7 / most_ticks)
        return [first + timedelta(day) for day in range(0, n_days + 1, step)], _FULL_DATE
    step = _months_between_ticks(month_width=30.4 * width / n_days)
    starts = (date(year, month, 1) for year in range(first.year, last.year + 1) for month in range(1, 13))
    ticks = [day for day in starts if first <= day <= last and (12 * day.year + day.month - 1) % step == 0]
    if len(ticks) < 2:
        return [first, last], _FULL_DATE
    return ticks, "%b %Y" if step < 12 else "%Y"


def _months_between_ticks(month_width: float) -> int:
    for step in _MONTH_STEPS:
        label_width = 56 if step < 12 else 36
        if step * month_width >= label_width:
            return step
    return _MONTH_STEPS[-1]


def date_axis(field: str, first: date, last: date, width: int) -> Chart:
    ticks, date_format = date_ticks(first, last, width)
    margin_days = 0.015 * (last - first).days or 7
    margin = round(_MILLISECONDS_A_DAY * margin_days)
    scale = {"type": "utc", "domain": [_milliseconds(first) - margin, _milliseconds(last) + margin]}
    axis = {"title": None, "format": date_format, "values": list(map(_milliseconds, ticks)), "tickCount": 30}
    return {"field": field, "type": "temporal", "scale": scale, "axis": axis | {"grid": False, "labelFlush": 20}}


def _milliseconds(day: date) -> int:
    return (day - date(1970, 1, 1)).days * _MILLISECONDS_A_DAY
