"""One forecast for each task, from its members' forecasts of one output type and target."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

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


class Combined(NamedTuple):
    # Without a `model`. Each has its number of `_members`, lists their `_models` and `_weights`, and says whether it
    # is `_untrained` for lack of history.
    forecasts: pl.DataFrame
    # Counts, by reason.
    left_out: Counter[str]


def combine(forecasts: pl.DataFrame, combination: Combination, learn: Learner | None = None) -> Combined:
    """The ensemble of the forecasts marked `_wanted`. Any weights come from `learn`, or the column `_given_weight`."""
    output_type = forecasts["output_type"][0]
    on_log = combination.training.scale == "log" and output_type in ("quantile", *POINT_TYPES)
    n_negative = 0
    if on_log:
        has_log = pl.col("values").list.min() >= 0
        n_negative = forecasts.filter("_wanted", ~has_log).height
        forecasts = forecasts.filter(has_log)
    forecasts, left_out = line_up(forecasts, combination.unit)
    enough_members = pl.col("_wanted").sum().over("_task") >= combination.min_members
    left_out.update(negative=n_negative, members=forecasts.filter("_wanted", ~enough_members)["_task"].n_unique())
    given = pl.col("_given_weight").fill_null(np.nan) if "_given_weight" in forecasts.columns else np.nan
    forecasts = forecasts.with_columns(_wanted=pl.col("_wanted") & enough_members, _weight=given)

    has_dates = forecasts.select(pl.all_horizontal(pl.col(DATES).is_not_null())).to_series().to_numpy()
    if learn and has_dates.any():
        weights = np.full(forecasts.height, np.nan)
        weights[has_dates] = learn(forecasts.filter(has_dates))
        forecasts = forecasts.with_columns(_weight=weights)

    wanted = forecasts.filter("_wanted")
    if wanted.is_empty():
        return Combined(pl.DataFrame(), left_out)
    if output_type == "sample":
        return Combined(_mix_samples(wanted, combination), left_out)
    by_shape = [_combine_shape(members, combination, on_log) for members in wanted.partition_by("_shape")]
    return Combined(pl.concat(by_shape), left_out)


def _combine_shape(forecasts: pl.DataFrame, combination: Combination, on_log: bool) -> pl.DataFrame:
    """The forecasts all have the same levels or categories."""
    output_type = forecasts["output_type"][0]
    offset = combination.training.offset
    method = ensemble_method(combination.method)
    raw = matrix(forecasts["values"])
    levels = None
    if output_type == "quantile":
        raw = np.sort(raw, axis=1)
        levels = forecasts["levels"][0].to_numpy()
    values = to_log(raw, offset) if on_log else raw
    weights = forecasts["_weight"].to_numpy()

    tasks = _tasks(forecasts, combination)
    combined = np.empty((tasks.height, values.shape[1]))
    lowest = np.empty(tasks.height)
    for places, member_rows in by_member_count(forecasts):
        combined[places] = method.combine(Members(output_type, values[member_rows], weights[member_rows], levels))
        lowest[places] = raw[member_rows, 0].min(axis=1)
    if on_log:
        combined = from_log(combined, offset)
    is_probability = output_type in PROBABILITY_TYPES
    combined = np.clip(combined, 0, 1) if is_probability else combination.bounds.hold(combined, lowest)
    shape = [forecasts[name].new_from_index(0, tasks.height) for name in ("levels", "labels")]
    return tasks.with_columns(as_lists("values", combined), *shape)


def _mix_samples(forecasts: pl.DataFrame, combination: Combination) -> pl.DataFrame:
    """A sample is called MODEL:ID, so that trajectories stay joint across tasks."""
    sizes = forecasts["n_levels"].cast(pl.Int64).to_numpy()
    weights = np.nan_to_num(forecasts["_weight"].to_numpy(), nan=1)
    starts = np.cumsum(sizes) - sizes
    taken = []
    for _, rows_by_task in by_member_count(forecasts):
        for rows in rows_by_task:
            by_member = pool_samples(sizes[rows], weights[rows])
            taken += [start + positions for start, positions in zip(starts[rows], by_member, strict=True)]
    ids = pl.col("labels").fill_null(pl.int_ranges(1, pl.col("n_levels") + 1).cast(pl.List(pl.String)))
    samples = forecasts.select("_task", "model", "values", labels=ids).explode("values", "labels")
    samples = samples[np.concatenate(taken)].with_columns(labels=pl.concat_str("model", "labels", separator=":"))
    lists = samples.sort("_task", "labels").group_by("_task", maintain_order=True).agg("values", "labels")
    return _tasks(forecasts, combination).with_columns(lists["values"], lists["labels"])


def _tasks(forecasts: pl.DataFrame, combination: Combination) -> pl.DataFrame:
    """One row a task, with all of its ensemble's columns but the values."""
    key_names = dict.fromkeys(["output_type", "target_type", *combination.unit, DEADLINE])
    keys = pl.col([name for name in key_names if name in forecasts.columns]).first()
    described = pl.col(*DESCRIPTIVE, *TRUTH).drop_nulls().first()
    learns = ensemble_method(combination.method).learner is not None
    untrained = pl.col("_weight").is_nan().all() & learns
    by_task = forecasts.group_by("_task", maintain_order=True)
    return by_task.agg(keys, described, _members=pl.len(), _models="model", _weights="_weight", _untrained=untrained)
