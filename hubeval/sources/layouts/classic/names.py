"""How a classic hub writes its targets, and what hubeval calls them. Tables and truth files may write them so too."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta

from hubeval.sources.truth.snapshot_dates import without_dates

TARGET = re.compile(r"([+-]?\d{1,4})\s+(wk|day)\s+ahead\s+(inc|cum)\s+(.+)", re.IGNORECASE)
_TRUTH = re.compile(r"truth(?:_(?P<source>.+?))?-(?P<kind>Incident|Cumulative)(?P<what>[ _].+)", re.IGNORECASE)
# What follows the outcome after an underscore is a place or a date.
_OUTCOME = re.compile(r" ([^_]+)|_(cases|deaths|hospitalizations)(?=_)|_(.+)", re.IGNORECASE)
# At the end of a name, these tell an edition of a file from the file: `Cases (1)`, `Cases-v2`, `Cases - Copy`.
_EDITION = re.compile(
    r"[-_. ]+(?:\(\d+\)|(?:v|rev|version|q|e?w|wk|kw|week)[-_ ]?\d+|copy(?: \d+)?|old|new|bak|backup|final|latest"
    r"|revised|corrected|updated?)$|(?<=cases)[-. ]+\d+$|(?<=deaths)[-. ]+\d+$|(?<=hospitalizations)[-. ]+\d+$",
    re.IGNORECASE,
)
_OUTCOMES = {"case": "Cases", "death": "Deaths", "hosp": "Hospitalizations", "flu hosp": "Hospitalizations"}


def target_type(outcome: str, cumulative: bool, daily: bool) -> str:
    """`Deaths` for weekly incident deaths; else `Cumulative Deaths`, `Daily Deaths` or `Daily Cumulative Deaths`."""
    name = _OUTCOMES.get(outcome.lower(), outcome.title())
    if cumulative:
        name = f"Cumulative {name}"
    if daily:
        name = f"Daily {name}"
    return name


@dataclass(frozen=True)
class TruthName:
    source: str | None
    target: str


def without_edition(stem: str) -> str:
    while mark := _EDITION.search(stem):
        stem = stem[: mark.start()]
    return stem


def truth_name(stem: str) -> TruthName | None:
    """What a name such as `truth_JHU-Incident Deaths_Poland` says."""
    start, *rest = re.split("(?=-Incident|-Cumulative)", stem, maxsplit=1, flags=re.IGNORECASE)
    # A date ends the outcome, whatever follows it. So does a year, or any longer number.
    end = re.sub(r"[-. ]+(?=\d{4})", "_", without_edition(without_dates(rest[0], "_"))) if rest else ""
    match = _TRUTH.fullmatch(f"{without_dates(start)}-{end}")
    if not match:
        return None
    outcome = _OUTCOME.match(match["what"])
    if not outcome:
        return None
    target = target_type(outcome[outcome.lastindex or 0], match["kind"].lower() == "cumulative", daily=False)
    return TruthName(match["source"], target)


def next_monday(day: date) -> date:
    """On or after the day."""
    return day + timedelta(-day.weekday() % 7)


def has_daily_rounds(sent: Iterable[tuple[str, date]]) -> bool:
    """Whether most submissions, given by model and day, are in weeks in which the model submitted on several days.

    A weekly hub's teams may send on Sunday and again on Monday, or once more a day late.
    """
    days = set(sent)
    weeks = Counter((model, next_monday(day)) for model, day in days)
    midweek = Counter((model, next_monday(day)) for model, day in days if 0 < day.weekday() < 6)
    in_busy_weeks = sum(n_days for week, n_days in weeks.items() if n_days > 2 or midweek[week] > 1)
    return 2 * in_busy_weeks > len(days)


def variable_names(variables: Iterable[str | None]) -> dict[str, str]:
    """The target types of those target variables that are written like `inc death`."""
    names = (name for name in variables if name and name.startswith(("inc ", "cum ")))
    return {name: target_type(name[4:], name.startswith("cum "), daily=False) for name in names}
