"""What is forecast: a `Target`, and the `Description` that a hub or a table gives of itself."""

from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Target:
    # The `target_type` of its forecasts.
    name: str
    display_name: str = ""
    # What one observation is: a count of events in a period, a level on a day, a share, or a category; and its units.
    kind: Literal["count", "level", "share", "category"] | None = None
    units: str = ""
    # The values of the task columns that make a forecast one of this target.
    keys: dict[str, str] = field(default_factory=dict)
    # Horizon h ends h such steps (day, week or month) and `end_offset` days after the round's date.
    step: str | None = None
    end_offset: int = 0
    # Only bounds that the hub declares.
    minimum: float | None = None
    maximum: float | None = None
    # By output type, pmf or cdf: the categories or thresholds from low to high, if they have an order.
    categories: dict[str, list[str]] = field(default_factory=dict)


# In a classic hub, horizon 1 from a Monday ends on the Saturday of the same week.
CLASSIC_END_OFFSET = -2


def classic_target(name: str) -> Target:
    """A classic hub declares no targets. Its names say all: `Deaths`, `Daily Deaths`, `Cumulative Deaths`."""
    step, offset = ("day", 0) if name.startswith("Daily ") else ("week", CLASSIC_END_OFFSET)
    return Target(name, kind="level" if "Cumulative " in name else "count", step=step, end_offset=offset, minimum=0.0)


@dataclass
class Description:
    title: str | None = None
    # The hub's own models.
    baseline: str | None = None
    ensemble: str | None = None
    # Those that it declares.
    targets: list[Target] = field(default_factory=list)
    # From the hub's task columns to what hubeval calls them.
    task_names: dict[str, str] = field(default_factory=dict)
    # The location codes that it is known to use.
    locations: list[str] = field(default_factory=list)
    # Whether it keeps a classic hub's calendar: rounds are on Mondays, and daily truth is summed to weeks.
    weekly: bool = False

    def target(self, name: str) -> Target:
        undeclared = classic_target(name) if self.weekly else Target(name)
        return next((target for target in self.targets if target.name == name), undeclared)

    @property
    def categories(self) -> dict[tuple[str, str], list[str]]:
        """By output type and target type."""
        return {(kind, each.name): labels for each in self.targets for kind, labels in each.categories.items()}
