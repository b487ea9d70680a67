"""Intervals for relative skill and for rank, from a circular block bootstrap of the forecast dates.

A hub has few independent stretches of time, so plain bootstrap percentiles are too narrow. The bootstrap gives the
standard error of each log skill. Its bias and its degrees of freedom are worked out for each model's own dates, in the
manner of Bell and McCaffrey (2002), and the interval is Student's.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from hubeval.compare.t_distribution import critical_value, two_tails
from hubeval.compare.timeline import days_and_leads, enough_dates, reach
from hubeval.compare.tournament import Tournament
from hubeval.schema.arrays import Floats, Indices, Mask

# A model that misses this week tends to miss the next. For so many dates beyond their overlap, that is allowed for.
MEMORY = 2
# Every pair of models meets in every round. So many of each are taken at a time, which the processor's cache holds.
MODELS_AT_ONCE, ROUNDS_AT_ONCE = 32, 1024

Counts = NDArray[np.uint16]


@dataclass(frozen=True)
class Intervals:
    """Each has a row of lower and a row of upper bounds, and one column a model: NaN where it has too few dates."""

    skill: Floats
    scaled_skill: Floats
    rank: Floats


def intervals(tournament: Tournament, baseline: str | None, level: float, rounds: int, seed: int) -> Intervals:
    """The field's are those that it has by itself. Other models are measured against it."""
    own, field = tournament.own, tournament.field
    days = np.unique(days_and_leads(own.targets)[0][own.possible])
    weights = block_weights(len(days), rounds, seed)
    own_shifts = _shifts(own, days, weights)
    alone = _intervals(own, baseline, level, days, weights, own_shifts)
    if own is tournament:
        return alone
    shifts = _shifts(tournament, days, weights)
    shifts[field] = own_shifts
    found = _intervals(tournament, baseline, level, days, weights, shifts)
    found.skill[:, field], found.rank[:, field] = alone.skill, alone.rank
    if baseline in own.models:
        found.scaled_skill[:, field] = alone.scaled_skill
    return found


def _measured(tournament: Tournament) -> Mask:
    """The models whose figures are made from this tournament, and not from its `own`."""
    return tournament.field if tournament.own is tournament else ~tournament.field


