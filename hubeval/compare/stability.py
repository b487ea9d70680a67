"""Rankings in windows of time, and how well one window's ranking predicts the next's."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

import numpy as np
import polars as pl

from hubeval.compare.pairwise import ranking_table
from hubeval.compare.timeline import days_and_leads
from hubeval.compare.tournament import Tournament
from hubeval.schema.arrays import Floats, Indices, Mask

_EPOCH = date(1970, 1, 1)


def forecast_days(tournament: Tournament) -> Indices:
    return np.unique(days_and_leads(tournament.targets)[0][tournament.possible])


def weeks_spanned(tournament: Tournament) -> int:
    days = forecast_days(tournament)
    return int(days[-1] - days[0]) // 7 + 1


def rolling_table(tournament: Tournament, metric: str, baseline: str | None, windows: Sequence[int]) -> pl.DataFrame:
    """A ranking for each forecast date, from the forecasts made in the whole window that ends with it."""
    made, days = days_and_leads(tournament.targets)[0], forecast_days(tournament)
    tables = [_dated(ranking_table(tournament, metric, baseline), 0, 0, 0).clear()]
    for weeks in windows:
        for last in days[days >= days[0] + 7 * (weeks - 1)]:
            window = _window(tournament, (made > last - 7 * weeks) & (made <= last))
            first = days[days > last - 7 * weeks][0]
            tables.append(_dated(ranking_table(window, metric, baseline), weeks, int(first), int(last)))
    return pl.concat(tables)


def persistence_table(tournament: Tournament, windows: Sequence[int], ahead: int) -> pl.DataFrame:
    """One row a window, with means over the same dates: those at which every window ranks two models that go on."""
    outcomes = np.reshape(list(_outcomes(tournament.own, windows, ahead)), (-1, len(windows), 4))
    with np.errstate(invalid="ignore"):
        models, correlation, stays, skill = (outcomes.sum(axis=0) / len(outcomes)).T
    columns = {
        "n_models": models,
        "rank_correlation": correlation,
        "leader_stays": stays,
        "leader_skill": np.exp(skill),
    }
    sizes = {"window": windows, "ahead": [ahead] * len(windows), "n_dates": [len(outcomes)] * len(windows)}
    return pl.DataFrame(sizes | columns, nan_to_null=True)


def _outcomes(tournament: Tournament, windows: Sequence[int], ahead: int) -> Iterator[list[Sequence[float]]]:
    """The past is what was known on the day: the forecasts whose target had ended by then. So that no observation
    counts on both sides, the future is the forecasts made from that day on, for targets that had not ended."""
    made, leads = days_and_leads(tournament.targets)
    known, days = made + np.maximum(leads, 0), forecast_days(tournament)
    for day in days[(days > known.min() + 7 * (max(windows) - 1)) & (days <= days[-1] - 7 * (ahead - 1))]:
        future = _skill(tournament, (made >= day) & (made < day + 7 * ahead) & (made + leads >= day))
        found = [_agreement(_skill(tournament, (known < day) & (known >= day - 7 * k)), future) for k in windows]
        if all(found):
            yield found


def _agreement(past: Floats, future: Floats) -> Sequence[float]:
    """The number of models in both rankings, Spearman's correlation, whether the leader stays first, and its log
    skill over that of the average of these models. Leaders that tie share the lead."""
    both = np.isfinite(past) & np.isfinite(future)
    if both.sum() < 2:
        return ()
    before, after = (pl.Series(skill[both]).round(10).rank().to_numpy() for skill in (past, future))
    correlation = np.corrcoef(before, after)[0, 1] if before.std() and after.std() else 0
    leaders, logs = before == before.min(), future[both]
    return both.sum(), correlation, (after[leaders] == after.min()).mean(), logs[leaders].mean() - logs.mean()


def _skill(tournament: Tournament, targets: Mask) -> Floats:
    """Log skill on these targets. NaN for the models that have none there."""
    with np.errstate(divide="ignore"):
        return np.log(tournament.on(targets).skill)


def _window(tournament: Tournament, targets: Mask) -> Tournament:
    window = tournament.on(targets)
    return window.only(window.submitted.sum(axis=1) > 0)


def _dated(table: pl.DataFrame, weeks: int, first: int, last: int) -> pl.DataFrame:
    labels = {"window": weeks, "first_date": _EPOCH + timedelta(first), "last_date": _EPOCH + timedelta(last)}
    return pl.DataFrame([*(pl.Series(name, [value] * table.height) for name, value in labels.items()), *table])
