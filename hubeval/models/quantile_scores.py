"""The scores of quantile forecasts that `--compare` reports."""

import numpy as np
import polars as pl

from hubeval.models.bounds import to_log
from hubeval.schema.arrays import Floats
from hubeval.schema.columns import coverage_name
from hubeval.scoring.metric import at_level
from hubeval.scoring.quantile import covered, pinball

COVERAGES = (50, 90)


def quantile_scores(observed: Floats, values: Floats, levels: Floats, offset: float) -> pl.DataFrame:
    """Each forecast's `wis`, `wis_log` and coverage. The log of a negative observation is null."""
    on_log = 2 * pinball(to_log(observed, offset), to_log(values, offset), levels).mean(axis=1)
    scores = {
        "wis": 2 * pinball(observed, values, levels).mean(axis=1),
        "wis_log": np.where(observed < 0, np.nan, on_log),
    }
    for percent in COVERAGES:
        lower = at_level(values, levels, 0.5 - percent / 200)
        upper = at_level(values, levels, 0.5 + percent / 200)
        scores[coverage_name(percent)] = covered(observed, lower, upper)
    return pl.DataFrame(scores, nan_to_null=True)
