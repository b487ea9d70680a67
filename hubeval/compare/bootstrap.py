"""Intervals for relative skill and for rank, from a circular block bootstrap of the forecast dates.

A hub has few independent stretches of time, so plain bootstrap percentiles are too narrow. The bootstrap gives the
standard error of each log skill. Its bias and its degrees of freedom are worked out for each model's own dates, in the
manner of Bell and McCaffrey (2002), and the interval is Student's.
"""

import math
from dataclasses import dataclass

import numpy as np

from hubeval.compare.t_distribution import critical_value, two_tails
from hubeval.compare.timeline import days_and_leads, enough_dates, reach
from hubeval.compare.tournament import Tournament
from hubeval.schema.arrays import Floats, Indices, Mask

# A model that misses this week tends to miss the next. For so many dates beyond their overlap, that is allowed for.
MEMORY = 2


@dataclass(frozen=True)
class Intervals:
    """Each has a row of lower and a row of upper bounds, and one column a model: NaN where it has too few dates."""

    skill: Floats
    scaled_skill: Floats
    rank: Floats


def intervals(tournament: Tournament, baseline: str | None, level: float, rounds: int, seed: int) -> Intervals:
    size = len(tournament.models)
    all_days, leads = days_and_leads(tournament.targets)
    days = np.unique(all_days[tournament.possible])
    weights = block_weights(len(days), rounds, seed)
    shifts = _shifts(tournament, all_days, days, weights)
    with np.errstate(divide="ignore"):
        skill = np.log(tournament.skill)

    made = tournament.made
    contested = made & (made[tournament.field].sum(axis=0) > tournament.field[:, None])
    bias, freedom = np.full((2, size), np.nan)
    for i in np.flatnonzero(np.isfinite(skill) & contested.any(axis=1)):
        own = np.isin(days, all_days[contested[i]])
        bias[i], freedom[i] = _calibration(weights[:, own], days[own], int(leads[contested[i]].max()))
    skill[np.isnan(bias)] = np.nan

    signs = np.array([[-1], [1]])
    critical = critical_value(level, freedom)
    bounds = np.exp(skill + signs * critical * np.sqrt((shifts**2).mean(axis=1) / bias))
    # The difference of two log skills is known no better than the less well known of the two.
    squares = np.array([((shifts - row) ** 2).mean(axis=1) for row in shifts])
    gaps, errors = skill[:, None] - skill, np.sqrt(squares / np.minimum.outer(bias, bias))
    scaled = np.full((2, size), np.nan)
    if baseline in tournament.models:
        base = tournament.models.index(baseline)
        scaled = np.exp(gaps[:, base] + signs * np.maximum(critical, critical[base]) * errors[:, base])
    with np.errstate(divide="ignore", invalid="ignore"):
        pvalues = two_tails(np.where(np.abs(gaps) < 1e-11, 0, gaps / errors), np.minimum.outer(freedom, freedom))
    ranks = _ranks(tournament, shifts, pvalues, level)
    if tournament.own is not tournament:
        alone = intervals(tournament.own, baseline, level, rounds, seed)
        bounds[:, tournament.field], ranks[:, tournament.field] = alone.skill, alone.rank
        if baseline in tournament.own.models:
            scaled[:, tournament.field] = alone.scaled_skill
    # exp(log(x)) may miss x by a last digit, and an interval must hold its estimate.
    return Intervals(_around(bounds, tournament.skill), _around(scaled, tournament.scaled_skill(baseline)), ranks)


def block_weights(dates: int, rounds: int, seed: int) -> Floats:
    """How often each round draws each date, in runs of about sqrt(dates) that wrap round at the end."""
    blocks = max(2, round(math.sqrt(dates)))
    starts = np.random.default_rng(seed).integers(dates, size=(rounds, blocks))
    drawn = (starts[:, np.arange(dates) * blocks // dates] + np.arange(dates)) % dates
    cells = drawn + dates * np.arange(rounds)[:, None]
    return np.bincount(cells.ravel(), minlength=rounds * dates).reshape(rounds, dates).astype(float)


def _shifts(tournament: Tournament, all_days: Indices, days: Indices, weights: Floats) -> Floats:
    """For each model and round, the log skill less that of the data. A ratio that a round lacks stays as it was."""
    scores, made = np.where(np.isfinite(tournament.scores), tournament.scores, 0), tournament.made.astype(float)
    sums = np.array([scores[:, columns] @ made[:, columns].T for columns in (all_days == day for day in days)])
    sums = sums.swapaxes(1, 2) if tournament.higher_is_better else sums
    shifts = np.zeros((len(scores), len(weights)))
    for i, ratios in enumerate(tournament.ratios):
        met: Mask = tournament.field & ~np.isnan(ratios)
        with np.errstate(divide="ignore", invalid="ignore"):
            logs = np.log(weights @ sums[:, i, met] / (weights @ sums[:, met, i]) / ratios[met])
        shifts[i] = np.where(np.isfinite(logs), logs, 0).sum(axis=1) / max(met.sum(), 1)
    return shifts


def _calibration(weights: Floats, days: Indices, lead: int) -> tuple[float, float]:
    """The share of a mean's variance that these rounds find, and the degrees of freedom of what they find, if the
    errors of two dates are correlated as far as their forecasts overlap, and a little further."""
    span = reach(days, lead)
    if not enough_dates(len(days), span):
        return math.nan, math.nan
    order = np.arange(len(days))
    correlation = np.maximum(0, 1 - np.abs(order[:, None] - order) / (span + MEMORY))
    totals = weights.sum(axis=1, keepdims=True)
    contrasts = np.where(totals > 0, weights / np.maximum(totals, 1) - 1 / len(days), 0)
    form = contrasts.T @ contrasts @ correlation / len(weights)
    return form.trace() / correlation.mean(), form.trace() ** 2 / (form * form.T).sum()


def _ranks(tournament: Tournament, shifts: Floats, pvalues: Floats, level: float) -> Floats:
    """A model ranks below those shown to be better and above those shown to be worse. Its comparisons are held to
    the level all at once, by the largest of them in each round (Mogstad, Romano, Shaikh and Wilhelm 2024)."""
    skill = tournament.skill
    ranks = np.full((2, len(skill)), np.nan)
    for i in np.flatnonzero(~np.isnan(pvalues.diagonal())):
        others = tournament.field & ~np.isnan(skill) & (np.arange(len(skill)) != i)
        moves = np.abs(shifts[others & ~np.isnan(pvalues[i])] - shifts[i])
        spreads = np.maximum(np.sqrt((moves**2).mean(axis=1, keepdims=True)), 1e-12)
        critical = np.quantile((moves / spreads).max(axis=0, initial=0), level)
        # No laxer than for one comparison, and no stricter than Bonferroni.
        alpha = np.clip(math.erfc(critical / math.sqrt(2)), (1 - level) / max(len(moves), 1), 1 - level)
        apart = others & (pvalues[i] <= alpha)
        ranks[:, i] = 1 + (apart & (skill < skill[i])).sum(), 1 + others.sum() - (apart & (skill > skill[i])).sum()
    return ranks


def _around(bounds: Floats, estimate: Floats) -> Floats:
    return np.array([np.minimum(bounds[0], estimate), np.maximum(bounds[1], estimate)])
