"""Moving forecasts and observations to the scale that they are scored on (Bosse et al. 2023)."""

from collections import Counter

import numpy as np
import polars as pl

from hubeval.schema.arrays import Floats
from hubeval.scoring.settings import Settings


def on_scale(forecasts: pl.DataFrame, settings: Settings) -> tuple[pl.Series, Counter[str]]:
    """Which forecasts the scale is defined for, and why it is not for the others."""
    reasons = {}
    if settings.scale in ("log", "sqrt"):
        least = pl.min_horizontal(pl.col("values").list.min(), "observed")
        reasons["negative"] = least < 0
        if settings.scale == "log" and settings.offset == 0:
            reasons["zero"] = least == 0
    elif settings.scale == "per_100k":
        reasons["population"] = ~(pl.col("population") > 0).fill_null(False)
    if not reasons:
        return pl.repeat(True, forecasts.height, eager=True), Counter()
    undefined = forecasts.select(**reasons)
    return ~undefined.max_horizontal(), Counter({reason: int(undefined[reason].sum()) for reason in reasons})


def rescale(values: Floats, population: Floats, settings: Settings) -> Floats:
    """Observations, or a matrix with one row a forecast, on the scale."""
    match settings.scale:
        case "log":
            return np.log(values + settings.offset)
        case "sqrt":
            return np.sqrt(values)
        case "per_100k":
            return values * (1e5 / (population if values.ndim == 1 else population[:, None]))
    return values


def threshold_on_scale(settings: Settings) -> float | None:
    """It is given in the forecasts' units, except on the scale per_100k, where it is a rate."""
    if settings.threshold is None or settings.scale in ("natural", "per_100k"):
        return settings.threshold
    with np.errstate(divide="ignore"):
        return rescale(np.array([max(settings.threshold, 0)]), np.ones(1), settings).item()
