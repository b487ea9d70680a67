"""Intervals for relative skill and for rank, from a circular block bootstrap of the forecast dates.

A hub has few independent stretches of time, so plain bootstrap percentiles are too narrow. The bootstrap gives the
standard error of each log skill. Its bias and its degrees of freedom are worked out for each model's own dates, in the
manner of Bell and McCaffrey (2002), and the interval is Student's.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hubeval.compare.resampling import RESAMPLES_AT_ONCE, Counts, Resampling, resampling_of, slices
from hubeval.compare.t_distribution import critical_value, two_tails
from hubeval.compare.timeline import days_and_leads
from hubeval.compare.tournament import Tournament
from hubeval.schema.arrays import Floats, Indices, Mask

# Every pair of models meets in every resample. So many are taken at a time, to fit the processor's cache.
MODELS_AT_ONCE = 32
# Log skills that are closer than this differ only by rounding.
EQUAL = 1e-11
_SIGNS = np.array([[-1], [1]])


@dataclass(frozen=True)
class Intervals:
    """Bounds have a row of lower and a row of upper ones, and one column a model: NaN where it has too few dates."""

    skill: Floats
    scaled_skill: Floats
    rank: Floats
    # For every two models, half the width of the interval for the difference of their log skills.
    margins: Floats


def intervals(
    tournament: Tournament, baseline: str | None, level: float, rounds: int, seed: int, with_ranks: bool = True
) -> Intervals:
    """From `rounds` resamples. The models compared get the intervals that they would have without the others."""
    of_compared = tournament.of_compared
    compared = tournament.compared
    all_days, _ = days_and_leads(of_compared.tasks)
    days = np.unique(all_days[of_compared.possible])
    resampling = resampling_of(days, rounds, seed)
    weights = resampling.weights
    compared_shifts = _shifts(of_compared, days, weights)
    skill, rank, margins = _intervals(of_compared, level, resampling, compared_shifts, with_ranks)
    if of_compared is not tournament:
        skill_alone, rank_alone, margins_alone = skill, rank, margins
        shifts = _shifts(tournament, days, weights)
        shifts[compared] = compared_shifts
        skill, rank, margins = _intervals(tournament, level, resampling, shifts, with_ranks)
        skill[:, compared] = skill_alone
        rank[:, compared] = rank_alone
        margins[np.ix_(compared, compared)] = margins_alone
    return Intervals(skill, ratio_bounds(tournament, margins, baseline), rank, margins)


def ratio_bounds(tournament: Tournament, margins: Floats, reference: str | None) -> Floats:
    """The bounds of each model's skill divided by the reference's."""
    if reference not in tournament.models:
        return np.full((2, len(tournament.models)), np.nan)
    at = tournament.models.index(reference)
    with np.errstate(divide="ignore", invalid="ignore"):
        log_skill = np.log(tournament.skill)
        gaps = log_skill - log_skill[at]
    # Two models with the same scores may differ in a last digit, and would have an interval that misses 1.
    gaps[np.abs(gaps) < EQUAL] = 0
    return _around(np.exp(gaps + _SIGNS * margins[:, at]), tournament.scaled_skill(reference))


def _measured(tournament: Tournament) -> Mask:
    """The models whose figures come from this tournament, and not from that of the models compared alone."""
    return tournament.compared if tournament.of_compared is tournament else ~tournament.compared


def _intervals(
    tournament: Tournament, level: float, resampling: Resampling, shifts: Floats, with_ranks: bool
) -> tuple[Floats, Floats, Floats]:
    """The `skill`, `rank` and `margins` of `Intervals`."""
    n_models, n_resamples = shifts.shape
    with np.errstate(divide="ignore"):
        log_skill = np.log(tournament.skill)
    bias, freedom = _calibrations(tournament, np.isfinite(log_skill), resampling)
    log_skill[np.isnan(bias)] = np.nan

    critical = critical_value(level, freedom)
    bounds = np.exp(log_skill + _SIGNS * critical * np.sqrt(np.vecdot(shifts, shifts) / n_resamples / bias))

    # The difference of two log skills is known no better than the less well known of the two.
    squares = mean_square_differences(shifts)
    errors = np.sqrt(squares / np.minimum.outer(bias, bias))
    ranks = np.full((2, n_models), np.nan)
    if with_ranks:
        gaps = log_skill[:, None] - log_skill
        ranks = _ranks(tournament, shifts, squares, _gap_pvalues(tournament, gaps, errors, freedom), level)
    margins = np.maximum.outer(critical, critical) * errors
    return _around(bounds, tournament.skill), ranks, margins


def _calibrations(tournament: Tournament, has_skill: Mask, resampling: Resampling) -> tuple[Floats, Floats]:
    """Each model's `calibration`, for the dates on which it meets another of the models compared."""
    all_days, leads = days_and_leads(tournament.tasks)
    has_score = tournament.has_score
    has_rival = has_score & (has_score[tournament.compared].sum(axis=0) > tournament.compared[:, None])
    if tournament.compared.sum() == 1:
        # A lone model's rivals are those that are measured against it.
        has_rival[tournament.compared] = has_rival.any(axis=0)
    bias, freedom = np.full((2, len(tournament.models)), np.nan)
    for model in np.flatnonzero(has_skill & has_rival.any(axis=1)):
        on_day = np.isin(resampling.days, all_days[has_rival[model]])
        bias[model], freedom[model] = resampling.calibration(on_day, int(leads[has_rival[model]].max()))
    return bias, freedom


