"""Rankings in windows of time, and how well one window's ranking predicts the next's."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import polars as pl

from hubeval.compare.pairwise import ranking_table
from hubeval.compare.timeline import days_and_leads
from hubeval.compare.tournament import Tournament
from hubeval.schema.arrays import Floats, Indices, Mask

_EPOCH = date(1970, 1, 1)


class _Agreement(NamedTuple):
    """Between a past ranking and the next one. Leaders that tie share the lead."""

    # The number of models in both.
    n_models: float
    # Spearman's.
    rank_correlation: float
    leader_stays: float
    # The past leader's log skill in the next ranking, less the mean of these models'.
    leader_log_skill: float


def forecast_days(tournament: Tournament) -> Indices:
    day_of_task, _ = days_and_leads(tournament.tasks)
    return np.unique(day_of_task[tournament.possible])


def weeks_spanned(tournament: Tournament) -> int:
    days = forecast_days(tournament)
    return int(days[-1] - days[0]) // 7 + 1


def rolling_table(tournament: Tournament, metric: str, baseline: str | None, windows: Sequence[int]) -> pl.DataFrame:
    """A ranking for each forecast date, from the forecasts made in the whole window that ends with it."""
    day_of_task, _ = days_and_leads(tournament.tasks)
    days = forecast_days(tournament)
    tables = [_dated(ranking_table(tournament, metric, baseline), 0, 0, 0).clear()]
    for weeks in windows:
        for last in days[days >= days[0] + 7 * (weeks - 1)]:
            window = _window(tournament, (day_of_task > last - 7 * weeks) & (day_of_task <= last))
            first = days[days > last - 7 * weeks][0]
            tables.append(_dated(ranking_table(window, metric, baseline), weeks, int(first), int(last)))
    return pl.concat(tables)


def persistence_table(tournament: Tournament, windows: Sequence[int], ahead: int) -> pl.DataFrame:
    """One row a window, with means over the same dates: those at which every window ranks two models that go on."""
    agreements = list(_agreements(tournament.of_compared, windows, ahead))
    by_date = np.reshape(agreements, (-1, len(windows), len(_Agreement._fields)))
    with np.errstate(invalid="ignore"):
        n_models, rank_correlation, leader_stays, leader_log_skill = (by_date.sum(axis=0) / len(by_date)).T
    columns = {
        "window": windows,
        "ahead": [ahead] * len(windows),
        "n_dates": [len(by_date)] * len(windows),
        "n_models": n_models,
        "rank_correlation": rank_correlation,
        "leader_stays": leader_stays,
        "leader_skill": np.exp(leader_log_skill),
    }
    return pl.DataFrame(columns, nan_to_null=True)


def _agreements(tournament: Tournament, windows: Sequence[int], ahead: int) -> Iterator[list[_Agreement]]:
    """For each date, one for each window.

    The past is what was known on the day: the tasks that had ended by then. So that no observation counts on both
    sides, the future is the forecasts made from that day on, for tasks that had not ended.
    """
    made_on, leads = days_and_leads(tournament.tasks)
    known_on = made_on + np.maximum(leads, 0)
    days = forecast_days(tournament)
    has_past = days > known_on.min() + 7 * (max(windows) - 1)
    has_future = days <= days[-1] - 7 * (ahead - 1)
    for day in days[has_past & has_future]:
        future = _log_skill(tournament, (made_on >= day) & (made_on < day + 7 * ahead) & (made_on + leads >= day))
        agreements = []
        for weeks in windows:
            past = _log_skill(tournament, (known_on < day) & (known_on >= day - 7 * weeks))
            agreement = _agreement(past, future)
            if agreement is not None:
                agreements.append(agreement)
        if len(agreements) == len(windows):
            yield agreements


def _agreement(past: Floats, future: Floats) -> _Agreement | None:
    """From log skills. None unless two models have both."""
    both = np.isfinite(past) & np.isfinite(future)
    if both.sum() < 2:
        return None
    future_skill = future[both]
    ranks_before = _ranks(past[both])
    ranks_after = _ranks(future_skill)
    leaders = ranks_before == ranks_before.min()
    all_tied = not ranks_before.std() or not ranks_after.std()
    return _Agreement(
        n_models=both.sum(),
        rank_correlation=0 if all_tied else np.corrcoef(ranks_before, ranks_after)[0, 1],
        leader_stays=(ranks_after[leaders] == ranks_after.min()).mean(),
        leader_log_skill=future_skill[leaders].mean() - future_skill.mean(),
    )


def _ranks(log_skill: Floats) -> Floats:
    return pl.Series(log_skill).round(10).rank().to_numpy()


def _log_skill(tournament: Tournament, tasks: Mask) -> Floats:
    """NaN for the models that have no skill on these tasks."""
    with np.errstate(divide="ignore"):
        return np.log(tournament.on(tasks).skill)


def _window(tournament: Tournament, tasks: Mask) -> Tournament:
    window = tournament.on(tasks)
    return window.only(window.submitted.sum(axis=1) > 0)


def _dated(table: pl.DataFrame, weeks: int, first: int, last: int) -> pl.DataFrame:
    labels = {"window": weeks, "first_date": _EPOCH + timedelta(first), "last_date": _EPOCH + timedelta(last)}
    return pl.DataFrame([*(pl.Series(name, [value] * table.height) for name, value in labels.items()), *table])
