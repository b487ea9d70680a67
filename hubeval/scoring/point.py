"""Scores of point, mean and median forecasts."""

import numpy as np

from hubeval.schema.matrices import Floats


def score_points(observed: Floats, predicted: Floats) -> dict[str, Floats]:
    """The absolute percentage error is a share of the observation, and NaN where that is 0."""
    error = np.abs(observed - predicted)
    return {"ae_point": error, "se_point": error**2, "ape": error / np.where(observed == 0, np.nan, np.abs(observed))}
