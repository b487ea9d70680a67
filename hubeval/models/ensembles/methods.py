"""The ways to combine members' forecasts. Samples are always mixed, in proportion to the members' weights."""

from collections.abc import Callable
from dataclasses import dataclass
from pkgutil import resolve_name

import numpy as np

from hubeval.models.bounds import from_root, to_root
from hubeval.models.ensembles.learning import Learner, Training
from hubeval.models.ensembles.pools import pool_quantiles
from hubeval.models.ensembles.qra_weights import QraWeights
from hubeval.models.ensembles.recent_weights import RecentWeights
from hubeval.models.ensembles.skill_weights import SkillWeights
from hubeval.options.choices import ENSEMBLES
from hubeval.schema.arrays import Floats
from hubeval.schema.columns import POINT_TYPES, PROBABILITY_TYPES


@dataclass(frozen=True)
class Members:
    """The forecasts for some tasks that have equally many members."""

    output_type: str
    # By task, member and level.
    values: Floats
    # By task and member. NaN where none was given or learnt.
    weights: Floats
    # Of quantiles.
    levels: Floats | None


@dataclass(frozen=True)
class EnsembleMethod:
    output_types: tuple[str, ...]
    # Gives one row a task.
    combine: Callable[[Members], Floats]
    learner: Callable[[Training], Learner] | None = None
    # Whether the result is then recalibrated from its own past.
    recalibrated: bool = False
    # Whether the members and their weights are all that decides its forecasts.
    follows_from_weights: bool = True


def ensemble_method(name: str) -> EnsembleMethod:
    return resolve_name(ENSEMBLES[name])


def mean(members: Members) -> Floats:
    weights = np.nan_to_num(members.weights, nan=1)
    return (weights[:, :, None] * members.values).sum(axis=1) / weights.sum(axis=1, keepdims=True)


def median(members: Members) -> Floats:
    has_weights = not np.isnan(members.weights).all()
    middle = weighted_median(members) if has_weights else np.median(members.values, axis=1)
    if members.output_type != "pmf":
        return middle
    # Medians of probabilities do not add up to 1, and where the members disagree enough they are all 0.
    middle = np.where(middle.any(axis=1, keepdims=True), middle, mean(members))
    return middle / middle.sum(axis=1, keepdims=True)


def weighted_median(members: Members) -> Floats:
    """At each level, the value with half of the weight on either side. Equal weights give the median."""
    values, cumulative = _in_order(members.values, members.weights)

    def first_to_reach(share: float) -> Floats:
        place = (cumulative < share).sum(axis=1, keepdims=True)
        return np.take_along_axis(values, place, axis=1)[:, 0]

    return (first_to_reach(0.5 - 1e-12) + first_to_reach(0.5 + 1e-12)) / 2


def middle_half(members: Members) -> Floats:
    """At each level, the mean fourth root of the middle half of the weight. Outliers count as little as in a median."""
    roots, cumulative = _in_order(to_root(members.values), members.weights)
    weight_inside = np.diff(np.clip(cumulative, 0.25, 0.75), axis=1, prepend=0.25)
    return from_root(2 * (weight_inside * roots).sum(axis=1))


def _in_order(values: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The members' values in rising order, and the share of the weight up to each."""
    weights = np.nan_to_num(weights, nan=1)
    order = np.argsort(values, axis=1, kind="stable")
    shares = (weights / weights.sum(axis=1, keepdims=True))[:, :, None]
    return np.take_along_axis(values, order, axis=1), np.take_along_axis(shares, order, axis=1).cumsum(axis=1)


def about_median(members: Members) -> Floats:
    """A weighted mean in which the members' median takes whatever weight is left."""
    middle = np.median(members.values, axis=1)
    return middle + (np.nan_to_num(members.weights)[:, :, None] * (members.values - middle[:, None])).sum(axis=1)


def linear_pool(members: Members) -> Floats:
    if members.levels is None:
        return mean(members)
    tasks = zip(members.values, np.nan_to_num(members.weights, nan=1), strict=True)
    return np.array([pool_quantiles(values, members.levels, weights) for values, weights in tasks])


MEAN = EnsembleMethod(("quantile", *POINT_TYPES, *PROBABILITY_TYPES), mean)
MEDIAN = EnsembleMethod(MEAN.output_types, median)
WEIGHTED = EnsembleMethod((*MEAN.output_types, "sample"), mean, SkillWeights)
WEIGHTED_MEDIAN = EnsembleMethod(("quantile", *POINT_TYPES), weighted_median, SkillWeights)
AUTO = EnsembleMethod(("quantile",), middle_half, RecentWeights, recalibrated=True, follows_from_weights=False)
QRA = EnsembleMethod(("quantile",), about_median, QraWeights, follows_from_weights=False)
LINEAR_POOL = EnsembleMethod(("quantile", "sample", "mean", *PROBABILITY_TYPES), linear_pool)
