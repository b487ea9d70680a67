"""How much a young observation is likely to be revised, from the revisions that were known at the time."""

import numpy as np
import polars as pl

from hubeval.models.history import DEADLINE, History, codes
from hubeval.models.recent import recent_sums
from hubeval.models.truth_versions import WEEK
from hubeval.schema.arrays import Floats
from hubeval.schema.observations import Observations, series_columns

YOUNG_WEEKS = 3
HALF_LIFE_WEEKS = 8
# A location's mean revision counts as if it also had this many of the mean size over all locations.
SHRINKAGE = 4.0
# A value that was more than doubled or halved was a slip, and says little of the next one.
LARGEST_REVISION = np.log(2)
_END = pl.col("target_end_date").cast(pl.Int64)


def backfill_factors(seen: pl.DataFrame, versions: pl.DataFrame, step: int) -> Floats:
    """For observations as they were seen at a deadline: the mean factor by which those of their age have grown."""
    keys = series_columns(versions)
    week = max(step, WEEK)
    seen = seen.select(*keys, "target_end_date", DEADLINE, _age=pl.col(DEADLINE) - _END, observed="observed")
    # Each past observation, as it stood at each of these ages, is a forecast of its own later value.
    young_ages = seen["_age"].filter(seen["_age"] <= YOUNG_WEEKS * week).unique()
    young = pl.concat([seen.clear(), *_at_ages(Observations(versions), young_ages, seen.columns)])
    rows = pl.concat([young.sort(*keys, "target_end_date", "_age"), seen])
    history = History.of(rows, versions)
    history = history.only((history.row < young.height) & (history.observed > 0))
    revision = np.log(history.observed / rows["observed"].to_numpy()[history.row])
    terms = np.stack([np.ones(len(revision)), np.clip(revision, -LARGEST_REVISION, LARGEST_REVISION)])

    def weight_and_revision(columns: list[str]) -> Floats:
        _, sums = recent_sums(history, codes(rows, [*columns, "_age"]), terms, HALF_LIFE_WEEKS * week, young.height)
        return sums

    local_weight, local = weight_and_revision(keys)
    overall_weight, overall = weight_and_revision([name for name in keys if name != "location"])
    return np.exp((local + SHRINKAGE * overall / (overall_weight + 1)) / (local_weight + SHRINKAGE))


def _at_ages(observations: Observations, ages: pl.Series, columns: list[str]) -> list[pl.DataFrame]:
    """For each age, the positive observations as they stood so many days after their periods ended."""
    frames = []
    for age in ages:
        known = observations.as_of(_END + age, pl.col("observed") > 0)
        frames.append(known.with_columns((_END + age).alias(DEADLINE), _age=pl.lit(age, pl.Int64)).select(columns))
    return frames
