"""The offset of the log scale, log(x + offset).

An offset that the user gives always wins. Without one, there are two defaults. A leaderboard infers a small offset for
a share (`share_offset`). Every other table uses the store's, which is 1 unless `hubeval score` was given another.
"""

import math
from collections.abc import Iterable

import numpy as np
import polars as pl

from hubeval.schema.targets import kind_by_name
from hubeval.store.store import Store
from hubeval.store.tables import scan_forecasts

DEFAULT_OFFSET = 1.0


def scoring_offset(store: Store, given: float | None) -> float:
    """The offset that is given, else the store's."""
    return store.log_offset if given is None else given


def training_offset(store: Store, given: float | None) -> float:
    """As `scoring_offset`, but never 0: a model must be able to take the log of a forecast or an observation of 0."""
    return given or store.log_offset or DEFAULT_OFFSET


def share_offset(store: Store, target: str) -> float | None:
    """The offset that a leaderboard infers for a share. None if the target is no share, or the store's offset is not 1.

    log(x + 1) of a proportion is nearly x itself. So the offset is to a typical share what 1 is to a count of 100:
    a hundredth of the median, rounded to a power of ten.
    """
    if store.log_offset != DEFAULT_OFFSET:
        return None
    median = _median_share(store, target)
    if median is None:
        return None
    return 10.0 ** round(math.log10(median / 100))


def declared_shares(store: Store, targets: Iterable[str]) -> list[str]:
    """The targets that the hub describes as shares, sorted. An offset of 1 may be too large for them."""
    return [target for target in sorted(set(targets)) if store.about.target(target).kind == "share"]


def _median_share(store: Store, target: str) -> float | None:
    """The median of the target's positive observations, whatever is selected. None if it is no share."""
    parts = [part for source in store.ingested for part in source.parts if part.target_type == target]
    parts = [part for part in parts if part.scoreable and part.output_type not in ("pmf", "cdf", "binary")]
    kind = store.about.target(target).kind
    if not parts or kind not in (None, "share"):
        return None
    observed = scan_forecasts(store, parts).select("location", "target_end_date", "observed").unique().collect()
    values = observed.filter(pl.col("observed") > 0)["observed"].to_numpy()
    if not len(values):
        return None
    named_as_share = (kind or kind_by_name(target)) == "share"
    looks_like_share = values.max() <= 1 and (values < 1).any()
    return float(np.median(values)) if named_as_share or looks_like_share else None
