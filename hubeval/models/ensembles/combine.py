"""One forecast for each target, from its members' forecasts of one output type and target type."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from hubeval.models.bounds import Bounds, from_log, to_log
from hubeval.models.ensembles.learning import Learner, Training
from hubeval.models.ensembles.members import by_member_count, line_up
from hubeval.models.ensembles.methods import Members, ensemble_method
from hubeval.models.ensembles.pools import pool_samples
from hubeval.models.history import DEADLINE
from hubeval.schema.columns import DATES, DESCRIPTIVE, POINT_TYPES, PROBABILITY_TYPES, TRUTH
from hubeval.schema.matrices import as_lists, matrix


@dataclass(frozen=True)
class Combination:
    method: str
    unit: Sequence[str]
    bounds: Bounds = field(default_factory=Bounds)
    min_members: int = 2
    training: Training = field(default_factory=Training)


def combine(
    forecasts: pl.DataFrame, how: Combination, learn: Learner | None = None
) -> tuple[pl.DataFrame, Counter[str]]:
    """The ensemble of the forecasts marked `_wanted`, without a `model`; and counts of what was left out, by reason.

    Each has its number of `_members`, and says whether it is `_untrained` because it has too little history.
    `learn` gives the weights, of a method that has any.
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
    dated = forecasts.select(pl.all_horizontal(pl.col(DATES).is_not_null())).to_series().to_numpy()
    if learn and dated.any():
        weights = np.full(forecasts.height, np.nan)
        weights[dated] = learn(forecasts.filter(dated))
        forecasts = forecasts.with_columns(_weight=weights)
    if not forecasts["_wanted"].any():
        return pl.DataFrame(), left_out
    if kind == "sample":
        return _mix_samples(forecasts.filter("_wanted"), how), left_out
    shapes = forecasts.filter("_wanted").partition_by("_shape")
    return pl.concat(_combine_shape(own, how, on_log) for own in shapes), left_out


def _combine_shape(forecasts: pl.DataFrame, how: Combination, on_log: bool) -> pl.DataFrame:
    kind, offset = forecasts["output_type"][0], how.training.offset
    raw, weights = matrix(forecasts["values"]), forecasts["_weight"].to_numpy()
    raw = np.sort(raw, axis=1) if kind == "quantile" else raw
    values = to_log(raw, offset) if on_log else raw
    targets = _targets(forecasts, how)
    result, least = np.empty((targets.height, values.shape[1])), np.empty(targets.height)
    levels = forecasts["levels"][0].to_numpy() if kind == "quantile" else None
    for places, rows in by_member_count(forecasts):
        result[places] = ensemble_method(how.method).combine(Members(kind, values[rows], weights[rows], levels))
        least[places] = raw[rows, 0].min(axis=1)
    if kind in PROBABILITY_TYPES:
        result = np.clip(result, 0, 1)
    else:
        result = how.bounds.hold(from_log(result, offset) if on_log else result, least)
    return targets.with_columns(
        as_lists("values", result),
        *(forecasts[name].new_from_index(0, targets.height) for name in ("levels", "labels")),
    )


def _mix_samples(forecasts: pl.DataFrame, how: Combination) -> pl.DataFrame:
    """A sample is called MODEL:ID, so that trajectories stay joint across targets."""
    sizes, weights = (
        forecasts["n_levels"].cast(pl.Int64).to_numpy(),
        np.nan_to_num(forecasts["_weight"].to_numpy(), nan=1),
    )
    starts, taken = np.cumsum(sizes) - sizes, []
    for _, block in by_member_count(forecasts):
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
    names = dict.fromkeys(["output_type", "target_type", *how.unit, DEADLINE])
    named = pl.col([name for name in names if name in forecasts.columns]).first()
    untrained = pl.col("_weight").is_nan().all() & bool(ensemble_method(how.method).learner)
    return forecasts.group_by("_target", maintain_order=True).agg(
        named, described, _members=pl.len(), _untrained=untrained
    )
