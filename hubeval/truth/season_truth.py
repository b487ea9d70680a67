"""The observation of each task that is of a whole season, such as its peak.

No end date ties such a forecast to its observation, so its round does: each round is of one season's `Window`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

import polars as pl

from hubeval.schema.columns import TIE, TRUTH
from hubeval.schema.findings import Finding
from hubeval.schema.frames import FORECAST_TYPES
from hubeval.schema.peaks import BEFORE_OWN, DERIVED_FROM, PEAK_WEEK, SEASON, week_target_of
from hubeval.schema.targets import Description, Peak
from hubeval.sources.truth.frames import key_columns
from hubeval.truth.merge import look_up_observations
from hubeval.truth.peaks import peaks_in, series_layers, week_label
from hubeval.truth.season_windows import (
    EARLIEST,
    Window,
    declared_windows,
    distinct_names,
    season_named,
    usual_spelling,
    window_of_round,
    windows_of_rounds,
)
from hubeval.wording.findings import peaks as findings

_ROUND = pl.col("forecast_date")
_LABEL = pl.col("observed_label")
_HAS_TRUTH = pl.col("observed").is_not_null() | _LABEL.is_not_null()
# Keys that tell apart the tasks of one series.
_WHEN = ("target_type", "forecast_date", "target_end_date", "horizon", "season")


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
class SeasonTruth:
    """One row a task, with or without an observation, and what there is to say."""

    table: pl.DataFrame
    findings: list[Finding]


def season_truth(
    targets: Sequence[SeasonTarget], layers: Sequence[pl.DataFrame], before_own: int, about: Description
) -> SeasonTruth:
    """From the first of the `layers` that has a task's observation, or else from the series that `about` names."""
    said: list[Finding] = []
    forecast_weeks = {target.name: target.week_forecast for target in targets if target.week_forecast}
    matchers = []
    for target in targets:
        peak = next((peak for peak in about.peaks if target.name in (peak.size, peak.week)), None)
        week_forecast = forecast_weeks.get(week_target_of(about, target.name, forecast_weeks) or "", {})
        matcher = _Matcher.of(target, peak, week_forecast)
        for position, layer in enumerate(layers):
            matcher.take(layer, _days_of_peak(layer, target.name, about), position < before_own)
        matcher.derive(layers)
        matchers.append(matcher)
    for matcher in matchers:
        said += matcher.account()
    table = _with_peak_weeks({matcher.target.name: matcher.rows for matcher in matchers}, about)
    return SeasonTruth(table.sort(key_columns(table)), findings.merged(said))


