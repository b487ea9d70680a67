"""A Diebold-Mariano test on whole forecast dates, whose neighbours may be correlated.

The long-run variance is the mean square of the series' slowest cosine waves. With so few of them held fixed, the
statistic follows Student's t: these are the fixed-b critical values of Lazarus, Lewis, Stock and Watson (2018).
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import islice

import numpy as np

from hubeval.compare.pairs import Pair
from hubeval.compare.t_distribution import two_tails
from hubeval.compare.timeline import days_and_leads, enough_dates, reach
from hubeval.compare.tournament import Tournament
from hubeval.compare.wilcoxon import differences
from hubeval.schema.arrays import Floats, Indices

PAIRS_AT_ONCE = 5000


def block_test(tournament: Tournament, pairs: Iterable[Pair]) -> tuple[list[float], list[float]]:
    return by_date(tournament, pairs, _summed_differences)


def _summed_differences(pair: Pair, date: Indices) -> Floats:
    return np.bincount(date, differences(pair.first, pair.second)).astype(float)


def by_date(
    tournament: Tournament, pairs: Iterable[Pair], series: Callable[[Pair, Indices], Floats]
) -> tuple[list[float], list[float]]:
    """Test each pair's `series`, which has a number for each date. It is given the place of each score's date."""
    all_days, leads = days_and_leads(tournament.tasks)
    days, day_of_task = np.unique(all_days, return_inverse=True)

    def test_batch(batch: Iterable[Pair]) -> tuple[Floats, Floats]:
        # Most pairs have the same dates and the same longest lead as many others, and those are tested together.
        alike: dict[tuple[bytes, int], dict[int, Floats]] = defaultdict(dict)
        for place, pair in enumerate(batch):
            day_of_score = day_of_task.take(pair.columns)
            is_shared = np.bincount(day_of_score, minlength=len(days)) > 0
            date = (is_shared.cumsum() - 1).take(day_of_score)
            longest_lead = int(leads.take(pair.columns).max())
            alike[is_shared.tobytes(), longest_lead][place] = series(pair, date)
        statistic, freedom = np.empty((2, sum(map(len, alike.values()))))
        for (shared_days, lead), series_by_place in alike.items():
            span = reach(days[np.frombuffer(shared_days, bool)], lead)
            places = list(series_by_place)
            statistic[places], freedom[places] = diebold_mariano(np.array(list(series_by_place.values())), span)
        return statistic, freedom

    remaining = iter(pairs)
    pvalues: list[float] = []
    statistics: list[float] = []
    while True:
        statistic, freedom = test_batch(islice(remaining, PAIRS_AT_ONCE))
        if not len(statistic):
            return pvalues, statistics
        pvalues += two_tails(statistic, freedom).tolist()
        statistics += statistic.tolist()


def diebold_mariano(series: Floats, reach: int) -> tuple[Floats, Floats]:
    """For each row, the statistic for a mean of 0, and its degrees of freedom.

    Both are NaN with too few dates, with no differences, or with one that is not finite.
    """
    dates = series.shape[1]
    statistic, freedom = np.full((2, len(series)), np.nan)
    if not enough_dates(dates, reach):
        return statistic, freedom
    usable = np.isfinite(series).all(axis=1) & series.any(axis=1)
    # The paper's rule, but no wave so fast that the overlap of the forecasts smooths it away.
    waves = min(round(0.4 * dates ** (2 / 3)), max(2, 2 * dates // (3 * reach)))
    cosines = np.cos(np.pi * np.arange(1, waves + 1)[:, None] * (np.arange(dates) + 0.5) / dates)
    means = series[usable].mean(axis=1)
    deviations = series[usable] - means[:, None]
    variance = 2 / dates * ((cosines * deviations[:, None]).sum(axis=2) ** 2).mean(axis=1)
    with np.errstate(divide="ignore"):
        statistic[usable] = means / np.sqrt(variance / dates)
    freedom[usable] = waves
    return statistic, freedom
