"""Lining up the members' forecasts: for each task, those that can be combined with each other."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from hubeval.models.history import codes
from hubeval.schema.arrays import Floats, Indices
from hubeval.schema.matrices import as_lists, level_groups


def line_up(forecasts: pl.DataFrame, unit: Sequence[str]) -> tuple[pl.DataFrame, Counter[str]]:
    """The forecasts that can be combined, sorted, with the numbers of their `_task` and `_shape`; and by reason, how
    many `_wanted` forecasts were left out.

    A shape is a set of levels or categories. Each task takes the one that most of its members have, and the longer
    in a tie. A member that has further quantile levels is cut down to it, and one that lacks any is left out.
    """
    forecasts = forecasts.with_columns(_task=codes(forecasts, unit)).sort("_task", "model")
    left_out = Counter[str]()
    # In a merged table, models may each have their own observation: then they did not forecast the same thing.
    conflicting = pl.col("observed").min().over("_task") < pl.col("observed").max().over("_task")
    if forecasts.select(conflicting.any()).item():
        left_out["observations"] = forecasts.filter(conflicting, "_wanted").height
        forecasts = forecasts.filter(~conflicting.fill_null(False))
    if forecasts.is_empty() or forecasts["output_type"][0] not in ("quantile", "pmf", "cdf"):
        return forecasts.with_columns(_shape=0), left_out

    forecasts = forecasts.with_columns(_shape=_shapes(forecasts))
    votes = forecasts.group_by("_task", "_shape").agg(pl.col("_wanted").sum(), pl.len(), pl.col("n_levels").first())
    winners = votes.sort("_wanted", "len", "n_levels", "_shape").unique("_task", keep="last")
    forecasts = forecasts.join(winners.select("_task", _task_shape="_shape"), on="_task", maintain_order="left")
    has_task_shape = pl.col("_shape") == pl.col("_task_shape")
    mismatched = forecasts.filter(~has_task_shape)
    if mismatched.height:
        matching = forecasts.filter(has_task_shape)
        cut_down = _cut_down(mismatched, matching) if forecasts["output_type"][0] == "quantile" else []
        usable = pl.concat([matching, *cut_down]).sort("_task", "model")
        left_out["shape"] = int(forecasts["_wanted"].sum()) - int(usable["_wanted"].sum())
        forecasts = usable
    return forecasts.drop("_task_shape"), left_out


def by_member_count(forecasts: pl.DataFrame) -> Iterator[tuple[Indices, Indices]]:
    """Lined-up tasks that have equally many members: their places among the tasks, and their members' rows."""
    _, starts, counts = np.unique(forecasts["_task"].to_numpy(), return_index=True, return_counts=True)
    for count in np.unique(counts):
        places = np.flatnonzero(counts == count)
        yield places, starts[places, None] + np.arange(count)


def task_medians(forecasts: pl.DataFrame, values: Floats) -> Floats:
    """For each lined-up forecast, the median of `values` over the members of its task, level by level."""
    medians = np.empty(values.shape)
    for _, member_rows in by_member_count(forecasts):
        medians[member_rows] = np.median(values[member_rows], axis=1, keepdims=True)
    return medians


def _shapes(forecasts: pl.DataFrame) -> pl.Series:
    """Numbered in the order of the levels or labels themselves, so that the order of the rows does not matter."""
    if forecasts["output_type"][0] != "quantile":
        numbers = pl.col("levels").cast(pl.List(pl.String)).list.join(" ")
        text = pl.concat_str(numbers, pl.col("labels").list.join("\x1f"), ignore_nulls=True)
        return forecasts.select(text.rank("dense").cast(pl.Int64)).to_series()
    rows_by_levels = {tuple(levels): rows for rows, levels, _ in level_groups(forecasts)}
    shapes = np.empty(forecasts.height, np.int64)
    for number, levels in enumerate(sorted(rows_by_levels)):
        shapes[rows_by_levels[levels]] = number
    return pl.Series(shapes)


def _cut_down(mismatched: pl.DataFrame, matching: pl.DataFrame) -> list[pl.DataFrame]:
    """Those of the mismatched forecasts that have all the levels of their task, with those levels only."""
    frames = []
    for (_, task_shape), forecasts in mismatched.partition_by("_shape", "_task_shape", as_dict=True).items():
        example = int((matching["_shape"] == task_shape).arg_max() or 0)
        task_levels = matching["levels"][example].to_numpy()
        ((_, levels, values),) = level_groups(forecasts)
        if np.isin(task_levels, levels).all():
            frames.append(
                forecasts.with_columns(
                    as_lists("values", values[:, np.isin(levels, task_levels)]),
                    levels=pl.lit(task_levels.tolist()),
                    n_levels=pl.lit(len(task_levels), pl.Int32),
                    _shape="_task_shape",
                )
            )
    return frames
