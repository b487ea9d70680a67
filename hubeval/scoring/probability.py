"""Scores of forecasts that are probabilities: of an event, of categories, or of staying below thresholds."""

import numpy as np
import polars as pl

from hubeval.schema.matrices import Floats, matrix


def log_score(probability: Floats) -> Floats:
    """Minus the log of the probability given to what happened: infinite where that was 0."""
    with np.errstate(divide="ignore"):
        return 0 - np.log(probability)


def ranked_probability_score(cumulative: Floats, reached: Floats) -> Floats:
    """The sum, over categories or thresholds, of the squared error of the cumulative probability (Epstein 1969)."""
    score: Floats = ((cumulative - reached) ** 2).sum(axis=1)
    return score


def score_binary(observed: Floats, probability: Floats) -> dict[str, Floats]:
    return {
        "brier_score": (probability - observed) ** 2,
        "log_score": log_score(np.where(observed == 1, probability, 1 - probability)),
    }


def score_categories(forecasts: pl.DataFrame, values: Floats) -> dict[str, Floats]:
    """RPS needs an order. Ordered categories are all listed, so an observation that is none of them is an error."""
    hit = _hits(forecasts, values.shape)
    ordered, listed = forecasts["levels"].is_not_null().to_numpy(), hit.any(axis=1)
    rps = ranked_probability_score(values.cumsum(axis=1), hit.cumsum(axis=1))
    logs = np.where(ordered & ~listed, np.nan, log_score((values * hit).sum(axis=1)))
    return {"rps": np.where(ordered & listed, rps, np.nan), "log_score": logs}


def score_thresholds(forecasts: pl.DataFrame, values: Floats) -> dict[str, Floats]:
    """Thresholds are numbers, or labels such as dates, which the observation must be among."""
    reached = np.full(values.shape, np.nan)
    # Oracle output gives no number, but names the first threshold that is reached.
    forecasts = forecasts.with_columns(
        pl.col("observed").fill_null(pl.col("observed_label").cast(pl.Float64, strict=False))
    )
    numeric = (forecasts["labels"].is_null() & forecasts["observed"].is_not_null()).to_numpy()
    labelled = (forecasts["labels"].is_not_null() & forecasts["observed_label"].is_not_null()).to_numpy()
    if numeric.any():
        own = forecasts.filter(numeric)
        reached[numeric] = own["observed"].to_numpy()[:, None] <= matrix(own["levels"])
    if labelled.any():
        hit = _hits(forecasts.filter(labelled), (labelled.sum(), values.shape[1]))
        reached[labelled] = np.where(hit.any(axis=1, keepdims=True), hit.cumsum(axis=1), np.nan)
    return {"rps": ranked_probability_score(values, reached)}


def _hits(forecasts: pl.DataFrame, shape: tuple[int, ...]) -> Floats:
    items = forecasts.select("labels", "observed_label").explode("labels")
    return (items["labels"] == items["observed_label"]).to_numpy().reshape(shape).astype(float)
