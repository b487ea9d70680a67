"""Scores of forecasts that are probabilities: of an event, of categories, or of staying below thresholds."""

import numpy as np

from hubeval.schema.arrays import Floats
from hubeval.scoring.metric import ForecastArrays, Metric


def brier_score(f: ForecastArrays) -> Floats:
    """The squared difference between a probability and the outcome, 0 or 1."""
    return (f.values[:, 0] - f.observed) ** 2


def ranked_probability_score(f: ForecastArrays) -> Floats:
    """The ranked probability score (Epstein 1969) adds up the squared errors of the cumulative probabilities of
    ordered categories or thresholds, so a near miss costs less than a far one; lower is better."""
    if not f.ordered:
        return f.undefined()
    if f.output_type == "cdf":
        return ((f.values - f.observed) ** 2).sum(axis=1)
    outcome = f.observed / f.observed.sum(axis=1, keepdims=True)  # Categories that tie share it.
    return ((f.values.cumsum(axis=1) - outcome.cumsum(axis=1)) ** 2).sum(axis=1)


def log_score(f: ForecastArrays) -> Floats:
    """Minus the log of the probability or density given to what happened; lower is better."""
    if f.output_type == "binary":
        probability = np.where(f.observed == 1, f.values[:, 0], 1 - f.values[:, 0])
    else:
        probability = (f.values * f.observed).sum(axis=1)
    with np.errstate(divide="ignore"):
        return 0 - np.log(probability)  # Unlike a minus sign, this never gives -0.0.


def multibin_log_score(f: ForecastArrays) -> Floats:
    """FluSight's score of 2015 to 2020: minus the log of the probability given to the bin observed and to those
    within 0.5 of it, or to one on each side if bins are wider. It stops at 10. It is not proper: a forecast can gain
    by being sharper than its maker believes (Bracher 2019)."""
    if f.widths is None or not f.ordered:
        return f.undefined()
    binned = ~np.isnan(f.widths)
    positions = np.arange(f.values.shape[1])
    reach = np.maximum(1, np.round(0.5 / np.where(binned, f.widths, np.inf).min(axis=1)))
    counted = f.observed == 1
    for row, hit in np.argwhere(counted & binned):
        counted[row] |= binned[row] & (np.abs(positions - hit) <= reach[row])
    score = -np.log(np.clip((f.values * counted).sum(axis=1), np.exp(-10), 1))
    defined = binned.any(axis=1) & ~np.isnan(f.observed).any(axis=1)
    return np.where(defined, score + 0, np.nan)  # Adding 0 turns -0.0 into 0.0.


BRIER = Metric("brier_score", ("binary",), brier_score, "Brier score")
RPS = Metric("rps", ("pmf", "cdf"), ranked_probability_score, "RPS")
LOG_SCORE = Metric("log_score", ("pmf", "binary"), log_score, "Log score")
MULTIBIN = Metric("multibin_log_score", ("pmf",), multibin_log_score, "Multi-bin log score")
