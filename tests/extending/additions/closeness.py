"""A metric for which higher is better."""

import numpy as np

from hubeval.schema.arrays import Floats
from hubeval.scoring.metric import ForecastArrays, Metric


def closeness(f: ForecastArrays) -> Floats:
    """1 where the median is right, and less the further it is from the observation; higher is better."""
    return 1 / (1 + np.abs(f.observed - f.quantile(0.5)))


CLOSENESS = Metric("closeness", ("quantile", "sample"), closeness, "Closeness", best="higher")
