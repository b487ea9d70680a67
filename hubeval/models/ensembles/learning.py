"""What the ways to learn members' weights have in common."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from hubeval.models.truth_versions import first_and_settled
from hubeval.schema.arrays import Floats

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
