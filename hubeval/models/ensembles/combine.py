"""One forecast for each target, from its members' forecasts of one output type and target type."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from hubeval.models.bounds import Bounds, from_log, to_log
from hubeval.models.ensembles.members import line_up
from hubeval.models.ensembles.pools import pool_quantiles, pool_samples
from hubeval.models.ensembles.weights import Training, qra_weights, skill_weights
from hubeval.models.history import Indices
from hubeval.schema.columns import DATES, DESCRIPTIVE, POINT_TYPES, PROBABILITY_TYPES, TRUTH
from hubeval.schema.matrices import Floats, as_lists, matrix

APPLIES_TO = {
    "mean": ("quantile", *POINT_TYPES, *PROBABILITY_TYPES),
    "median": ("quantile", *POINT_TYPES, *PROBABILITY_TYPES),
    "weighted": ("quantile", "sample", *POINT_TYPES, *PROBABILITY_TYPES),
    "qra": ("quantile",),
    "linear-pool": ("quantile", "sample", "mean", *PROBABILITY_TYPES),
}
TRAINED = ("weighted", "qra")


@dataclass(frozen=True)
class Combination:
    method: str
    unit: Sequence[str]
    bounds: Bounds = field(default_factory=Bounds)
    min_members: int = 2
    training: Training = field(default_factory=Training)


def combine(forecasts: pl.DataFrame, how: Combination) -> tuple[pl.DataFrame, Counter[str]]:
    """The ensemble of the forecasts marked `_wanted`, without a `model`; and counts of what was left out, by reason.

    Each has its number of `_members`, and says whether it is `_untrained` for want of history.
    """
    kind, negative = forecasts["output_type"][0], 0
    on_log = how.training.scale == "log" and kind in ("quantile", *POINT_TYPES)
    if on_log:
        usable = pl.col("values").list.min() >= 0
        negative, forecasts = forecasts.filter("_wanted", ~usable).height, forecasts.filter(usable)
    forecasts, left_out = line_up(forecasts, how.unit)
    enough = pl.col("_wanted").sum().over("_target") >= how.min_members
    left_out.update(negative=negative, members=forecasts.filter("_wanted", ~enough)["_target"].n_unique())
    forecasts = forecasts.with_columns(_wanted=pl.col("_wanted") & enough, _weight=np.nan)
    if not forecasts["_wanted"].any():
        return pl.DataFrame(), left_out
    if how.method == "weighted":
        weights, dated = np.full(forecasts.height, np.nan), _dated(forecasts)
        if len(dated):
            weights[dated] = skill_weights(forecasts[dated], how.training)
        forecasts = forecasts.with_columns(_weight=weights)
    if kind == "sample":
        return _mix_samples(forecasts.filter("_wanted"), how), left_out
    shapes = (own for own in forecasts.partition_by("_shape") if own["_wanted"].any())
    return pl.concat(_combine_shape(own, how, on_log) for own in shapes), left_out


def _combine_shape(forecasts: pl.DataFrame, how: Combination, on_log: bool) -> pl.DataFrame:
    kind, offset = forecasts["output_type"][0], how.training.offset
    raw, weights = matrix(forecasts["values"]), forecasts["_weight"].to_numpy().copy()
    raw = np.sort(raw, axis=1) if kind == "quantile" else raw
    values = to_log(raw, offset) if on_log else raw
    if how.method == "qra" and len(dated := _dated(forecasts)):
        medians = np.empty(values.shape)
        for _, rows in _blocks(forecasts["_target"].to_numpy()):
            medians[rows] = _median(values[rows])[:, None]
        weights[dated] = qra_weights(forecasts[dated], values[dated], medians[dated], how.training)
    wanted = np.flatnonzero(forecasts["_wanted"].to_numpy())
    forecasts = forecasts.with_columns(_weight=weights).filter("_wanted")
    targets = _targets(forecasts, how)
    result, least = np.empty((targets.height, values.shape[1])), np.empty(targets.height)
    levels = forecasts["levels"][0].to_numpy() if kind == "quantile" else None
    for places, rows in _blocks(forecasts["_target"].to_numpy()):
        result[places] = _combine_block(how.method, values[wanted[rows]], weights[wanted[rows]], levels, kind)
        least[places] = raw[wanted[rows], 0].min(axis=1)
    if kind in PROBABILITY_TYPES:
        result = np.clip(result, 0, 1)
    else:
        result = how.bounds.hold(from_log(result, offset) if on_log else result, least)
    return targets.with_columns(
        as_lists("values", result),
        *(forecasts[name].new_from_index(0, targets.height) for name in ("levels", "labels")),
    )


def _combine_block(method: str, members: Floats, weights: Floats, levels: Floats | None, kind: str) -> Floats:
    """`members` is by target, member and level."""
    if method == "linear-pool" and levels is not None:
        return np.array([pool_quantiles(own, levels) for own in members])
    if method == "qra":
        median = _median(members)
        return median + (np.nan_to_num(weights)[:, :, None] * (members - median[:, None])).sum(axis=1)
    if method == "median" and kind == "pmf":
        # Medians of probabilities do not add up to 1, and where the members disagree enough they are all 0.
        median = _median(members)
        median = np.where(median.any(axis=1, keepdims=True), median, members.mean(axis=1))
        return median / median.sum(axis=1, keepdims=True)
    if method == "median":
        return _median(members)
    weights = np.nan_to_num(weights, nan=1)
    return (weights[:, :, None] * members).sum(axis=1) / weights.sum(axis=1, keepdims=True)


def _mix_samples(forecasts: pl.DataFrame, how: Combination) -> pl.DataFrame:
    """A sample is called MODEL:ID, so that trajectories stay joint across targets."""
    sizes, weights = (
        forecasts["n_levels"].cast(pl.Int64).to_numpy(),
        np.nan_to_num(forecasts["_weight"].to_numpy(), nan=1),
    )
    starts, taken = np.cumsum(sizes) - sizes, []
    for _, block in _blocks(forecasts["_target"].to_numpy()):
        for rows in block:
            taken += [
                start + own for start, own in zip(starts[rows], pool_samples(sizes[rows], weights[rows]), strict=True)
            ]
    ids = pl.col("labels").fill_null(pl.int_ranges(1, pl.col("n_levels") + 1).cast(pl.List(pl.String)))
    samples = forecasts.select("_target", "model", "values", labels=ids).explode("values", "labels")
    samples = samples[np.concatenate(taken)].with_columns(labels=pl.concat_str("model", "labels", separator=":"))
    lists = samples.sort("_target", "labels").group_by("_target", maintain_order=True).agg("values", "labels")
    return _targets(forecasts, how).with_columns(lists["values"], lists["labels"])


def _targets(forecasts: pl.DataFrame, how: Combination) -> pl.DataFrame:
    described = pl.col(*DESCRIPTIVE, *TRUTH).drop_nulls().first()
    named = pl.col(list(dict.fromkeys(["output_type", "target_type", *how.unit]))).first()
    untrained = pl.col("_weight").is_nan().all() & (how.method in TRAINED)
    return forecasts.group_by("_target", maintain_order=True).agg(
        named, described, _members=pl.len(), _untrained=untrained
    )


def _blocks(target: Indices) -> Iterator[tuple[Indices, Indices]]:
    """Targets that have equally many members: their places among the sorted targets, and their members' rows."""
    _, starts, counts = np.unique(target, return_index=True, return_counts=True)
    for count in np.unique(counts):
        places = np.flatnonzero(counts == count)
        yield places, starts[places, None] + np.arange(count)


def _median(members: Floats) -> Floats:
    ordered, size = np.sort(members, axis=1), members.shape[1]
    return (ordered[:, (size - 1) // 2] + ordered[:, size // 2]) / 2


def _dated(forecasts: pl.DataFrame) -> Indices:
    return np.flatnonzero(forecasts.select(pl.all_horizontal(pl.col(DATES).is_not_null())).to_series().to_numpy())
