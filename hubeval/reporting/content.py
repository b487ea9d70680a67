"""What the page shows. The scripts read these fields by name; a `str` that holds tables comes from `packed`."""

from dataclasses import dataclass, field
from datetime import date

import polars as pl

from hubeval.schema.targets import ModelCard


@dataclass(frozen=True)
class Piece:
    """Tables that are split by `location`, by `horizon`, by both or by neither."""

    columns: list[str]
    # The location or the horizon of all its rows, where the evaluation set has only one.
    only: dict[str, str]
    names: list[str]
    tables: str


@dataclass(frozen=True)
class View:
    """The scores of one target and output type on one scale, in one evaluation set."""

    scale: str
    scale_label: str
    eval_set: str
    first: date | None
    last: date | None
    rounds: int
    # The locations and the horizons that have scores.
    values: dict[str, list[str]]
    # The regular models by rank, then the others; what that shows; and any further caveats.
    leaderboard: pl.DataFrame
    verdict: list[str]
    checks: list[str]
    # The scale of a leaderboard's columns `beside_skill` and `beside_verdict`, if it has them.
    beside: str | None
    # The column to show as skill, and whether it is scaled by the baseline's.
    skill: str
    scaled: bool
    # What the set holds, and what else to know of its leaderboard.
    set_notes: list[str]
    notes: list[str]
    commands: list[str]
    # With conditions on the location and the horizon, this command gives that part's leaderboard.
    part_command: str
    # `pairs`, `rounds` and `peak_weeks`; and of the parts also `leaderboard`, with its `facts` and its `sentences`.
    pieces: list[Piece]
    # The central interval whose coverage the profiles have, in per cent.
    profile_interval: int | None
    # Each model's results by `horizon`, `trend`, `phase`, `location` and `season`, and the `answers` that they give.
    profiles: str = ""


@dataclass(frozen=True)
class Series:
    """The forecasts and observations of one location."""

    # Its name, and what tells it from the location's other series, such as an age group.
    label: str
    within: str
    location: str | None
    # The evaluation sets that have any of its forecasts.
    sets: list[str]
    # The sum of its observations, or of its forecasts if the target has none. The viewer opens on the largest.
    size: float
    # The last round that has an observation.
    last: date | None
    # `forecasts`, `observed`, and any `versions` of the observations.
    tables: str


@dataclass
class TargetOutput:
    """All that the page shows of one target and output type."""

    target: str
    output_type: str
    # The target's display name and units.
    title: str = ""
    units: str = ""
    # The score that ranks the models, the others that get a column of the leaderboard, and all that there are.
    metric: str = ""
    headline: list[str] = field(default_factory=list)
    metrics: list[str] = field(default_factory=list)
    baseline: str | None = None
    # For `trend` and `phase`: how it was worked out, or why it could not be.
    label_notes: dict[str, str] = field(default_factory=dict)
    views: list[View] = field(default_factory=list)
    # By scale, how many forecasts have a score, in any evaluation set or in none.
    scored: dict[str, int] = field(default_factory=dict)
    # The locations and the horizons that have forecasts.
    values: dict[str, list[str]] = field(default_factory=dict)
    # For each evaluation set, what no scale changes: `coverage`, `pit`, `observed`, `submitted` and `models`.
    sets: dict[str, list[Piece]] = field(default_factory=dict)
    # For each set: its groups, such as "6 age groups", and what its `observed` is a mean of.
    groups: dict[str, list[str]] = field(default_factory=dict)
    observed_labels: dict[str, str] = field(default_factory=dict)
    series: list[Series] = field(default_factory=list)
    # The central intervals that the series hold, in percent.
    bands: list[int] = field(default_factory=list)
    # What the viewer shows, or why it shows nothing.
    viewer_note: str = ""
    # Each round's `deadline`, and the day on which the truth was last `published` by then. Or else why there is none.
    deadlines: pl.DataFrame | None = None
    why_no_versions: str = ""
    # Only without views: why, and each model's `n` forecasts, `rounds`, `first` and `last` round, and `locations`.
    why_unscored: str = ""
    submissions: pl.DataFrame | None = None


@dataclass(frozen=True)
class ProblemKind:
    """The problems of one kind that `ingest` found."""

    summary: str
    # How many there are. Not all may be listed.
    count: int
    listed: pl.DataFrame


@dataclass(frozen=True)
class PageWarning:
    text: str
    # The targets above whose leaderboards it stands. Empty for all.
    targets: list[str]


@dataclass(frozen=True)
class Report:
    title: str
    summary: str
    version: str
    # Those that have scores, then the targets that wait for truth; and which forecasts have no scores, and why.
    target_outputs: list[TargetOutput]
    unscored: list[str]
    # The colour that each model has in plots, and keeps here unless another in the same chart has one like it.
    colours: list[tuple[str, str]]
    cards: list[tuple[str, ModelCard]]
    ensemble: str | None
    derived: list[str]
    # Each location's code and name.
    locations: list[tuple[str, str]]
    ci: float
    # What makes a difference clear. Empty if there are no verdicts.
    rule: str
    # What became of the store's forecasts, and why some were not chosen.
    account: pl.DataFrame
    left_out: list[str]
    # Why the scores may not mean what they seem to.
    warnings: list[PageWarning]
    # What the last ingest changed: topics and their text. Empty if there was none before it.
    changes: list[tuple[str, str]]
    problems: list[ProblemKind]
    provenance: list[tuple[str, str]]
