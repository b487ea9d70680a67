"""The ways to combine members' forecasts. Samples are always mixed, in proportion to the members' weights."""

from collections.abc import Callable
from dataclasses import dataclass
from pkgutil import resolve_name

import numpy as np
import polars as pl

from hubeval.models.ensembles.pools import pool_quantiles
from hubeval.models.ensembles.weights import Training, qra_weights, skill_weights
from hubeval.options.choices import ENSEMBLES
from hubeval.schema.arrays import Floats
from hubeval.schema.columns import POINT_TYPES, PROBABILITY_TYPES


@dataclass(frozen=True)
class Members:
    """The forecasts for some targets that have equally many."""

    output_type: str
    # By target, member and level.
    values: Floats
    # By target and member. NaN where none was learnt.
    weights: Floats
    # Of quantiles.
    levels: Floats | None


@dataclass(frozen=True)
class EnsembleMethod:
    output_types: tuple[str, ...]
    # Gives one row a target.
    combine: Callable[[Members], Floats]
    # Learns each forecast's weight from the past.
    learn: Callable[[pl.DataFrame, Training], Floats] | None = None


def ensemble_method(name: str) -> EnsembleMethod:
    return resolve_name(ENSEMBLES[name])


def mean(members: Members) -> Floats:
    weights = np.nan_to_num(members.weights, nan=1)
    return (weights[:, :, None] * members.values).sum(axis=1) / weights.sum(axis=1, keepdims=True)


def median(members: Members) -> Floats:
    middle = np.median(members.values, axis=1)
    if members.output_type != "pmf":
        return middle
    # Medians of probabilities do not add up to 1, and where the members disagree enough they are all 0.
    middle = np.where(middle.any(axis=1, keepdims=True), middle, members.values.mean(axis=1))
    return middle / middle.sum(axis=1, keepdims=True)


def about_median(members: Members) -> Floats:
    """A weighted mean in which the members' median takes whatever weight is left."""
    middle = median(members)
    return middle + (np.nan_to_num(members.weights)[:, :, None] * (members.values - middle[:, None])).sum(axis=1)


def linear_pool(members: Members) -> Floats:
    if members.levels is None:
        return mean(members)
    return np.array([pool_quantiles(own, members.levels) for own in members.values])


MEAN = EnsembleMethod(("quantile", *POINT_TYPES, *PROBABILITY_TYPES), mean)
MEDIAN = EnsembleMethod(MEAN.output_types, median)
WEIGHTED = EnsembleMethod((*MEAN.output_types, "sample"), mean, skill_weights)
QRA = EnsembleMethod(("quantile",), about_median, qra_weights)
LINEAR_POOL = EnsembleMethod(("quantile", "sample", "mean", *PROBABILITY_TYPES), linear_pool)
