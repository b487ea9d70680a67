"""The dates in the names of files and folders, however they are written."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, timedelta

_MONTHS = "jan(?:uary)? feb(?:ruary)? mar(?:ch)? apr(?:il)? may june? july? aug(?:ust)? sep(?:t|tember)? oct(?:ober)?"
_MONTHS += " nov(?:ember)? dec(?:ember)?"
_Y = r"(?P<y>(?:19|20)\d\d)"
_M = r"(?P<m>0?[1-9]|1[0-2])"
_D = r"(?P<d>[0-3]?\d)"
_NAMED = rf"(?<![a-z])(?P<m>{_MONTHS.replace(' ', '|')})(?![a-z])"
_TIME = r"T\d\d(?:[-_:]?\d\d){1,2}Z?|[-_ ][0-2]\d(?:[0-5]\d[0-5]\d|[-:][0-5]\d[-:][0-5]\d)|[0-2]\d(?:[0-5]\d){1,2}"
# After a date, these say which issue of that day a file is.
_ISSUE = r"[-_. ]*(?:(?:v|rev|version)[-_]?\d{1,2}|\(\d\)|(?P<later>final|revised|corrected|updated?))(?![a-z])"


def _forms(*forms: str) -> list[str]:
    """Each is compiled when it is first used. Compiling all would cost every command that opens a hub 50 ms."""
    return [rf"(?i)[-_. ]*(?<!\d){form}(?:{_TIME})?(?!\d)(?:{_ISSUE})?(?!\d)" for form in forms]


_DAYS = _forms(
    rf"{_Y}[-_./]?(?P<m>0[1-9]|1[0-2])[-_./]?(?P<d>[0-3]\d)",
    rf"{_Y}(?P<gap>[-_./]){_M}(?P=gap){_D}",
    rf"{_D}(?:st|nd|rd|th)?[-_. ]?{_NAMED}[-_. ]?{_Y}",
    rf"{_NAMED}[-_. ]?{_D}(?:st|nd|rd|th)?[-_., ]+{_Y}",
    rf"{_Y}[-_. ]?{_NAMED}[-_. ]?{_D}",
)
# The day may come before the month, or after it.
_EITHER_WAY = _forms(rf"(?P<a>\d\d?)(?P<gap>[-_. ])(?P<b>\d\d?)(?P=gap){_Y}", rf"(?P<a>[0-3]\d)(?P<b>[0-3]\d){_Y}")
_PERIODS = _forms(
    rf"{_Y}[-_. ]?(?:e?w|wk|kw|week)[-_]?(?P<week>[0-5]?\d)",
    rf"(?<![a-z])(?:e?w|wk|kw|week)[-_]?(?P<week>[0-5]?\d)[-_. ]{_Y}",
    rf"{_Y}[-_.](?P<m>0[1-9]|1[0-2])(?![-_.]\d)",
    rf"{_NAMED}[-_. ]?{_Y}",
    rf"{_Y}[-_. ]?{_NAMED}",
)
_WITHOUT_CENTURY = _forms(
    r"\d\d?(?P<gap>[-_.])\d\d?(?P=gap)\d\d", r"[0-3]\d[0-3]\d[0-3]\d", rf"\d\d?[-_. ]?{_NAMED}[-_. ]?\d\d"
)
_WITHOUT_YEAR = _forms(r"(?<![a-z])(?:e?w|wk|kw|week)[-_ ]?[0-5]\d")

# The `day` of a name that does not even tell whether it is older than another.
UNORDERED = date.min
# Why a name does not tell its day.
TWO_WAYS = "ambiguous"
NO_DAY = "period"
REVISED = "revision"


@dataclass(frozen=True)
class Stamp:
    day: date
    # Why the name does not tell the day. Its `day` then serves only to put it in order.
    problem: str = ""


def without_dates(text: str, mark: str = "") -> str:
    """The text with `mark` for each date. Only its clearest form of date counts, and slashes are kept."""
    for forms in (_DAYS, _EITHER_WAY, _PERIODS, _WITHOUT_CENTURY, _WITHOUT_YEAR):
        if _has_digit(text) and any(re.search(form, text) for form in forms):
            for form in forms:
                text = re.sub(form, lambda match: mark + "/" * match[0].count("/"), text)
            break
    return text.strip("-_. ")


def day_in(path: str) -> date | None:
    """The last date in the file's name, or else in its folders', of those whose form can be read in only one way."""
    days = (_day(match["y"], match["m"], match["d"]) for match in _matches(_DAYS, path))
    return next(filter(None, days), None)


def stamps(paths: Iterable[str]) -> dict[str, Stamp]:
    """Of those files of one series that have a date."""
    by_path: dict[str, Stamp] = {}
    either_way: dict[str, re.Match[str]] = {}
    for path in paths:
        if day := day_in(path):
            by_path[path] = Stamp(day)
        elif _matches(_DAYS, path):
            continue  # No such day exists.
        elif matches := _matches(_EITHER_WAY, path):
            either_way[path] = matches[0]
        elif matches := _matches(_PERIODS, path):
            by_path[path] = Stamp(_start_of_period(matches[0]), NO_DAY)
        elif _matches(_WITHOUT_CENTURY, path):
            by_path[path] = Stamp(UNORDERED, TWO_WAYS)
        elif _matches(_WITHOUT_YEAR, path):
            by_path[path] = Stamp(UNORDERED, NO_DAY)
    by_path |= _read_alike(either_way)
    for path, stamp in by_path.items():
        if not stamp.problem and any(match["later"] for match in _matches([*_DAYS, *_EITHER_WAY], path)):
            by_path[path] = Stamp(stamp.day, REVISED)
    return by_path


def _start_of_period(match: re.Match[str]) -> date:
    """Near enough to put weeks or months in order."""
    parts = match.groupdict()
    start = _day(parts["y"], parts.get("m", "1"), "1") or UNORDERED
    return start + timedelta(weeks=int(parts.get("week", 0)))


def _read_alike(matches: Mapping[str, re.Match[str]]) -> dict[str, Stamp]:
    """Dates whose day may come before or after the month. One such as 15-01-2024 shows how all are to be read."""
    day_first = {path: _day(match["y"], match["b"], match["a"]) for path, match in matches.items()}
    month_first = {path: _day(match["y"], match["a"], match["b"]) for path, match in matches.items()}
    readable = [path for path in matches if day_first[path] or month_first[path]]
    orders = [days for days in (day_first, month_first) if all(days[path] for path in readable)]
    by_path = {}
    for path in matches:
        possible = set(filter(None, (days[path] for days in orders or (day_first, month_first))))
        by_path[path] = Stamp(possible.pop()) if len(possible) == 1 else Stamp(UNORDERED, TWO_WAYS)
    return by_path


def _matches(forms: Iterable[str], path: str) -> list[re.Match[str]]:
    """The last comes first. A folder `column=value` is data, and no date."""
    named = "/".join(step for step in path.split("/") if "=" not in step)
    if not _has_digit(named):
        return []
    return sorted((match for form in forms for match in re.finditer(form, named)), key=lambda match: -match.end())


def _has_digit(text: str) -> bool:
    """Every form of date has one."""
    return bool(re.search(r"\d", text))


def _day(year: str, month: str, day: str) -> date | None:
    number = int(month) if month.isdigit() else [name[:3] for name in _MONTHS.split()].index(month[:3].casefold()) + 1
    try:
        return date(int(year), number, int(day))
    except ValueError:
        return None
