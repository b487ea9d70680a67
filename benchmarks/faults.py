"""Mistakes that a team can make, put into real quantile forecasts.

Each function takes a hub and one of its targets. It gives that target's submissions with the mistake, without those in
which it cannot be made.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import polars as pl

from hubeval.schema.targets import Description, kind_by_name

# The month in which a season's total starts anew.
FIRST_MONTH = 8
_SUBMISSION = ["model", "forecast_date"]
_END = pl.col("target_end_date")
_ROUND = pl.col("forecast_date")
_VALUES = pl.col("values")


@dataclass(frozen=True)
class RealHub:
    about: Description
    # The columns that name a series.
    series: list[str]
    # Its quantile forecasts, by target.
    forecasts: dict[str, pl.DataFrame]
    observations: pl.DataFrame


def multiplied(factor: float, hub: RealHub, target: str) -> pl.DataFrame:
    return hub.forecasts[target].with_columns(_VALUES * factor)


def as_rates(hub: RealHub, target: str) -> pl.DataFrame:
    """Counts per 100,000 people."""
    rows = hub.forecasts[target].drop_nulls("population")
    if (hub.about.target(target).kind or kind_by_name(target)) != "count":
        return rows.clear()
    return rows.with_columns(_VALUES * (1e5 / pl.col("population")))


def swapped(hub: RealHub, target: str) -> pl.DataFrame:
    """The forecasts of the submission's next target, in the order of their names."""
    names = sorted(hub.forecasts)
    place = names.index(target)
    waiting = hub.forecasts[target].select(_SUBMISSION).unique()
    pieces = [hub.forecasts[target].clear()]
    for other in (*names[place + 1 :], *names[:place]):
        pieces.append(hub.forecasts[other].join(waiting, on=_SUBMISSION, how="semi"))
        waiting = waiting.join(pieces[-1], on=_SUBMISSION, how="anti")
    return pl.concat(pieces, how="diagonal").with_columns(target_type=pl.lit(target))


def repeated(hub: RealHub, target: str) -> pl.DataFrame:
    """The model's last file, with the dates of its next."""
    rows = hub.forecasts[target]
    rounds = rows.select(_SUBMISSION).unique().sort(_SUBMISSION)
    rounds = rounds.with_columns(_next=_ROUND.shift(-1).over("model")).drop_nulls("_next")
    later = pl.col("_next")
    moved = rows.join(rounds, on=_SUBMISSION).with_columns(_END + (later - _ROUND), forecast_date=later)
    return moved.drop("_next")


def shifted(hub: RealHub, target: str) -> pl.DataFrame:
    """Each location gets the forecasts of the next, in the order of their codes."""
    rows = hub.forecasts[target]
    location = pl.col("location")
    places = rows.select(*_SUBMISSION, "location").unique().sort(pl.all()).filter(pl.len().over(_SUBMISSION) > 1)
    places = places.with_columns(_other=location.shift().fill_null(location.last()).over(_SUBMISSION))
    return rows.join(places, on=[*_SUBMISSION, "location"]).with_columns(location="_other").drop("_other")


def summed_over_horizons(hub: RealHub, target: str) -> pl.DataFrame:
    """Each quantile is added to those of the horizons before it."""
    rows = hub.forecasts[target]
    return _running_sums(rows.filter(_END.n_unique().over(_SUBMISSION) > 1), hub.series)


def summed_without_hindcasts(hub: RealHub, target: str) -> pl.DataFrame:
    """As over horizons, by a team that forecasts no period that ends before the round."""
    rows = hub.forecasts[target].filter(_END >= _ROUND)
    return summed_over_horizons(replace(hub, forecasts={target: rows}), target)


def summed_over_season(hub: RealHub, target: str) -> pl.DataFrame:
    """As over horizons, with all that was observed from 1 August until the first of them."""
    rows = _running_sums(hub.forecasts[target], hub.series)
    rows = rows.with_columns(_first=_END.min().over(*_SUBMISSION, *hub.series))
    keys = [name for name in hub.series if name in hub.observations.columns and hub.observations[name].count()]
    observed = hub.observations.select(*keys, "target_end_date", "observed").unique().drop_nulls("observed")
    first = pl.col("_first")
    start = pl.date(first.dt.year() - (first.dt.month() < FIRST_MONTH).cast(pl.Int32), FIRST_MONTH, 1)
    so_far = rows.select(*keys, "_first").unique().join(observed, on=keys).filter(_END.is_between(start, first, "left"))
    totals = so_far.group_by(*keys, "_first").agg(_total=pl.sum("observed"))
    rows = rows.join(totals, on=[*keys, "_first"], how="left")
    return rows.with_columns(_VALUES + pl.col("_total").fill_null(0)).drop("_first", "_total")


def _running_sums(rows: pl.DataFrame, series: list[str]) -> pl.DataFrame:
    rows = rows.sort("target_end_date").with_row_index("_row")
    keys = [*_SUBMISSION, *series, "levels"]
    items = rows.select("_row", *keys, "values").explode("levels", "values", empty_as_null=False)
    sums = items.with_columns(_VALUES.cum_sum().over(keys)).group_by("_row").agg("values")
    return rows.drop("values").join(sums, on="_row").drop("_row")


FAULTS: dict[str, Callable[[RealHub, str], pl.DataFrame]] = {
    "times 10": partial(multiplied, 10),
    "times 100": partial(multiplied, 100),
    "divided by 10": partial(multiplied, 0.1),
    "as rates": as_rates,
    "swapped": swapped,
    "repeated": repeated,
    "shifted": shifted,
    "summed over horizons": summed_over_horizons,
    "summed without hindcasts": summed_without_hindcasts,
    "summed over the season": summed_over_season,
}
