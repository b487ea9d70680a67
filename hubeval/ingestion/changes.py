"""The count of what one ingest changed."""

from dataclasses import dataclass, fields
from typing import Self


@dataclass
class Changes:
    new_forecasts: int = 0
    changed_forecasts: int = 0
    removed_forecasts: int = 0
    # Forecasts that have an observation now, and were new or had none.
    newly_scoreable: int = 0
    new_observations: int = 0
    revised_observations: int = 0
    removed_observations: int = 0

    def __iadd__(self, other: Self) -> Self:
        for field in fields(self):
            setattr(self, field.name, getattr(self, field.name) + getattr(other, field.name))
        return self
