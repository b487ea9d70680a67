"""A Diebold-Mariano test on whole forecast dates, whose neighbours may be correlated.

The long-run variance is the mean square of the series' slowest cosine waves. With so few of them held fixed, the
statistic follows Student's t: these are the fixed-b critical values of Lazarus, Lewis, Stock and Watson (2018).
"""

import math
from collections.abc import Callable, Iterable

import numpy as np

from hubeval.compare.pairs import Pair
from hubeval.compare.t_distribution import two_tails
from hubeval.compare.timeline import days_and_leads, enough_dates, reach
from hubeval.compare.tournament import Tournament
from hubeval.compare.wilcoxon import differences
from hubeval.schema.arrays import Floats, Indices


def block_test(tournament: Tournament, pairs: Iterable[Pair]) -> tuple[list[float], list[float]]:
    return by_date(tournament, pairs, _summed_differences)


def _summed_differences(pair: Pair, date: Indices) -> Floats:
    return np.bincount(date, differences(pair.first, pair.second)).astype(float)


def by_date(
    tournament: Tournament, pairs: Iterable[Pair], series: Callable[[Pair, Indices], Floats]
) -> tuple[list[float], list[float]]:
    """Test each pair's `series`, which has a number for each date. It is given the place of each score's date."""
    all_days, leads = days_and_leads(tournament.targets)
    found = []
    for pair in pairs:
        days, date = np.unique(all_days[pair.columns], return_inverse=True)
        found.append(diebold_mariano(series(pair, date), reach(days, int(leads[pair.columns].max()))))
    statistics, freedom = np.reshape(found, (-1, 2)).T
    return two_tails(statistics, freedom).tolist(), statistics.tolist()


def diebold_mariano(series: Floats, reach: int) -> tuple[float, float]:
    """The statistic for a mean of 0, and its degrees of freedom. NaN with too few dates, or no finite differences."""
    dates = len(series)
    if not enough_dates(dates, reach) or not np.isfinite(series).all() or not series.any():
        return math.nan, math.nan
    # The paper's rule, but no wave so fast that the overlap of the forecasts smooths it away.
    waves = min(round(0.4 * dates ** (2 / 3)), max(2, 2 * dates // (3 * reach)))
    cosines = np.cos(np.pi * np.arange(1, waves + 1)[:, None] * (np.arange(dates) + 0.5) / dates)
    variance = 2 / dates * ((cosines * (series - series.mean())).sum(axis=1) ** 2).mean()
    with np.errstate(divide="ignore"):
        return float(series.mean() / np.sqrt(variance / dates)), waves
