"""Scores that judge only what is forecast, or happens, above a threshold. They are written as a user's own are."""

import numpy as np

from hubeval.schema.arrays import Floats
from hubeval.scoring.custom import metric
from hubeval.scoring.quantile import pinball


@metric(output_types="quantile", label="Threshold-weighted WIS")
def tw_wis(observed: Floats, predicted: Floats, levels: Floats, threshold: float) -> Floats:
    """The WIS after every value below the threshold is raised to it, so that only high values count; lower is better.

    Unlike a mean over the weeks that turned out high, it does not reward a model for crying wolf (Allen et al. 2023).
    """
    return 2 * pinball(np.maximum(observed, threshold), np.maximum(predicted, threshold), levels).mean(axis=1)


@metric(output_types="sample", label="Threshold-weighted CRPS")
def tw_crps(observed: Floats, predicted: Floats, levels: Floats, threshold: float) -> Floats:
    """The CRPS over the values above the threshold alone (Gneiting and Ranjan 2011); lower is better."""
    return tw_wis(observed, predicted, levels, threshold)
