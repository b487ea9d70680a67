"""How much a young observation is likely to be revised, from the revisions that were known at the time."""

import numpy as np
import polars as pl

from hubeval.models.history import DEADLINE, History, codes
from hubeval.models.recent import recent_sums
from hubeval.models.truth_versions import WEEK, dated, series_columns
from hubeval.schema.arrays import Floats

YOUNG_WEEKS = 3
HALF_LIFE_WEEKS = 8
# A location's mean revision counts as if it also had this many of the mean size over all locations.
SHRINKAGE = 4.0
# A value that was more than doubled or halved was a slip, and says little of the next one.
LARGEST_REVISION = np.log(2)


def backfill_factors(seen: pl.DataFrame, versions: pl.DataFrame, step: int) -> Floats:
    """For observations as they were seen at a deadline: the mean factor by which those of their age have grown."""
    keys, week = series_columns(versions), max(step, WEEK)
    end, day = pl.col("target_end_date").cast(pl.Int64), pl.col(DEADLINE)
    seen = seen.with_columns(_age=day - end)
    # Each past observation, as it stood at each of these ages, is a forecast of its own later value.
    ages = seen.select(pl.col("_age").unique()).filter(pl.col("_age") <= YOUNG_WEEKS * week)
    young = dated(versions).filter(pl.col("_since") <= end + YOUNG_WEEKS * week)
    young = young.join(ages, how="cross").with_columns((end + pl.col("_age")).alias(DEADLINE))
    young = young.filter(pl.col("_since") <= day, day < pl.col("_until"), pl.col("observed") > 0)
    sides = young.sort(*keys, "target_end_date", "_age"), seen
    rows = pl.concat(side.select(*keys, "target_end_date", DEADLINE, "_age", "observed") for side in sides)
    history = History.of(rows, versions)
    history = history.only((history.row < young.height) & (history.observed > 0))
    revision = np.log(history.observed / rows["observed"].to_numpy()[history.row])
    terms = np.stack([np.ones(len(revision)), np.clip(revision, -LARGEST_REVISION, LARGEST_REVISION)])
    everywhere = [name for name in keys if name != "location"]
    (own_weight, own), (weight, total) = (
        recent_sums(history, codes(rows, [*by, "_age"]), terms, HALF_LIFE_WEEKS * week, young.height)[1]
        for by in (keys, everywhere)
    )
    return np.exp((own + SHRINKAGE * total / (weight + 1)) / (own_weight + SHRINKAGE))
