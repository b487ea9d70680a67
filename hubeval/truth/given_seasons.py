"""Which rounds an observation in a truth file scores, where their forecasts have no end date to match it by."""

from collections.abc import Sequence
from datetime import date

import polars as pl

from hubeval.schema.columns import DATES, TIE
from hubeval.schema.peaks import SEASON, week_target_of
from hubeval.schema.targets import Description
from hubeval.sources.truth.frames import key_columns
from hubeval.truth.dated_peaks import take_by_date
from hubeval.truth.merge import look_up_observations
from hubeval.truth.named_seasons import take_by_season
from hubeval.truth.season_tasks import SeasonTasks, observed_weeks
from hubeval.wording.findings import peaks as findings

_LABEL = pl.col("observed_label")
_IS_DATED = pl.any_horizontal(pl.selectors.by_name(DATES, require_all=False).is_not_null())
_HAS_ROUND = pl.any_horizontal(False, pl.selectors.by_name("forecast_date", require_all=False).is_not_null())
_HAS_SEASON = pl.any_horizontal(False, pl.selectors.by_name("season", require_all=False).is_not_null())


def take_given(tasks: SeasonTasks, layer: pl.DataFrame, about: Description, before_own: bool) -> None:
    """Give the tasks what one table of observations has for them."""
    given = layer.filter(target_type=tasks.target.name)
    if not tasks.has_end_dates:
        # Such a date matches no forecast. It says only which season is meant, and only if nothing else does.
        is_placed = _HAS_ROUND | (_HAS_SEASON & tasks.has_own_seasons)
        given = given.with_columns(pl.when(~is_placed).then("target_end_date").alias("target_end_date"))
    is_matched = _IS_DATED if tasks.has_end_dates else _HAS_ROUND
    matched = given.filter(is_matched)
    dated = given.filter(_IS_DATED, ~is_matched)
    by_season = given.filter(~_IS_DATED, _HAS_SEASON)
    undated = given.filter(~_IS_DATED, ~_HAS_SEASON)
    if matched.height:
        tasks.fill(look_up_observations(tasks.rows, matched), before_own)
    if by_season.height:
        take_by_season(tasks, by_season, before_own)
    if dated.height:
        take_by_date(tasks, dated, before_own)
    if undated.height:
        _take_undated(tasks, undated, _weeks_of_peak(layer, tasks.target.name, about), before_own)


def _take_undated(tasks: SeasonTasks, given: pl.DataFrame, peak_weeks: Sequence[date], before_own: bool) -> None:
    targets = [tasks.target.name]
    if not peak_weeks and tasks.august_cuts and tasks.may_be_one_season:
        tasks.findings.append(findings.undated_truth_of_long_season(targets, min(tasks.windows), max(tasks.windows)))
        tasks.fill(look_up_observations(tasks.rows, given), before_own)
        return
    placed = (
        _weeks_by_season(tasks, given) if observed_weeks(given).len() else _in_only_season(tasks, given, peak_weeks)
    )
    if placed.height and tasks.august_cuts:
        tasks.findings.append(findings.seasons_cut_in_august(targets, tasks.august_cuts))
    tasks.fill(look_up_observations(tasks.rows.with_columns(season=SEASON), placed), before_own)


def _weeks_by_season(tasks: SeasonTasks, given: pl.DataFrame) -> pl.DataFrame:
    """A peak's week shows its season. Those of two seasons look like a tie, if nothing else tells them apart."""
    targets = [tasks.target.name]
    days = observed_weeks(given).unique().sort()
    seasons = {str(day): season for day in days if (season := tasks.season_of(day))}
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
    possible = {tasks.season_of(day) for day in peak_weeks} or set(forecast)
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
