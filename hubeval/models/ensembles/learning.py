"""What the ways to learn members' weights have in common."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from hubeval.models.history import History, codes, days, deadlines
from hubeval.models.truth_versions import first_and_settled
from hubeval.schema.arrays import Floats, Indices

# Is given a few whole rounds at a time, in the order in which they were due, and keeps what it needs of them. The
# frames are those of `line_up`, and all have dates. Gives each `_wanted` forecast its weight, or NaN.
Learner = Callable[[pl.DataFrame], Floats]


@dataclass(frozen=True)
class Training:
    # The columns that name a target.
    unit: Sequence[str] = ()
    # Weights are learnt for each combination of these columns.
    by: Sequence[str] = ()
    window: int | None = None
    # The past forecasts that a member needs to get a weight of its own.
    least: int = 5
    versions: pl.DataFrame | None = None
    scale: str = "natural"
    offset: float = 1.0
    # For `auto`: the days of a week, or of a step if that is longer; and how much a member's record counts.
    week: int = 7
    sharpness: float = 4.0
    # The models whose names are TEAM-MODEL, as a hub demands.
    named_by_team: frozenset[str] = frozenset()

    @cached_property
    def settled_versions(self) -> pl.DataFrame | None:
        return None if self.versions is None else first_and_settled(self.versions)


def placed(forecasts: pl.DataFrame, pool: Sequence[str]) -> pl.DataFrame:
    """All that decides what each forecast may learn from: its pool, its deadline and the end of its period."""
    return forecasts.select(*pool, _made=deadlines(forecasts), _end=days(forecasts["target_end_date"]))


def after(past: pl.DataFrame, asking: pl.DataFrame, window: int | None) -> tuple[History, Indices]:
    """A history of the rows of `past` and then those of `asking`, and their pools. Both are `placed`.

    Each row of `past` is a lesson, and has its `_since` and `_until`.
    """
    rows, lessons = pl.concat([past.select(asking.columns), asking]), np.arange(past.height)
    span = days(past["_since"]), days(past["_until"])
    history = History(days(rows["_made"]), days(rows["_end"]), lessons, np.zeros(past.height), *span, window)
    return history, codes(rows, rows.drop("_made", "_end").columns)
