"""Which rounds an observation in a truth file scores, where it has a season or nothing in place of a date."""

from collections.abc import Sequence
from datetime import date, timedelta

import polars as pl

from hubeval.schema.columns import DATES, TIE
from hubeval.schema.peaks import SEASON, week_target_of
from hubeval.schema.targets import Description
from hubeval.sources.truth.frames import key_columns
from hubeval.truth.merge import look_up_observations
from hubeval.truth.season_tasks import SeasonTasks, by_round, observed_weeks
from hubeval.truth.season_windows import Window, season_named, usual_spelling
from hubeval.wording.findings import peaks as findings

# Where no window is declared, the rounds may stop so long before the peak, or begin so long after it.
FURTHEST_PEAK = timedelta(weeks=24)

_LABEL = pl.col("observed_label")
_IS_DATED = pl.any_horizontal(pl.selectors.by_name(DATES, require_all=False).is_not_null())
_HAS_SEASON = pl.any_horizontal(False, pl.selectors.by_name("season", require_all=False).is_not_null())


def take_given(tasks: SeasonTasks, layer: pl.DataFrame, about: Description, before_own: bool) -> None:
    """Give the tasks what one table of observations has for them."""
    given = layer.filter(target_type=tasks.target.name)
    dated = given.filter(_IS_DATED)
    by_season = given.filter(~_IS_DATED, _HAS_SEASON)
    undated = given.filter(~_IS_DATED, ~_HAS_SEASON)
    if dated.height:
        tasks.fill(look_up_observations(tasks.rows, dated), before_own)
    if by_season.height:
        tasks.fill(_by_season(tasks, by_season), before_own)
    if undated.height:
        if observed_weeks(undated).len():
            placed = _weeks_by_season(tasks, undated)
        else:
            placed = _in_only_season(tasks, undated, _weeks_of_peak(layer, tasks.target.name, about))
        tasks.fill(look_up_observations(tasks.rows.with_columns(season=SEASON), placed), before_own)


def _by_season(tasks: SeasonTasks, given: pl.DataFrame) -> pl.DataFrame:
    given = _respelled(given)
    given = given.unique([*key_columns(given), "observed", "observed_label"], maintain_order=True)
    if "season" in tasks.rows.columns and tasks.rows["season"].count():
        return look_up_observations(_respelled(tasks.rows), given)
    season_by_round: dict[date, str] = {}
    for name in given["season"].unique().sort():
        season_by_round |= dict.fromkeys(_rounds_of_season(tasks, name), name)
    return look_up_observations(tasks.rows.with_columns(season=by_round(season_by_round)), given)


def _respelled(rows: pl.DataFrame) -> pl.DataFrame:
    spellings = {text: usual_spelling(text) for text in rows["season"].drop_nulls().unique()}
    return rows.with_columns(pl.col("season").replace(spellings))


def _rounds_of_season(tasks: SeasonTasks, name: str) -> list[date]:
    targets = [tasks.target.name]
    season = season_named(name)
    if season is None:
        tasks.findings.append(findings.season_not_understood(targets, name))
        return []
    if season.is_within_a_year and _cuts_a_winter(tasks, season):
        tasks.findings.append(findings.season_is_one_of_two_years(targets, name))
        return []
    rounds = [day for day, window in tasks.windows.items() if season.holds(tasks.week_forecast.get(day, window.middle))]
    waves = sorted({tasks.windows[day] for day in rounds}.intersection(tasks.declared))
    if len(waves) > 1:
        tasks.findings.append(findings.season_has_several_windows(targets, name, len(waves)))
        return []
    if rounds:
        tasks.findings.append(findings.season_of_truth_matched(targets, name, min(rounds), max(rounds)))
    return rounds


def _cuts_a_winter(tasks: SeasonTasks, year: Window) -> bool:
    """A winter is named by its first year in some countries, and by its second in others."""
    return any(year.holds(window.first) != year.holds(window.last) for window in tasks.windows.values())


def _weeks_by_season(tasks: SeasonTasks, given: pl.DataFrame) -> pl.DataFrame:
    """A peak's week shows its season. Those of two seasons look like a tie, if nothing else tells them apart."""
    targets = [tasks.target.name]
    days = observed_weeks(given).unique().sort()
    seasons = {str(day): season for day in days if (season := _season_of_week(tasks, day))}
    if seasons:
        tasks.findings.append(findings.undated_truth_placed(targets, sorted(set(seasons.values()))))
    else:
        tasks.findings.append(findings.undated_truth_of_other_season(targets, days[0]))
    weeks = given.with_columns(_LABEL.str.split(TIE)).explode("observed_label", empty_as_null=False)
    weeks = weeks.with_columns(season=_LABEL.replace_strict(seasons, default=None, return_dtype=pl.String))
    by_task = weeks.drop_nulls("season").group_by(key_columns(weeks))
    return by_task.agg(_LABEL.str.join(TIE), pl.col("observed", "truth_source").first())


def _in_only_season(tasks: SeasonTasks, given: pl.DataFrame, peak_weeks: Sequence[date]) -> pl.DataFrame:
    """It is of the season that the peak's weeks lie in, or without those of the only one that is forecast."""
    targets = [tasks.target.name]
    forecast = tasks.rows[SEASON].drop_nulls().unique().sort().to_list()
    possible = {_season_of_week(tasks, day) for day in peak_weeks} or set(forecast)
    if len(possible) > 1:
        tasks.findings.append(findings.undated_truth_of_unknown_season(targets, forecast))
        return given.clear()
    if not possible:  # The forecasts have no dates either.
        return given
    (season,) = possible
    if season is None:
        tasks.findings.append(findings.undated_truth_of_other_season(targets, min(peak_weeks)))
        return given.clear()
    tasks.findings.append(findings.undated_truth_placed(targets, [season]))
    return given.with_columns(season=pl.lit(season))


def _weeks_of_peak(layer: pl.DataFrame, target: str, about: Description) -> list[date]:
    """Those that the same table gives for the target's peak, likewise without a season."""
    undated = layer.filter(~_IS_DATED, ~_HAS_SEASON)
    weeks = {str(name): observed_weeks(rows) for (name,), rows in undated.group_by("target_type")}
    week_target = week_target_of(about, target, [name for name in weeks if weeks[name].len()])
    return weeks[week_target].unique().to_list() if week_target else []


def _season_of_week(tasks: SeasonTasks, week: date) -> str | None:
    """None if that season is not forecast."""

    def distance(day: date) -> timedelta:
        if day in tasks.week_forecast:
            return abs(tasks.week_forecast[day] - week)
        return tasks.windows[day].distance(week)

    rounds = [day for day in tasks.windows if distance(day) <= FURTHEST_PEAK]
    for window in tasks.declared:
        if window.holds(week):
            rounds = tasks.rounds_in(window)
    if not rounds:
        return None
    season: str = tasks.rows.filter(forecast_date=min(sorted(rounds), key=distance))[SEASON][0]
    return season
