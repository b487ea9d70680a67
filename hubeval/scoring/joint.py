"""Scores of joint samples: each draw is a vector over several forecasts, such as all of a model's locations."""

import numpy as np

from hubeval.schema.arrays import Floats
from hubeval.scoring.metric import JOINT, ForecastArrays, Metric

VARIOGRAM_ORDER = 0.5


def energy_score(f: ForecastArrays) -> Floats:
    """E‖X - y‖ - E‖X - X'‖ / 2 (Gneiting and Raftery 2007)."""
    draws = f.values
    n_draws = draws.shape[2]
    between = np.zeros(len(draws))
    for shift in range(1, n_draws):
        between += np.linalg.norm(draws[:, :, shift:] - draws[:, :, :-shift], axis=1).sum(axis=1)
    return np.linalg.norm(draws - f.observed[:, :, None], axis=1).mean(axis=1) - between / n_draws**2


def variogram_score(f: ForecastArrays) -> Floats:
    """The sum over ordered pairs of members of (|yi - yj|^p - E|Xi - Xj|^p)² (Scheuerer and Hamill 2015)."""
    observed, draws = f.observed, f.values
    score = np.zeros(len(draws))
    for shift in range(1, draws.shape[1]):
        actual = np.abs(observed[:, shift:] - observed[:, :-shift]) ** VARIOGRAM_ORDER
        expected = (np.abs(draws[:, shift:] - draws[:, :-shift]) ** VARIOGRAM_ORDER).mean(axis=2)
        score += 2 * ((actual - expected) ** 2).sum(axis=1)
    return score


ENERGY = Metric("energy_score", (JOINT,), energy_score, "Energy score")
VARIOGRAM = Metric("variogram_score", (JOINT,), variogram_score, "Variogram score")
