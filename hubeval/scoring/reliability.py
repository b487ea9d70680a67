"""Reliability of probabilities: how often the events happened that were given about the same probability."""

import numpy as np
import polars as pl

from hubeval.schema.arrays import Floats
from hubeval.schema.means import exact_mean
from hubeval.scoring.score import as_arrays
from hubeval.scoring.settings import Settings


def events(forecasts: pl.DataFrame) -> tuple[Floats, Floats]:
    """Each probability in these forecasts, which are of one output type, and its outcome from 0 to 1.

    Every category is an event, and so is staying below every threshold. Categories that tie share the outcome. It is
    NaN where the observation is none of the ordered categories.
    """
    output_type = forecasts["output_type"][0]
    probabilities = []
    outcomes = []
    for _, arrays in as_arrays(output_type, forecasts, Settings()):
        happened = arrays.observed.reshape(arrays.values.shape)
        if output_type == "pmf":
            happened = happened / np.maximum(happened.sum(axis=1, keepdims=True), 1)
        probabilities.append(arrays.values.ravel())
        outcomes.append(happened.ravel())
    return np.concatenate(probabilities), np.concatenate(outcomes)


def reliability_table(probabilities: Floats, outcomes: Floats, bins: int) -> pl.DataFrame:
    """For each equal-width bin that is not empty: the number of probabilities, their mean, and the mean outcome.

    A probability on a break is in the bin above, and 1 is in the last.
    """
    bin_number = np.clip(np.floor(probabilities * bins + 1e-9), 0, bins - 1)
    midpoints = np.round((bin_number + 0.5) / bins, 12)
    rows = pl.DataFrame({"mid": midpoints, "probability": probabilities, "frequency": outcomes})
    means = (exact_mean(pl.col(name)) for name in ("probability", "frequency"))
    return rows.group_by("mid").agg(pl.len().alias("n"), *means).sort("mid")
