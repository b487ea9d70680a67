"""The offset of the log scale, log(x + offset).

An offset that the user gives always wins. Without one, there are two defaults. A leaderboard infers a small offset for
a share (`share_offset`). Every other table uses the store's, which is 1 unless `hubeval score` was given another.
"""

import math
from collections.abc import Iterable
from datetime import date

import numpy as np
import polars as pl

from hubeval.schema.observations import Observations
from hubeval.schema.targets import Target, kind_by_name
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
    a hundredth of the median of its positive observations, whatever is selected, rounded to a power of ten.
    """
    parts = [part for source in store.ingested for part in source.parts if part.target_type == target]
    parts = [part for part in parts if part.scoreable and part.output_type not in ("pmf", "cdf", "binary")]
    if not parts or not _may_be_share(store, target):
        return None
    observed = scan_forecasts(store, parts).select("location", "target_end_date", "observed").unique().collect()
    return inferred_offset(store.about.target(target), observed["observed"])


def leaderboard_offset(store: Store, target: str) -> float:
    """That of a leaderboard which is given none."""
    return share_offset(store, target) or store.log_offset


def offset_as_known(store: Store, target: str, versions: Observations, day: date) -> float:
    """As `leaderboard_offset`, but from the observations that were known on a day, so that no later one moves it."""
    if not _may_be_share(store, target):
        return store.log_offset
    return inferred_offset(store.about.target(target), versions.as_of(day)["observed"]) or store.log_offset


def declared_shares(store: Store, targets: Iterable[str]) -> list[str]:
    """The targets that the hub describes as shares, sorted. An offset of 1 may be too large for them."""
    return [target for target in sorted(set(targets)) if store.about.target(target).kind == "share"]


def _may_be_share(store: Store, target: str) -> bool:
    return store.log_offset == DEFAULT_OFFSET and store.about.target(target).kind in (None, "share")


def inferred_offset(target: Target, observed: pl.Series) -> float | None:
    """None if these observations are not those of a share."""
    values = observed.filter(observed > 0).to_numpy()
    if not len(values) or target.kind not in (None, "share"):
        return None
    named_as_share = (target.kind or kind_by_name(target.name)) == "share"
    looks_like_share = values.max() <= 1 and (values < 1).any()
    if not named_as_share and not looks_like_share:
        return None
    return 10.0 ** round(math.log10(np.median(values) / 100))