def _intervals(
    tournament: Tournament, baseline: str | None, level: float, days: Indices, weights: Counts, shifts: Floats
) -> Intervals:
    size, rounds = shifts.shape
    all_days, leads = days_and_leads(tournament.targets)
    with np.errstate(divide="ignore"):
        skill = np.log(tournament.skill)

    @cache
    def calibration(own: tuple[bool, ...], lead: int) -> tuple[float, float]:
        return _calibration(weights[:, own], days[own,], lead)

    made = tournament.made
    contested = made & (made[tournament.field].sum(axis=0) > tournament.field[:, None])
    bias, freedom = np.full((2, size), np.nan)
    for i in np.flatnonzero(np.isfinite(skill) & contested.any(axis=1)):
        own = np.isin(days, all_days[contested[i]])
        bias[i], freedom[i] = calibration(tuple(own.tolist()), int(leads[contested[i]].max()))
    skill[np.isnan(bias)] = np.nan

    signs = np.array([[-1], [1]])
    critical = critical_value(level, freedom)
    bounds = np.exp(skill + signs * critical * np.sqrt(np.vecdot(shifts, shifts) / rounds / bias))
    # The difference of two log skills is known no better than the less well known of the two.
    squares = mean_square_differences(shifts)
    gaps, errors = skill[:, None] - skill, np.sqrt(squares / np.minimum.outer(bias, bias))
    scaled = np.full((2, size), np.nan)
    if baseline in tournament.models:
        base = tournament.models.index(baseline)
        scaled = np.exp(gaps[:, base] + signs * np.maximum(critical, critical[base]) * errors[:, base])
    with np.errstate(divide="ignore", invalid="ignore"):
        statistics = np.where(np.abs(gaps) < 1e-11, 0, gaps / errors)
    fewer, pvalues = np.minimum.outer(freedom, freedom), np.full((size, size), np.nan)
    measured = np.flatnonzero(_measured(tournament))
    for some in np.array_split(measured, 1 + len(measured) // MODELS_AT_ONCE):
        pvalues[some] = two_tails(statistics[some], fewer[some])
    ranks = _ranks(tournament, shifts, squares, pvalues, level)
    # exp(log(x)) may miss x by a last digit, and an interval must hold its estimate.
    return Intervals(_around(bounds, tournament.skill), _around(scaled, tournament.scaled_skill(baseline)), ranks)


def block_weights(dates: int, rounds: int, seed: int) -> Counts:
    """How often each round draws each date, in runs of about sqrt(dates) that wrap round at the end."""
    blocks = max(2, round(math.sqrt(dates)))
    starts = np.random.default_rng(seed).integers(dates, size=(rounds, blocks))
    weights = np.empty((rounds, dates), np.uint16)
    for some in _slices(rounds, ROUNDS_AT_ONCE):
        drawn = (starts[some, np.arange(dates) * blocks // dates] + np.arange(dates)) % dates
        cells = drawn + dates * np.arange(len(drawn))[:, None]
        weights[some] = np.bincount(cells.ravel(), minlength=drawn.size).reshape(drawn.shape)
    return weights


def _slices(size: int, step: int) -> list[slice]:
    return [slice(start, start + step) for start in range(0, size, step)]


def _shifts(tournament: Tournament, days: Indices, weights: Counts) -> Floats:
    """For each measured model and round, the log skill less the data's. A ratio that a round lacks stays as it was.

    What a pair's log ratio adds to one model it takes from the other, so each pair is worked out once.
    """
    field, ratios = tournament.field, tournament.ratios
    counted = _measured(tournament)[:, None] & field
    movable = np.triu((ratios > 0) & (ratios < np.inf) & (counted | counted.T), 1)
    shifts = np.zeros((len(field), len(weights)))
    for i, ours, theirs in _sums_by_day(tournament, days):
        others = np.flatnonzero(movable[i])
        ours, theirs = ours[others] / ratios[i, others, None], theirs[others]
        for rounds in _slices(len(weights), ROUNDS_AT_ONCE):
            drawn = weights[rounds].T.astype(float)
            for some in _slices(len(others), MODELS_AT_ONCE):
                with np.errstate(divide="ignore", invalid="ignore"):
                    logs = np.log(ours[some] @ drawn / (theirs[some] @ drawn))
                logs[~np.isfinite(logs)] = 0
                shifts[i, rounds] += counted[i, others[some]] @ logs
                if field[i]:
                    shifts[others[some], rounds] -= logs
    shifts /= np.maximum((field & ~np.isnan(ratios)).sum(axis=1, keepdims=True), 1)
    return shifts


def _sums_by_day(tournament: Tournament, days: Indices) -> Iterator[tuple[int, Floats, Floats]]:
    """For each model: the two sides of its ratios, with a row for each other model and a column for each day."""
    all_days = days_and_leads(tournament.targets)[0]
    on_day = [np.flatnonzero(all_days == day) for day in days]
    scores = [np.nan_to_num(tournament.scores.take(columns, axis=1), posinf=0, neginf=0) for columns in on_day]
    made = [tournament.made.take(columns, axis=1).astype(float) for columns in on_day]
    first, second = (made, scores) if tournament.higher_is_better else (scores, made)
    for some in _slices(len(tournament.models), MODELS_AT_ONCE):
        ours = np.stack([a[some] @ b.T for a, b in zip(first, second, strict=True)], axis=2)
        theirs = np.stack([b[some] @ a.T for a, b in zip(first, second, strict=True)], axis=2)
        yield from zip(range(some.start, some.stop), ours, theirs, strict=False)


def mean_square_differences(rows: Floats) -> Floats:
    """Of every two rows. Products give them quickly, but lose the digits of rows that are nearly equal."""
    products = rows @ rows.T
    sizes = np.add.outer(products.diagonal(), products.diagonal())
    squares = sizes - 2 * products
    for i, close in enumerate(squares < 1e-4 * sizes):
        squares[i, close] = ((rows[close] - rows[i]) ** 2).sum(axis=1)
    return squares / rows.shape[1]


def _calibration(weights: Counts, days: Indices, lead: int) -> tuple[float, float]:
    """The share of a mean's variance that these rounds find, and the degrees of freedom of what they find, if the
    errors of two dates are correlated as far as their forecasts overlap, and a little further."""
    span = reach(days, lead)
    if not enough_dates(len(days), span):
        return math.nan, math.nan
    order = np.arange(len(days))
    correlation = np.maximum(0, 1 - np.abs(order[:, None] - order) / (span + MEMORY))
    products = np.zeros_like(correlation)
    for rounds in _slices(len(weights), ROUNDS_AT_ONCE):
        totals = weights[rounds].sum(axis=1, keepdims=True)
        contrasts = np.where(totals > 0, weights[rounds] / np.maximum(totals, 1) - 1 / len(days), 0)
        products += contrasts.T @ contrasts
    form = products @ correlation / len(weights)
    return form.trace() / correlation.mean(), form.trace() ** 2 / (form * form.T).sum()


def _ranks(tournament: Tournament, shifts: Floats, squares: Floats, pvalues: Floats, level: float) -> Floats:
    """A model ranks below those shown to be better and above those shown to be worse. Its comparisons are held to
    the level all at once, by the largest of them in each round (Mogstad, Romano, Shaikh and Wilhelm 2024)."""
    skill = tournament.skill
    ranks = np.full((2, len(skill)), np.nan)
    for i in np.flatnonzero(~np.isnan(pvalues.diagonal())).tolist():
        others = tournament.field & ~np.isnan(skill) & (np.arange(len(skill)) != i)
        tested = np.flatnonzero(others & ~np.isnan(pvalues[i]))
        critical = np.quantile(_largest_moves(shifts, i, tested, np.sqrt(squares[i])), level)
        # No laxer than for one comparison, and no stricter than Bonferroni.
        alpha = np.clip(math.erfc(critical / math.sqrt(2)), (1 - level) / max(len(tested), 1), 1 - level)
        apart = others & (pvalues[i] <= alpha)
        ranks[:, i] = 1 + (apart & (skill < skill[i])).sum(), 1 + others.sum() - (apart & (skill > skill[i])).sum()
    return ranks


def _largest_moves(shifts: Floats, model: int, others: Indices, spreads: Floats) -> Floats:
    """For each round, the most that the model has moved against any of the others, in units of their `spreads`."""
    largest, scales = np.zeros(shifts.shape[1]), 1 / np.maximum(spreads[:, None], 1e-12)
    for rounds in _slices(len(largest), ROUNDS_AT_ONCE):
        for some in _slices(len(others), MODELS_AT_ONCE):
            moves = np.abs(shifts[others[some], rounds] - shifts[model, rounds]) * scales[others[some]]
            largest[rounds] = np.maximum(largest[rounds], moves.max(axis=0))
    return largest


def _around(bounds: Floats, estimate: Floats) -> Floats:
    return np.array([np.minimum(bounds[0], estimate), np.maximum(bounds[1], estimate)])
