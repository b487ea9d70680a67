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
        return 0 - np.log(probability)


BRIER = Metric("brier_score", ("binary",), brier_score, "Brier score")
RPS = Metric("rps", ("pmf", "cdf"), ranked_probability_score, "RPS")
LOG_SCORE = Metric("log_score", ("pmf", "binary"), log_score, "Log score")
