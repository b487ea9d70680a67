"""Whether groups of a table's forecasts are too far apart to be of one thing."""

import math
from collections.abc import Sequence

import polars as pl

from hubeval.schema.columns import PROBABILITY_TYPES

# Models of one target seldom differ so many times over on a typical task.
_OTHER_SCALE = 5


def differ_in_scale(runs: pl.DataFrame, group: pl.Expr, keys: Sequence[str]) -> bool:
    """On the tasks that groups share. Rows whose `group` is null do not count."""
    size = pl.col("size")
    rows = runs.filter(~pl.col("output_type").is_in(PROBABILITY_TYPES)).select(
        group=group, task=pl.struct(keys).hash(), size=pl.col("values").list.median()
    )
    sizes = rows.drop_nulls().group_by("group", "task").agg(size.median()).filter(size > 0)
    shared = sizes.filter(pl.col("task").is_duplicated())
    if shared.is_empty():
        return False
    relative = shared.with_columns(size.log() - size.log().mean().over("task"))
    return relative.group_by("group").agg(size.median()).select(size.max() - size.min() > math.log(_OTHER_SCALE)).item()
