"""What a table takes from the hub and the other tables that it is added to."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import polars as pl

from hubeval.schema.columns import UNNAMED_TARGET
from hubeval.schema.targets import Calendar, Description


@dataclass(frozen=True)
class Surroundings:
    """What is known from outside the table: from the options, and from the hub that it is added to."""

    models: tuple[str, ...] = ()
    # Location codes, and their names where known.
    locations: dict[str, str | None] = field(default_factory=dict)
    # What the hub says of itself, its target types, and the columns that identify its forecasts.
    hub: Description = field(default_factory=Description)
    targets: Sequence[str] = ()
    unit: Sequence[str] = ()
    # Of the store's other tables: the spellings that count, and what they show of their steps.
    other_targets: Sequence[str] = ()
    other_locations: Sequence[str] = ()
    calendars: Sequence[Calendar] = ()

    @property
    def codes(self) -> list[str]:
        return [*self.locations, *self.other_locations]

    @property
    def codes_by_name(self) -> dict[str, str]:
        times = Counter(self.locations.values())
        return {name: code for code, name in self.locations.items() if name and times[name] == 1}


def as_in_hub(runs: pl.DataFrame, around: Surroundings) -> pl.DataFrame:
    """A table in the format of the hubverse hub that it is added to gets the names that the hub's forecasts got."""
    names = around.hub.task_names
    runs = runs.rename({old: new for old, new in names.items() if old in runs.columns and new not in runs.columns})
    keyed = [target for target in around.hub.targets if list(target.keys) != ["target"]]
    if "target_type" in runs.columns or not keyed:
        return runs
    target_type = pl.lit(None, pl.String)
    for target in keyed:
        if all(names.get(key) in runs.columns for key in target.keys):
            matches = pl.all_horizontal(True, *(pl.col(names[key]) == value for key, value in target.keys.items()))
            target_type = pl.when(matches).then(pl.lit(target.name)).otherwise(target_type)
    return runs.with_columns(target_type=target_type.fill_null(UNNAMED_TARGET))
