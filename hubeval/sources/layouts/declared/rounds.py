"""Noticing that teams date one week's forecasts differently, which keeps their forecasts from being compared."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import pairwise

from hubeval.schema.dates import WEEKDAYS
from hubeval.schema.findings import Finding
from hubeval.sources.layouts.surveys import Survey
from hubeval.wording.findings import layouts as findings

# Dates that are no further apart may be of one round.
_MOST_DAYS = 3


def split_rounds(surveys: Iterable[Survey]) -> Iterator[Finding]:
    """A warning, if dates that are close together often have no model in common."""
    models: dict[date, set[str]] = {}
    for survey in surveys:
        for day, model in survey.rounds:
            models.setdefault(date.fromisoformat(day), set()).add(model)
    close = [(first, second) for first, second in pairwise(sorted(models)) if (second - first).days <= _MOST_DAYS]
    split = [(first, second) for first, second in close if models[first].isdisjoint(models[second])]
    if 2 * len(split) > len(close):
        ((weekday, _),) = Counter(second.weekday() for _, second in split).most_common(1)
        yield findings.rounds_may_be_split(len(split), *split[0], WEEKDAYS[weekday].lower())
