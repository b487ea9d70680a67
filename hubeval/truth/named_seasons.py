"""Which rounds an observation scores, where the truth names its season."""

from collections.abc import Collection, Sequence
from datetime import date

import polars as pl

from hubeval.sources.truth.frames import key_columns
from hubeval.truth.merge import look_up_observations
from hubeval.truth.season_tasks import SeasonTasks, by_round
from hubeval.truth.season_windows import Window, may_name, season_named, usual_spelling
from hubeval.wording.findings import peaks as findings


def take_by_season(tasks: SeasonTasks, given: pl.DataFrame, before_own: bool) -> None:
    """Each row of `given` has a `season`."""
    given = _respelled(given)
    given = given.unique([*key_columns(given), "observed", "observed_label"], maintain_order=True)
    if tasks.has_own_seasons:
        tasks.fill(look_up_observations(_respelled(tasks.rows), given), before_own)
        return
    names = given["season"].unique().sort().to_list()
    series = [name for name in key_columns(given) if name != "season"]
    is_only_season = tasks.may_be_one_season and not given.select(series).is_duplicated().any()
    for name in names:
        rounds = _rounds_of_only_season(tasks, name) if is_only_season else _rounds_of_season(tasks, name, names)
        in_season = tasks.rows.with_columns(season=by_round(dict.fromkeys(rounds, name)))
        if rounds:
            tasks.fill(look_up_observations(in_season, given.filter(season=name)), before_own)


def _respelled(rows: pl.DataFrame) -> pl.DataFrame:
    spellings = {text: usual_spelling(text) for text in rows["season"].drop_nulls().unique()}
    return rows.with_columns(pl.col("season").replace(spellings))


def _rounds_of_only_season(tasks: SeasonTasks, name: str) -> list[date]:
    """Where the truth and the forecasts have one season each, it is the same, unless its name rules that out."""
    rounds = sorted(tasks.windows)
    season = season_named(name)
    if season and not _cuts_a_winter(tasks, season) and _rounds_within(tasks, season) == rounds:
        _account(tasks, name, rounds, is_doubtful=False)
        return rounds
    if season and not may_name(season, Window(rounds[0], rounds[-1])):
        return _rounds_of_season(tasks, name, [name])
    tasks.findings.append(findings.season_may_be_another([tasks.target.name], name, rounds[0], rounds[-1]))
    return rounds


def _rounds_of_season(tasks: SeasonTasks, name: str, names: Collection[str]) -> list[date]:
    """`names` are all the seasons of the truth."""
    targets = [tasks.target.name]
    season = season_named(name)
    if season is None:
        tasks.findings.append(findings.season_not_understood(targets, name))
        return []
    if _cuts_a_winter(tasks, season):
        tasks.findings.append(findings.season_is_one_of_two_years(targets, name))
        return []
    rounds = _rounds_within(tasks, season)
    waves = sorted({tasks.windows[day] for day in rounds}.intersection(tasks.declared))
    if len(waves) > 1:
        tasks.findings.append(findings.season_has_several_windows(targets, name, len(waves)))
        return []
    guessed = _guessed(tasks, rounds)
    if guessed and tasks.august_cuts:
        tasks.findings.append(findings.seasons_cut_in_august(targets, tasks.august_cuts))
    rivals = [rival for other in names if other != name and (rival := season_named(other))]
    windows = {tasks.windows[day] for day in guessed}
    has_rival = any(may_name(rival, window) for rival in rivals for window in windows)
    if rounds:
        _account(tasks, name, rounds, is_doubtful=has_rival and not tasks.august_cuts)
    return rounds


def _rounds_within(tasks: SeasonTasks, season: Window) -> list[date]:
    middles = {day: tasks.week_forecast.get(day, window.middle) for day, window in tasks.windows.items()}
    return sorted(day for day, middle in middles.items() if season.holds(middle))


def _guessed(tasks: SeasonTasks, rounds: Sequence[date]) -> list[date]:
    """Those whose season follows from nothing but the dates of the rounds."""
    return [day for day in rounds if day in tasks.inferred and day not in tasks.week_forecast]


def _account(tasks: SeasonTasks, name: str, rounds: Sequence[date], is_doubtful: bool) -> None:
    if is_doubtful:
        template = findings.season_may_be_another
    elif _guessed(tasks, rounds):
        template = findings.season_of_rounds_inferred
    else:
        template = findings.season_of_truth_matched
    tasks.findings.append(template([tasks.target.name], name, rounds[0], rounds[-1]))


def _cuts_a_winter(tasks: SeasonTasks, season: Window) -> bool:
    """A winter is named by its first year in some countries, and by its second in others.

    Rounds that begin in autumn count as a winter's from the start, so that January's round changes nothing.
    """
    if not season.is_within_a_year:
        return False
    for day, window in tasks.windows.items():
        if season.holds(window.first) != season.holds(window.last):
            return True
        if day in tasks.inferred and window.begins_in_autumn and may_name(season, window):
            return True
    return False