@dataclass
class _Matcher:
    """Gives one target's tasks their observations. What it has been given first stays."""

    target: SeasonTarget
    peak: Peak | None
    # By round.
    windows: dict[date, Window]
    week_forecast: Mapping[date, date]
    rows: pl.DataFrame
    said: list[Finding] = field(default_factory=list)

    @classmethod
    def of(cls, target: SeasonTarget, peak: Peak | None, week_forecast: Mapping[date, date]) -> "_Matcher":
        rounds = target.tasks["forecast_date"].drop_nulls().unique().to_list()
        declared = declared_windows(peak) if peak else []
        placed = {day: window_of_round(day, declared, week_forecast.get(day)) for day in rounds}
        windows = {day: window for day, window in placed.items() if window}
        windows |= windows_of_rounds([day for day in rounds if day not in windows])
        names = distinct_names([*declared, *windows.values()])
        rows = target.tasks.with_columns(
            *(pl.lit(None, FORECAST_TYPES[name]).alias(name) for name in TRUTH),
            _by_round({day: names[window] for day, window in windows.items()}).alias(SEASON),
            pl.lit(False).alias(BEFORE_OWN),
            pl.lit(None, pl.Date).alias(PEAK_WEEK),
        )
        return cls(target, peak, windows, week_forecast, rows)

    def take(self, layer: pl.DataFrame, peak_days: Sequence[date], before_own: bool) -> None:
        """`peak_days` are the dates that the layer's truth without a season gives for this peak."""
        given = layer.filter(target_type=self.target.name)
        is_dated = pl.any_horizontal(pl.selectors.by_name(*_WHEN[1:3], require_all=False).is_not_null())
        has_season = pl.col("season").is_not_null() if "season" in given.columns else pl.lit(False)
        if (dated := given.filter(is_dated)).height:
            self._fill(look_up_observations(self.rows, dated), before_own)
        if (by_season := given.filter(~is_dated, has_season)).height:
            self._fill(self._by_season(by_season), before_own)
        if (undated := given.filter(~is_dated, ~has_season)).height:
            self._fill(self._undated(undated, peak_days), before_own)

    def _fill(self, truth: pl.DataFrame, before_own: bool = False) -> None:
        """`truth` has a row for each task."""
        truth = truth.select(TRUTH).with_columns(pl.lit(before_own).alias(BEFORE_OWN))
        fills_gap = truth.select(_HAS_TRUTH).to_series() & ~self.rows.select(_HAS_TRUTH).to_series()
        self.rows = self.rows.with_columns(column.zip_with(fills_gap, self.rows[column.name]) for column in truth)

    def _by_season(self, given: pl.DataFrame) -> pl.DataFrame:
        given = _respelled(given)
        given = given.unique([*key_columns(given), "observed", "observed_label"], maintain_order=True)
        if "season" in self.rows.columns:
            return look_up_observations(_respelled(self.rows), given)
        season_by_round: dict[date, str] = {}
        for name in given["season"].unique().sort():
            season_by_round |= dict.fromkeys(self._rounds_of_season(name), name)
        return look_up_observations(self.rows.with_columns(season=_by_round(season_by_round)), given)

    def _rounds_of_season(self, name: str) -> list[date]:
        target = self.target.name
        season = season_named(name)
        if season is None:
            self.said.append(findings.season_not_understood([target], name))
            return []
        # A winter is named by its first year in some countries, and by its second in others.
        winters = [window for window in self.windows.values() if not window.is_within_a_year]
        if season.is_within_a_year and any(season.holds(day) for w in winters for day in (w.first, w.last)):
            self.said.append(findings.season_is_one_of_two_years([target], name))
            return []
        rounds = [
            day for day, window in self.windows.items() if season.holds(self.week_forecast.get(day, window.middle))
        ]
        if rounds:
            self.said.append(findings.season_of_truth_matched([target], name, min(rounds), max(rounds)))
        return rounds

    def _undated(self, given: pl.DataFrame, peak_days: Sequence[date]) -> pl.DataFrame:
        """It is of the season that its peak's week lies in, or else of the only one that is forecast."""
        target = self.target.name
        seasons = self.rows[SEASON].drop_nulls().unique().sort().to_list()
        tasks = self.rows.with_columns(season=SEASON)
        if _dates(given).len():
            return look_up_observations(tasks, self._weeks_by_season(given))
        possible = {self._season_of_week(day) for day in peak_days} or set(seasons)
        if len(possible) > 1:
            self.said.append(findings.undated_truth_of_unknown_season([target], seasons))
            return look_up_observations(tasks, given.clear())
        season = next(iter(possible), None)
        if season is None:
            self.said.append(findings.undated_truth_of_other_season([target], min(peak_days)))
            return look_up_observations(tasks, given.clear())
        self.said.append(findings.undated_truth_placed([target], [season]))
        return look_up_observations(tasks, given.with_columns(season=pl.lit(season)))

    def _weeks_by_season(self, given: pl.DataFrame) -> pl.DataFrame:
        """Two seasons' peak weeks look like a tie, if nothing tells them apart."""
        days = _dates(given).unique().sort()
        seasons = {str(day): season for day in days if (season := self._season_of_week(day))}
        if seasons:
            self.said.append(findings.undated_truth_placed([self.target.name], sorted(set(seasons.values()))))
        else:
            self.said.append(findings.undated_truth_of_other_season([self.target.name], days[0]))
        weeks = given.with_columns(_LABEL.str.split(TIE)).explode("observed_label", empty_as_null=False)
        weeks = weeks.with_columns(season=_LABEL.replace_strict(seasons, default=None, return_dtype=pl.String))
        by_task = weeks.drop_nulls("season").group_by(key_columns(weeks))
        return by_task.agg(_LABEL.str.join(TIE), pl.col("observed", "truth_source").first())

    def _season_of_week(self, week: date) -> str | None:
        """Rounds may stop before the peak, or begin after it, unless their window is declared."""
        declared = declared_windows(self.peak) if self.peak else []
        if any(window.holds(week) for window in declared):
            rounds = [day for day, window in self.windows.items() if window in declared and window.holds(week)]
        else:
            rounds = [day for day in self.windows if self._distance(day, week) <= 1.5 * EARLIEST.days]
        if not rounds:
            return None
        nearest = min(sorted(rounds), key=lambda day: self._distance(day, week))
        season: str = self.rows.filter(forecast_date=nearest)[SEASON][0]
        return season

    def _distance(self, day: date, week: date) -> int:
        """The days from a week to what a round forecasts."""
        if day in self.week_forecast:
            return abs(self.week_forecast[day] - week).days
        return self.windows[day].distance(week).days

    def derive(self, layers: Sequence[pl.DataFrame]) -> None:
        if not self.peak:
            return
        series = series_layers(layers, self.peak.of)
        for window in declared_windows(self.peak):
            rounds = [day for day, other in self.windows.items() if other == window]
            if rounds:
                self._derive_in(window, rounds, self.peak.of, series)

    def _derive_in(self, window: Window, rounds: list[date], of: str, layers: Sequence[pl.DataFrame]) -> None:
        keys = [name for name in key_columns(self.rows) if name not in _WHEN]
        tasks = self.rows.with_columns(_of=pl.when(_ROUND.is_in(rounds)).then(pl.lit(of)))
        series = tasks.drop_nulls("_of").select("_of", *keys).unique().sort(pl.all())
        peaks = peaks_in(window, of, series, layers)
        peaks = peaks.with_columns(self._as_observed(peaks), truth_source=pl.lit(DERIVED_FROM + of))
        tasks = tasks.select("_of", *keys, _lacked=~_HAS_TRUTH)
        tasks = tasks.join(peaks, on=["_of", *keys], how="left", nulls_equal=True, maintain_order="left")
        self._fill(tasks)
        first_week = tasks["_weeks"].list.first()
        self.rows = self.rows.with_columns(pl.col(PEAK_WEEK).fill_null(first_week))
        self._tell_of(window, of, tasks.filter("_lacked").drop_nulls("_of"), keys)

    def _as_observed(self, peaks: pl.DataFrame) -> list[pl.Series]:
        sizes = peaks["_size"].alias("observed")
        labels = [week_label(weeks, self.target.categories) or None for weeks in peaks["_weeks"].to_list()]
        weeks = pl.Series("observed_label", labels, pl.String)
        if self.peak and self.target.name == self.peak.week:
            return [sizes.clear(len(sizes)), weeks]
        return [sizes, weeks.clear(len(weeks))]

    def _tell_of(self, window: Window, of: str, tasks: pl.DataFrame, keys: list[str]) -> None:
        """`tasks` are those of the window that had no observation of their own."""
        targets = [self.target.name]
        series = tasks.unique(["_of", *keys], maintain_order=True).sort("_of", *keys)
        complete = series.drop_nulls("_size")
        incomplete = series.filter(pl.col("_size").is_null())
        if complete.height:
            n_tied = int((complete["_weeks"].list.len() > 1).sum())
            self.said.append(findings.peaks_derived(targets, of, window.first, window.last, complete.height, n_tied))
        if incomplete.is_empty():
            return
        if incomplete["_is_open"].all():
            self.said.append(findings.peak_window_open(targets, of, window.first, window.last))
            return
        example = incomplete.row(0, named=True)
        names = [str(example[key]) for key in keys if example[key] is not None]
        self.said.append(
            findings.peak_window_has_gaps(
                targets, of, window.first, window.last, incomplete.height, names, example["_missing"][0]
            )
        )

    def account(self) -> list[Finding]:
        """Truth that could not be used matters only if some task is left without any."""
        unobserved = self.rows.filter(~_HAS_TRUTH)
        said = [finding for finding in self.said if unobserved.height or finding.severity != "warning"]
        targets = [self.target.name]
        if self.peak:
            declared = declared_windows(self.peak)
            rounds = unobserved["forecast_date"].unique().sort().to_list()
            if outside := [day for day in rounds if day is None or self.windows[day] not in declared]:
                said.append(findings.rounds_outside_windows(targets, [str(day or "NA") for day in outside]))
        elif unobserved.height == self.rows.height and not said:
            said.append(findings.peak_has_no_truth(targets))
        return said


