"""Which values of a further column of the forecast unit, such as an age group, are a total of others."""

import math
import re
from collections.abc import Collection, Sequence

import polars as pl

from hubeval.query.places import by_sums, series_by
from hubeval.schema.columns import UNIT
from hubeval.schema.targets import words_of
from hubeval.store.store import Store

# Stands for an empty cell, which beside groups often means all of them.
BLANK = ""
_NO_GROUPS = (*UNIT, "scenario_id", "round_id", "season")
_WHOLE = {"all", "total", "overall", "both"}
# Such as 5-14, 05_14, A05-A14, 5 to 14 years, 60+ and 60 plus.
_RANGE = re.compile(r"(?i)\D*?(\d+)\s*(?:(?:[-\N{EN DASH}_]|to)\s*[a-z]?(\d+)|\+|_?plus)\D*")
# A range of ages that reaches this has no upper end.
_OLDEST = 99
_ALL_AGES = (0, math.inf)


def group_columns(store: Store, target: str) -> list[str]:
    """The columns that may split a population. The members of a composition do not."""
    members = store.about.target(target).members
    return [name for name in store.unit if name not in _NO_GROUPS and name not in members]


def total_groups(observed: pl.DataFrame, column: str, groups: Collection[str]) -> list[str]:
    """Those of the groups that contain another of them, by one target's observations or by their names."""
    totals = set()
    if column in observed.columns:
        for series in series_by(observed.with_columns(pl.col(column).fill_null(BLANK)), column):
            totals |= {total for total, parts in by_sums(series).items() if not parts.isdisjoint(groups)}
    widest = widest_group(sorted(set(groups) - {BLANK}))
    # In a column that is not of ages, ranges may be years or thresholds, which are no parts of one another.
    is_of_ages = any(word.startswith("age") for word in words_of(column))
    if widest and (is_of_ages or _ages(widest) in (None, _ALL_AGES)):
        totals.add(widest)
    return sorted(totals.intersection(groups))


def widest_group(groups: Sequence[str]) -> str | None:
    """The group that is called a total, or whose range of ages holds all the others."""
    if named := [group for group in groups if _WHOLE.intersection(words_of(group)[:1])]:
        return named[0] if len(named) == 1 else None
    ages = {group: span for group in groups if (span := _ages(group))}
    if len(ages) < max(len(groups), 2):
        # Beside a blank, or a group such as `unknown`, only all ages are sure to hold the others.
        whole = _ALL_AGES
    else:
        whole = (min(first for first, _ in ages.values()), max(last for _, last in ages.values()))
    return next((group for group, span in ages.items() if span == whole), None)


def _ages(group: str) -> tuple[int, float] | None:
    match = _RANGE.fullmatch(group)
    if not match:
        return None
    last = float(match[2] or "inf")
    return int(match[1]), last if last < _OLDEST else math.inf
