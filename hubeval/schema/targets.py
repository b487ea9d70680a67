"""What is forecast: a `Target`, and the `Description` that a hub or a table gives of itself."""

import re
from dataclasses import dataclass, field
from typing import Literal

Kind = Literal["count", "level", "share", "category"]


@dataclass(frozen=True)
class Target:
    # The `target_type` of its forecasts.
    name: str
    display_name: str = ""
    # What one observation is: a count of events in a period, a level on a day, a share, or a category; and its units.
    kind: Kind | None = None
    units: str = ""
    # The values of the task columns that make a forecast one of this target.
    keys: dict[str, str] = field(default_factory=dict)
    # Horizon h ends h such steps (day, week or month) and `end_offset` days after the date in the column `origin`.
    step: str | None = None
    origin: str = "forecast_date"
    end_offset: int | None = None
    # Where no offset is known, the day on which the truth's periods end: a weekday's name, or `first` or `last`.
    ends_on: str = ""
    # Only bounds that the hub declares.
    minimum: float | None = None
    maximum: float | None = None
    # By output type, pmf or cdf: the categories or thresholds from low to high, if they have an order.
    categories: dict[str, list[str]] = field(default_factory=dict)
    # Of a composition: the column over which its shares add up to 1 (several, if in doubt), with its values.
    members: dict[str, list[str]] = field(default_factory=dict)
    # The task columns that one draw of its samples runs across.
    joint_across: list[str] = field(default_factory=list)

    @property
    def in_percent(self) -> bool:
        """Whether it is a share that is declared to run from 0 to 100."""
        return self.kind == "share" and (self.maximum == 100 or bool(_PERCENT.intersection(words_of(self.units))))

    @property
    def is_whole_by_nature(self) -> bool:
        """Whether it counts events, or people on a day. A rate does neither, even if it is one of events."""
        words = set(words_of(f"{self.name} {self.units}"))
        kind = self.kind or kind_by_name(self.name, self.units)
        if kind not in ("count", "level"):
            return False
        if self.units == "count":
            return True
        return not words & _RATES and (kind == "count" or bool(words & _COUNTED))


def words_of(text: str) -> list[str]:
    return re.findall(r"[^\W_]+|%", text.lower())


def is_cumulative(name: str) -> bool:
    return bool({"cum", "cumul", "cumulative"} & set(words_of(name)))


_PERCENT = {"percent", "percentage", "cent", "pct", "%"}
_SHARES = {"proportion", "proportions", "prop", "share", "fraction", "positivity", *_PERCENT}
_RATES = {"rate", "rates", "100k", "000", "100000", "1000", "million", "capita", "population"}
_EVENTS = {"inc", "incident", "incidence", "new", "admissions"}
_LEVELS = {"prevalence", "prev", "occupancy", "occupied", "beds", "census", "current", "active", "inpatients"}
_COUNTED = {"count", "counts", "number", "people", "persons", "patients", "individuals", "cases", "infections"}
_COUNTED |= {"deaths", "hospitalizations", "hospitalisations", "visits", "consultations", "tests", "doses"}


def is_level(name: str) -> bool:
    """Whether the name is that of a stock, such as prevalence, and not of events in a period."""
    words = set(words_of(name))
    return is_cumulative(name) or bool(words & _LEVELS and not words & _EVENTS)


def kind_by_name(name: str, units: str = "") -> Kind:
    """What the name and the units of a numeric target suggest."""
    words = set(words_of(f"{name} {units}"))
    if words & _SHARES and units != "count":
        return "share"
    if is_level(f"{name} {units}"):
        return "level"
    return "count" if not units or words & _EVENTS or _COUNTED.intersection(words_of(units)) else "level"


# In a classic hub, horizon 1 from a Monday ends on the Saturday of the same week.
CLASSIC_END_OFFSET = -2