def _by_round(names: Mapping[date, str]) -> pl.Expr:
    rounds = pl.Series(list(names), dtype=pl.Date)
    return _ROUND.replace_strict(rounds, list(names.values()), default=None, return_dtype=pl.String)


def _respelled(rows: pl.DataFrame) -> pl.DataFrame:
    spellings = {text: usual_spelling(text) for text in rows["season"].drop_nulls().unique()}
    return rows.with_columns(pl.col("season").replace(spellings))


def _dates(observations: pl.DataFrame) -> pl.Series:
    """Those of their labels that are dates."""
    labels = observations["observed_label"].str.split(TIE).explode(empty_as_null=False)
    return labels.str.to_date("%F", strict=False).drop_nulls()


def _days_of_peak(layer: pl.DataFrame, target: str, about: Description) -> list[date]:
    undated = layer.filter(pl.selectors.by_name(*_WHEN[1:3], "season", require_all=False).is_null())
    days = {str(name): _dates(rows) for (name,), rows in undated.group_by("target_type")}
    week_target = week_target_of(about, target, [name for name in days if days[name].len()])
    return days[week_target].unique().to_list() if week_target else []


def _with_peak_weeks(by_target: Mapping[str, pl.DataFrame], about: Description) -> pl.DataFrame:
    """The first week of the peak, as its week's target observed it, or else as the series shows it."""
    observed_week = _LABEL.str.split(TIE).list.eval(pl.element().str.to_date("%F", strict=False)).list.min()
    week_targets = [name for name, rows in by_target.items() if _dates(rows).len()]
    tables = []
    for name, rows in by_target.items():
        week_target = week_target_of(about, name, week_targets)
        if week_target:
            keys = [SEASON, *(key for key in key_columns(rows) if key not in _WHEN)]
            weeks = by_target[week_target].group_by(keys).agg(_observed_week=observed_week.min())
            joined = rows.join(weeks, on=keys, how="left", nulls_equal=True, maintain_order="left")
            tables.append(rows.with_columns(joined["_observed_week"].fill_null(rows[PEAK_WEEK]).alias(PEAK_WEEK)))
        else:
            tables.append(rows)
    return pl.concat(tables)
