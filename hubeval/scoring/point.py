"""Scores of point, mean and median forecasts."""

from dataclasses import replace

import numpy as np

from hubeval.schema.arrays import Floats
from hubeval.schema.columns import POINT_TYPES
from hubeval.scoring.metric import ForecastArrays, Metric


def absolute_error(f: ForecastArrays) -> Floats:
    return np.abs(f.observed - f.values[:, 0])


def squared_error(f: ForecastArrays) -> Floats:
    return absolute_error(f) ** 2


def relative_error(f: ForecastArrays) -> Floats:
    """A share of the observation, and NaN where that is 0."""
    return absolute_error(f) / np.where(f.observed == 0, np.nan, np.abs(f.observed))


_BETWEEN = "difference between a point forecast and the observation."
ABSOLUTE = Metric("ae_point", ("point", "median"), absolute_error, "Absolute error", f"The absolute {_BETWEEN}")
SQUARED = Metric("se_point", POINT_TYPES, squared_error, "Squared error", f"The squared {_BETWEEN}")
# Listed apart, because a mean is ranked by the squared error, which it minimises.
ABSOLUTE_OF_MEAN = replace(ABSOLUTE, output_types=("mean",))
RELATIVE = Metric("ape", POINT_TYPES, relative_error, "Relative error", "The absolute error over the observation.")
