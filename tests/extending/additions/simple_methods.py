"""One method of each kind."""

import numpy as np

from hubeval.models.baselines.series import Normal, SeriesModel
from hubeval.models.ensembles.methods import EnsembleMethod


def remove_bias(past, values, fit):
    """Move every quantile by the mean past error of the middle one."""
    return values + (past.observed - past.values[len(past.levels) // 2]).mean(axis=1)[fit, None]


HIGHEST = EnsembleMethod(("quantile",), lambda members: members.values.max(axis=1))
TWICE = SeriesModel(lambda series, steps, least: Normal(np.full(steps, 2 * series[-1]), np.ones(steps)), least=1)