def _gap_pvalues(tournament: Tournament, gaps: Floats, errors: Floats, freedom: Floats) -> Floats:
    """Of the difference between each measured model's log skill and every other's. Other models' rows are NaN."""
    with np.errstate(divide="ignore", invalid="ignore"):
        statistics = np.where(np.abs(gaps) < EQUAL, 0, gaps / errors)
    pair_freedom = np.minimum.outer(freedom, freedom)
    pvalues = np.full(gaps.shape, np.nan)
    measured = np.flatnonzero(_measured(tournament))
    for models in np.array_split(measured, 1 + len(measured) // MODELS_AT_ONCE):
        pvalues[models] = two_tails(statistics[models], pair_freedom[models])
    return pvalues


def _shifts(tournament: Tournament, days: Indices, weights: Counts) -> Floats:
    """For each measured model and resample, how far the log skill moves. A ratio that a resample lacks does not move.

    What a pair's log ratio adds to one model it takes from the other, so each pair is worked out once.
    """
    compared = tournament.compared
    ratios = tournament.ratios
    counted = _measured(tournament)[:, None] & compared
    movable = np.triu((ratios > 0) & (ratios < np.inf) & (counted | counted.T), 1)
    shifts = np.zeros((len(compared), len(weights)))
    for model, numerators, denominators in _sums_by_day(tournament, days):
        others = np.flatnonzero(movable[model])
        numerators = numerators[others] / ratios[model, others, None]
        denominators = denominators[others]
        for resamples in slices(len(weights), RESAMPLES_AT_ONCE):
            drawn = weights[resamples].T.astype(float)
            for batch in slices(len(others), MODELS_AT_ONCE):
                with np.errstate(divide="ignore", invalid="ignore"):
                    logs = np.log(numerators[batch] @ drawn / (denominators[batch] @ drawn))
                logs[~np.isfinite(logs)] = 0
                shifts[model, resamples] += counted[model, others[batch]] @ logs
                if compared[model]:
                    shifts[others[batch], resamples] -= logs
    shifts /= np.maximum((compared & ~np.isnan(ratios)).sum(axis=1, keepdims=True), 1)
    return shifts


def _sums_by_day(tournament: Tournament, days: Indices) -> Iterator[tuple[int, Floats, Floats]]:
    """Each model, and the numerators and denominators of its ratios: a row for each model, a column for each day."""
    all_days, _ = days_and_leads(tournament.tasks)
    tasks_by_day = [np.flatnonzero(all_days == day) for day in days]
    scores = [np.nan_to_num(tournament.scores.take(tasks, axis=1), posinf=0, neginf=0) for tasks in tasks_by_day]
    has_score = [tournament.has_score.take(tasks, axis=1).astype(float) for tasks in tasks_by_day]
    first, second = (has_score, scores) if tournament.higher_is_better else (scores, has_score)
    for batch in slices(len(tournament.models), MODELS_AT_ONCE):
        numerators = np.stack([a[batch] @ b.T for a, b in zip(first, second, strict=True)], axis=2)
        denominators = np.stack([b[batch] @ a.T for a, b in zip(first, second, strict=True)], axis=2)
        yield from zip(range(batch.start, batch.stop), numerators, denominators, strict=False)


def mean_square_differences(rows: Floats) -> Floats:
    """Of every two rows. Products give them quickly, but lose the digits of rows that are nearly equal."""
    products = rows @ rows.T
    sizes = np.add.outer(products.diagonal(), products.diagonal())
    squares = sizes - 2 * products
    for i, close in enumerate(squares < 1e-4 * sizes):
        squares[i, close] = ((rows[close] - rows[i]) ** 2).sum(axis=1)
    return squares / rows.shape[1]


def _ranks(tournament: Tournament, shifts: Floats, squares: Floats, pvalues: Floats, level: float) -> Floats:
    """A model ranks below those shown to be better and above those shown to be worse. Its comparisons are held to
    the level all at once, by the largest of them in each resample (Mogstad, Romano, Shaikh and Wilhelm 2024)."""
    skill = tournament.skill
    ranks = np.full((2, len(skill)), np.nan)
    for model in np.flatnonzero(~np.isnan(pvalues.diagonal())).tolist():
        others = tournament.compared & ~np.isnan(skill) & (np.arange(len(skill)) != model)
        tested = np.flatnonzero(others & ~np.isnan(pvalues[model]))
        critical = np.quantile(_largest_moves(shifts, model, tested, np.sqrt(squares[model])), level)
        # No laxer than for one comparison, and no stricter than Bonferroni.
        alpha = np.clip(math.erfc(critical / math.sqrt(2)), (1 - level) / max(len(tested), 1), 1 - level)
        differs = others & (pvalues[model] <= alpha)
        n_better = (differs & (skill < skill[model])).sum()
        n_worse = (differs & (skill > skill[model])).sum()
        ranks[:, model] = 1 + n_better, 1 + others.sum() - n_worse
    return ranks


def _largest_moves(shifts: Floats, model: int, others: Indices, spreads: Floats) -> Floats:
    """For each resample, the most that the model has moved against any of the others, in units of their `spreads`."""
    scales = 1 / np.maximum(spreads[:, None], 1e-12)
    largest = np.zeros(shifts.shape[1])
    for resamples in slices(len(largest), RESAMPLES_AT_ONCE):
        for batch in slices(len(others), MODELS_AT_ONCE):
            moves = np.abs(shifts[others[batch], resamples] - shifts[model, resamples]) * scales[others[batch]]
            largest[resamples] = np.maximum(largest[resamples], moves.max(axis=0))
    return largest


def _around(bounds: Floats, estimate: Floats) -> Floats:
    """exp(log(x)) may miss x by a last digit, and an interval must hold its estimate."""
    return np.array([np.minimum(bounds[0], estimate), np.maximum(bounds[1], estimate)])
