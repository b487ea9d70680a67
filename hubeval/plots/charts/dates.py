"""Axes of dates."""

import math
from datetime import date, timedelta

from hubeval.plots.charts.figure import Chart

_DAY = 86_400_000


def date_ticks(first: date, last: date, width: float) -> tuple[list[date], str]:
    """The start of some months, or in a short span, whole weeks from the first date; and how to write them."""
    days = (last - first).days
    if days < 62:
        most = max(2, int(width // 85))
        step = 1 if days < most else 7 * math.ceil((days + 1) / 7 / most)
        return [first + timedelta(day) for day in range(0, days + 1, step)], "%-d %b %Y"
    per_month = 30.4 * width / days
    step = next((n for n in (1, 2, 3, 6, 12, 24, 60) if n * per_month >= (56 if n < 12 else 36)), 120)
    starts = (date(year, month, 1) for year in range(first.year, last.year + 1) for month in range(1, 13))
    ticks = [day for day in starts if first <= day <= last and (12 * day.year + day.month - 1) % step == 0]
    return (ticks, "%b %Y" if step < 12 else "%Y") if len(ticks) > 1 else ([first, last], "%-d %b %Y")


def date_axis(field: str, first: date, last: date, width: int) -> Chart:
    ticks, form = date_ticks(first, last, width)
    margin = round(_DAY * (0.015 * (last - first).days or 7))
    scale = {"type": "utc", "domain": [_milliseconds(first) - margin, _milliseconds(last) + margin]}
    axis = {"title": None, "format": form, "values": list(map(_milliseconds, ticks)), "tickCount": 30}
    return {"field": field, "type": "temporal", "scale": scale, "axis": axis | {"grid": False, "labelFlush": 20}}


def _milliseconds(day: date) -> int:
    return (day - date(1970, 1, 1)).days * _DAY
