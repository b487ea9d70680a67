"""What the page shows. The scripts read these fields by name; a `str` that holds tables comes from `packed`."""

from dataclasses import dataclass, field
from datetime import date

import polars as pl

from hubeval.plots.charts.palette import Look


@dataclass(frozen=True)
class View:
    """A board's scores on one scale, in one evaluation set."""

    scale: str
    scale_label: str
    eval_set: str
    # Whether the set is that of the last rounds.
    recent: bool
    first: date | None
    last: date | None
    rounds: int
    forecasts: int
    # The regular models by rank, then the others; and what that shows.
    leaderboard: pl.DataFrame
    verdict: list[str]
    # The column to show as skill, and whether it is scaled by the baseline's.
    skill: str
    scaled: bool
    baseline: str | None
    # The models that line charts start with.
    featured: list[str]
    notes: list[str]
    pair_notes: list[str]
    commands: list[str]
    # `pairs`, and the scores by `horizon`, `location` and `forecast_date`.
    tables: str


@dataclass(frozen=True)
class Series:
    """The forecasts and observations of one location."""

    label: str
    # The mean observation. The viewer opens on the largest.
    size: float
    # The last round that has an observation.
    last: date | None
    # `forecasts` and `observed`.
    tables: str


@dataclass
class Board:
    """One target and output type."""

    target: str
    output_type: str
    # The score that ranks the models, the others that get a column of the leaderboard, and all that there are.
    metric: str = ""
    headline: list[str] = field(default_factory=list)
    metrics: list[str] = field(default_factory=list)
    views: list[View] = field(default_factory=list)
    # Why there is no view.
    unscored: str = ""
    # By scale, how many forecasts have a score, in any evaluation set or in none.
    scored: dict[str, int] = field(default_factory=dict)
    # For each evaluation set, what no scale changes: `coverage`, `pit` and `observed`.
    sets: dict[str, str] = field(default_factory=dict)
    # The counts for each `model` and each `location`.
    availability: str = ""
    series: list[Series] = field(default_factory=list)
    # What the viewer shows, or why it shows nothing.
    viewer_note: str = ""


@dataclass(frozen=True)
class Report:
    title: str
    summary: str
    version: str
    boards: list[Board]
    looks: dict[str, Look]
    baseline: str | None
    derived: list[str]
    # Each location's code and name.
    locations: list[tuple[str, str]]
    ci: float
    test: str
    # What became of the store's forecasts, and why some were not chosen.
    account: pl.DataFrame
    left_out: list[str]
    # Why the scores may not mean what they seem to.
    cautions: list[str]
    problems: pl.DataFrame
    problems_note: str
    provenance: list[tuple[str, str]]
