"""The tasks of a target that is of a whole season. No end date ties them to an observation, so their round does."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta

import polars as pl

from hubeval.schema.columns import DATES, TIE, TRUTH
from hubeval.schema.findings import Finding
from hubeval.schema.frames import FORECAST_TYPES
from hubeval.schema.peaks import BEFORE_OWN, PEAK_WEEK, SEASON
from hubeval.schema.targets import Peak
from hubeval.sources.truth.frames import IS_OBSERVED, key_columns
from hubeval.truth.season_windows import (
    FURTHEST_PEAK,
    Window,
    august_cuts,
    declared_windows,
    distinct_names,
    may_be_one_season,
    window_of_round,
    windows_of_rounds,
)

# The keys that tell apart the tasks of one series.
_WITHIN_SERIES = ("target_type", *DATES, "horizon", "season")


@dataclass(frozen=True)
class SeasonTarget:
    """The forecasts of one target."""

    name: str
    # Their distinct tasks, by the columns that the truth may be keyed by.
    tasks: pl.DataFrame
    # The categories of its pmf and cdf forecasts. If those are dates, also the middle one of each round.
    categories: Sequence[str]
    week_forecast: Mapping[date, date]


@dataclass
class SeasonTasks:
    """One target's tasks, while they get their observations. The first that a task gets stays."""

    target: SeasonTarget
    peak: Peak | None
    declared: list[Window]
    # By round: its season's window, declared or not; and the middle of the weeks that it names for the peak.
    windows: dict[date, Window]
    week_forecast: Mapping[date, date]
    # The rounds whose window is neither declared, nor given by a column `season` of the forecasts.
    inferred: set[date]
    rows: pl.DataFrame
    findings: list[Finding] = field(default_factory=list)

    @classmethod
    def of(cls, target: SeasonTarget, peak: Peak | None, week_forecast: Mapping[date, date]) -> "SeasonTasks":
        rounds = target.tasks["forecast_date"].drop_nulls().unique().sort().to_list()
        declared = declared_windows(peak) if peak else []
        placed = {day: window_of_round(day, declared, week_forecast.get(day)) for day in rounds}
        windows = {day: window for day, window in placed.items() if window}
        windows = _own_windows(target.tasks) | windows
        inferred = {day for day in rounds if day not in windows}
        windows |= windows_of_rounds(sorted(inferred))
        names = distinct_names([*declared, *windows.values()])
        rows = target.tasks.with_columns(
            *(pl.lit(None, FORECAST_TYPES[name]).alias(name) for name in TRUTH),
            by_round({day: names[window] for day, window in windows.items()}).alias(SEASON),
            pl.lit(False).alias(BEFORE_OWN),
            pl.lit(None, pl.Date).alias(PEAK_WEEK),
        )
        return cls(target, peak, declared, windows, week_forecast, inferred, rows)

    @property
    def has_end_dates(self) -> bool:
        return _has_values(self.rows, "target_end_date")

    @property
    def has_own_seasons(self) -> bool:
        return _has_values(self.rows, "season")

    @property
    def may_be_one_season(self) -> bool:
        """Judged from the rounds alone, where nothing else tells their seasons."""
        return not self.declared and self.inferred == set(self.windows) and may_be_one_season(sorted(self.inferred))

    @property
    def august_cuts(self) -> list[date]:
        return august_cuts(sorted(self.inferred))

    @property
    def series_keys(self) -> list[str]:
        return [name for name in key_columns(self.rows) if name not in _WITHIN_SERIES]

    def rounds_in(self, window: Window) -> list[date]:
        return [day for day, of_round in self.windows.items() if of_round == window]

    def season_of(self, peak: date) -> str | None:
        """The season of a peak on that day. None if that season is not forecast."""

        def distance(day: date) -> timedelta:
            if day in self.week_forecast:
                return abs(self.week_forecast[day] - peak)
            return self.windows[day].distance(peak)

        def is_near(day: date) -> bool:
            if day in self.week_forecast:
                return distance(day) <= FURTHEST_PEAK
            return self.windows[day].may_peak_on(peak)

        rounds = list(filter(is_near, self.windows))
        for window in self.declared:
            if window.holds(peak):
                rounds = self.rounds_in(window)
        if not rounds:
            return None
        season: str = self.rows.filter(forecast_date=min(sorted(rounds), key=distance))[SEASON][0]
        return season

    def fill(self, truth: pl.DataFrame, before_own: bool = False) -> None:
        """`truth` has a row for each task."""
        truth = truth.select(TRUTH).with_columns(pl.lit(before_own).alias(BEFORE_OWN))
        fills_gap = truth.select(IS_OBSERVED).to_series() & ~self.rows.select(IS_OBSERVED).to_series()
        self.rows = self.rows.with_columns(column.zip_with(fills_gap, self.rows[column.name]) for column in truth)


def _has_values(rows: pl.DataFrame, column: str) -> bool:
    return column in rows.columns and rows[column].count() > 0


def _own_windows(tasks: pl.DataFrame) -> dict[date, Window]:
    """By the forecasts' own column `season`. A round that is for several seasons has none."""
    if "season" not in tasks.columns:
        return {}
    day = pl.col("forecast_date")
    rounds = tasks.select(day, "season").drop_nulls().unique().filter(day.is_unique())
    spans = rounds.select(day, first=day.min().over("season"), last=day.max().over("season"))
    return {day: Window(first, last) for day, first, last in spans.rows()}


def by_round(names: Mapping[date, str]) -> pl.Expr:
    rounds = pl.Series(list(names), dtype=pl.Date)
    return pl.col("forecast_date").replace_strict(rounds, list(names.values()), default=None, return_dtype=pl.String)


def observed_weeks(observations: pl.DataFrame) -> pl.Series:
    """Those of their labels that are dates."""
    labels = observations["observed_label"].str.split(TIE).explode(empty_as_null=False)
    return labels.str.to_date("%F", strict=False).drop_nulls()
