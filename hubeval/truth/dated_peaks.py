"""Which rounds an observation scores, where the truth dates it and the forecasts have no end date."""

from datetime import date

import polars as pl

from hubeval.schema.columns import TRUTH
from hubeval.schema.peaks import SEASON
from hubeval.sources.truth.frames import IS_OBSERVED, key_columns
from hubeval.truth.merge import look_up_observations
from hubeval.truth.season_tasks import SeasonTasks
from hubeval.wording.findings import peaks as findings

_DAY = pl.col("target_end_date")


def take_by_date(tasks: SeasonTasks, given: pl.DataFrame, before_own: bool) -> None:
    """Each row of `given` is of the season that its `target_end_date` lies in."""
    targets = [tasks.target.name]
    days: list[date] = given["target_end_date"].unique().sort().to_list()
    seasons = pl.Series([tasks.season_of(day) for day in days], dtype=pl.String)
    given = given.with_columns(season=_DAY.replace_strict(days, seasons))
    placed = _one_for_each_season(tasks, given.drop_nulls("season"))
    in_season = tasks.rows.with_columns(season=SEASON)
    tasks.fill(look_up_observations(in_season, placed.with_columns(target_end_date=pl.lit(None, pl.Date))), before_own)

    for (season,), peaks in placed.sort("season").group_by("season", maintain_order=True):
        rounds = in_season.filter(season=season)["forecast_date"].unique().sort().to_list()
        if tasks.inferred.intersection(rounds):
            first_peak = min(peaks["target_end_date"])
            tasks.findings.append(findings.dated_truth_placed(targets, first_peak, rounds[0], rounds[-1]))
    if placed.height and tasks.august_cuts:
        tasks.findings.append(findings.seasons_cut_in_august(targets, tasks.august_cuts))
    unplaced = [str(day) for day, season in zip(days, seasons, strict=True) if season is None]
    # The peaks of other years are no loss, if every forecast has its own.
    if unplaced and tasks.rows.filter(~IS_OBSERVED).height:
        tasks.findings.append(findings.dated_truth_of_other_season(targets, unplaced))


def _one_for_each_season(tasks: SeasonTasks, given: pl.DataFrame) -> pl.DataFrame:
    """Without the series whose dates in one season have different values, of which any might be meant."""
    keys = [name for name in key_columns(given) if name != "target_end_date"]
    n_values = pl.struct("observed", "observed_label").n_unique()
    by_season = given.sort(_DAY).group_by(keys).agg(pl.col(TRUTH).first(), _DAY.first(), _n_values=n_values)
    unclear = by_season.filter(pl.col("_n_values") > 1)
    if unclear.height:
        seasons = unclear["season"].unique().sort().to_list()
        tasks.findings.append(findings.several_dated_truths_in_season([tasks.target.name], seasons, unclear.height))
    return by_season.filter(_n_values=1).drop("_n_values")
