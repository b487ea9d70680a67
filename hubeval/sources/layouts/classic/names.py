"""How a classic hub writes its targets, and what hubeval calls them. Tables and truth files may write them so too."""

import re
from collections.abc import Iterable

TARGET = re.compile(r"([+-]?\d{1,4})\s+(wk|day)\s+ahead\s+(inc|cum)\s+(.+)", re.IGNORECASE)
CLASSIC_TRUTH = re.compile(r"truth(?:_(?P<source>.+?))?-(?P<kind>Incident|Cumulative)[ _](?P<what>.+)", re.IGNORECASE)
_OUTCOMES = {"case": "Cases", "death": "Deaths", "hosp": "Hospitalizations", "flu hosp": "Hospitalizations"}


def target_type(outcome: str, cumulative: bool, daily: bool) -> str:
    """`Deaths` for weekly incident deaths; else `Cumulative Deaths`, `Daily Deaths` or `Daily Cumulative Deaths`."""
    return "Daily " * daily + "Cumulative " * cumulative + _OUTCOMES.get(outcome.lower(), outcome.title())


def variable_names(variables: Iterable[str | None]) -> dict[str, str]:
    """The target types of those target variables that are written like `inc death`."""
    names = (name for name in variables if name and name.startswith(("inc ", "cum ")))
    return {name: target_type(name[4:], name.startswith("cum "), daily=False) for name in names}
