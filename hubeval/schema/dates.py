"""Dates as people write them."""

import re
from datetime import date, time, timedelta

MONTHS = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
]
_TIME = re.compile(r"[T ,]+(\d{1,2}):(\d\d)(?::(\d\d)(?:\.\d+)?)?\s*([ap]m)?\s*(z|utc|gmt|[+-]\d\d(:?\d\d)?)?$", re.I)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]*\s+")
_SERIAL_ZERO = date(1899, 12, 30)
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
ORDERS = ("dmy", "mdy", "ymd")


def readings(text: str) -> dict[str, date]:
    """For each order of day, month and year in which the text is a valid date, that date."""
    text = _WEEKDAY.sub("", _TIME.sub("", text.strip()).lower())
    if re.fullmatch(r"[3-5]\d{4}(\.0+)?", text):  # A spreadsheet's count of days, from 1982 to 2064.
        return dict.fromkeys(ORDERS, _SERIAL_ZERO + timedelta(int(text[:5])))
    if re.fullmatch(r"\d{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    parts = re.split(r"[-/., ]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text).rstrip("."))
    if len(parts) != 3:
        return {}
    months = {place: number for place, part in enumerate(parts) if (number := month_number(part))}
    if 0 in months:
        certain = "mdy"
    elif len(parts[0]) == 4:
        certain = "ymd"
    elif months:
        certain = "dmy"
    else:
        days = {order: _date(parts, order) for order in ORDERS}
        return {order: day for order, day in days.items() if day}
    day = _date([str(months.get(place, part)) for place, part in enumerate(parts)], certain)
    return dict.fromkeys(ORDERS, day) if day else {}


def month_number(word: str) -> int:
    """9 for `september`, `sept` or `sep`. 0 for a word that names no month."""
    if len(word) < 3:
        return 0
    return next((number for number, name in enumerate(MONTHS, 1) if name.startswith(word)), 0)


def time_of_day(text: str) -> time:
    """Midnight, where a date comes with none."""
    match = _TIME.search(text.strip())
    if not match:
        return time()
    hour = int(match[1])
    half_of_day = (match[4] or "").lower()
    if half_of_day == "am":
        hour = hour % 12
    elif half_of_day == "pm":
        hour = hour % 12 + 12
    return time(hour % 24, int(match[2]) % 60, int(match[3] or 0) % 60)


def seconds_into_day(text: str) -> float | None:
    """From midnight of the day that is written, in UTC if a zone is given. None where a date comes with no time."""
    match = _TIME.search(text.strip())
    if not match:
        return None
    clock = time_of_day(text)
    seconds = 3600 * clock.hour + 60 * clock.minute + clock.second
    fraction = re.search(r"\.\d+", match[0])
    zone = re.fullmatch(r"([+-])(\d\d):?(\d\d)?", match[5] or "")
    if zone:
        offset = 3600 * int(zone[2]) + 60 * int(zone[3] or 0)
        seconds += offset if zone[1] == "-" else -offset
    return seconds + (float(fraction[0]) if fraction else 0.0)


def _date(parts: list[str], order: str) -> date | None:
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    if len(year) not in (2, 4) or not all(part.isascii() and part.isdigit() and len(part) < 5 for part in parts):
        return None
    century = 0
    if len(year) == 2:
        century = 2000 if int(year) < 69 else 1900
    try:
        return date(century + int(year), int(month), int(day))
    except ValueError:
        return None