def classic_target(name: str) -> Target:
    """A classic hub declares no targets. Its names say all: `Deaths`, `Daily Deaths`, `Cumulative Deaths`."""
    step, offset = ("day", 0) if name.startswith("Daily ") else ("week", CLASSIC_END_OFFSET)
    kind: Kind = "level" if is_cumulative(name) else "count"
    return Target(name, kind=kind, units="count", step=step, end_offset=offset, minimum=0.0)


# By target and by day, the locations whose truth is dated so: `day` for every day, or as in `Target.ends_on`.
Spacing = dict[str, dict[str, list[str]]]


@dataclass(frozen=True)
class Calendar:
    """What a source's files show of its dates, and no config says."""

    # The end offsets of the submissions that give end dates, under keys of the layout's own.
    offsets: dict[str, int] = field(default_factory=dict)
    truth: Spacing = field(default_factory=dict)
    daily_versions: bool = False
    # Of a single table, by target: a few telling end dates, and its step where the table leaves no doubt.
    ends: dict[str, list[str]] = field(default_factory=dict)
    steps: dict[str, str] = field(default_factory=dict)
    # Whether its horizons were worked out from its dates, and the times of day that its end dates came with.
    derived: bool = False
    times: list[str] = field(default_factory=list)

    @property
    def has_daily_truth(self) -> bool:
        """Such truth must be read again once the forecasts show their periods."""
        return self.daily_versions or any("day" in days for days in self.truth.values())


@dataclass(frozen=True)
class ModelCard:
    """What a team says of its model."""

    team: str = ""
    name: str = ""
    method: str = ""
    link: str = ""
    designated: bool | None = None
    ensemble_of_hub_models: bool | None = None
    # If there are any, it is designated for these alone.
    designated_targets: list[str] = field(default_factory=list)

    def is_designated_for(self, target: str) -> bool:
        return bool(self.designated) and (not self.designated_targets or target in self.designated_targets)


@dataclass(frozen=True)
class Peak:
    """Targets whose truth follows from a weekly series."""

    # The series, and the targets that are the size and the week of its highest value. Either may be left out.
    of: str
    size: str | None = None
    week: str | None = None
    # Each season's first and last week, as ISO dates.
    windows: list[list[str]] = field(default_factory=list)


USUAL_ROUND = "usual"


@dataclass
class Description:
    title: str | None = None
    # What else the hub is called: its repository and its maintainer.
    aliases: list[str] = field(default_factory=list)
    # The hub's own models, where its config names them.
    baseline: str | None = None
    ensemble: str | None = None
    # The targets that it declares, each merged over all rounds.
    targets: list[Target] = field(default_factory=list)
    # From the hub's task columns to what hubeval calls them.
    task_names: dict[str, str] = field(default_factory=dict)
    # The location codes that it is known to use.
    locations: list[str] = field(default_factory=list)
    # Whether it keeps a classic hub's calendar: rounds are on Mondays, and daily truth is summed to weeks.
    weekly: bool = False
    # Whether its daily targets have a round every day all the same.
    daily_rounds: bool = False
    # How many days before its date a round is due: under `USUAL_ROUND`, and by date where a round differs.
    lags: dict[str, int] = field(default_factory=dict)
    # The rest come only from a layout file. They are not in the repr, whose digest decides if a table is read again.
    # By column, such as `location`: the value that is the sum of the others.
    totals: dict[str, str] = field(default_factory=dict, repr=False)
    # The first round that was made in real time, as an ISO date.
    first_round: str | None = field(default=None, repr=False)
    peaks: list[Peak] = field(default_factory=list, repr=False)

    def target(self, name: str) -> Target:
        undeclared = classic_target(name) if self.weekly else Target(name)
        return next((target for target in self.targets if target.name == name), undeclared)

    @property
    def compositions(self) -> list[str]:
        return [target.name for target in self.targets if target.members]

    @property
    def categories(self) -> dict[tuple[str, str], list[str]]:
        """By output type and target type."""
        return {
            (output_type, target.name): labels
            for target in self.targets
            for output_type, labels in target.categories.items()
        }
