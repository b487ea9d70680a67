"""What the ways to learn members' weights have in common."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from hubeval.models.history import History, codes, days, deadlines
from hubeval.models.truth_versions import first_and_settled
from hubeval.schema.arrays import Floats, Indices

# A learner is called with a few whole rounds at a time, in the order in which they were due, and keeps what it needs
# of them. The forecasts are lined up, and all have dates. It gives each `_wanted` forecast its weight, or NaN.
Learner = Callable[[pl.DataFrame], Floats]


@dataclass(frozen=True)
class Training:
    # The columns that name a task.
    unit: Sequence[str] = ()
    # Weights are learnt for each combination of these columns.
    by: Sequence[str] = ()
    window: int | None = None
    # The past forecasts that a member needs to get a weight of its own.
    min_history: int = 5
    versions: pl.DataFrame | None = None
    scale: str = "natural"
    offset: float = 1.0
    # For `auto`: the days of a week, or of a step if that is longer.
    week: int = 7
    # For `auto`: how much a member's record counts.
    sharpness: float = 4.0
    # The models whose names are TEAM-MODEL, as a hub demands.
    named_by_team: frozenset[str] = frozenset()

    @cached_property
    def settled_versions(self) -> pl.DataFrame | None:
        return None if self.versions is None else first_and_settled(self.versions)


def learning_keys(forecasts: pl.DataFrame, pool: Sequence[str]) -> pl.DataFrame:
    """All that decides what each forecast may learn from: its pool, the day it was `_due` and its period's `_end`."""
    return forecasts.select(*pool, _due=deadlines(forecasts), _end=days(forecasts["target_end_date"]))


def joint_history(examples: pl.DataFrame, current: pl.DataFrame, window: int | None) -> tuple[History, Indices]:
    """A history of the training examples followed by the current forecasts, and the pool of each of its rows.

    Both frames hold `learning_keys`. An example also has the days `_since` and `_until` which it may be used.
    """
    rows = pl.concat([examples.select(current.columns), current])
    history = History(
        days(rows["_due"]),
        days(rows["_end"]),
        np.arange(examples.height),
        np.zeros(examples.height),
        days(examples["_since"]),
        days(examples["_until"]),
        window,
    )
    return history, codes(rows, rows.drop("_due", "_end").columns)
