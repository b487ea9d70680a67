"""Scores of point, mean and median forecasts."""

from dataclasses import replace

import numpy as np

from hubeval.schema.arrays import Floats
from hubeval.schema.columns import POINT_TYPES
from hubeval.scoring.metric import ForecastArrays, Metric


def absolute_error(f: ForecastArrays) -> Floats:
    """The absolute difference between a point forecast and the observation."""
    return np.abs(f.observed - f.values[:, 0])


def squared_error(f: ForecastArrays) -> Floats:
    """The squared difference between a point forecast and the observation."""
    return absolute_error(f) ** 2


def relative_error(f: ForecastArrays) -> Floats:
    """The absolute error divided by the observation."""
    return absolute_error(f) / np.where(f.observed == 0, np.nan, np.abs(f.observed))


ABSOLUTE = Metric("ae_point", ("point", "median"), absolute_error, "Absolute error")
SQUARED = Metric("se_point", POINT_TYPES, squared_error, "Squared error")
# Listed apart, because a mean is ranked by the squared error, which it minimises.
ABSOLUTE_OF_MEAN = replace(ABSOLUTE, output_types=("mean",))
RELATIVE = Metric("ape", POINT_TYPES, relative_error, "Relative error")
