"""A target's tasks, and the series of observations that they belong to.

A series is named by those of the truth's columns that the forecasts have too.
"""

from collections.abc import Sequence

import polars as pl

from hubeval.models.truth_versions import keyed
from hubeval.schema.columns import DATES, TRUTH
from hubeval.schema.observations import Observations
from hubeval.schema.targets import is_cumulative, kind_by_name
from hubeval.store.manifest import Part
from hubeval.store.store import Store
from hubeval.store.tables import scan_forecasts, with_defaults


def todays_series(store: Store, target: str, truth: pl.DataFrame) -> pl.DataFrame:
    """From the store's observations `truth`, or else from those that came with the forecasts."""
    rows = truth.filter(target_type=target).drop(TRUTH[1:]).drop_nulls(["target_end_date", "observed"])
    if rows.is_empty():
        rows = _own_observations(store, target)
    return keyed(rows, _task_columns(store, target))


def versions_of_series(store: Store, target: str, versions: Observations | None) -> pl.DataFrame | None:
    """None if no version is of a series that is forecast."""
    if versions is None:
        return None
    rows = keyed(versions.rows, _task_columns(store, target))
    return rows if rows.height else None


def distinct_tasks(store: Store, target: str, columns: Sequence[str]) -> pl.DataFrame:
    """The combinations of these columns that any model forecast, whatever is selected."""
    return _forecasts(store, target).select(list(dict.fromkeys(columns))).unique().collect()


def is_summed(store: Store, target: str) -> bool:
    """Whether a week is the sum of its days, and not their mean."""
    return (store.about.target(target).kind or kind_by_name(target)) == "count"


def parts_of_target(store: Store, target: str) -> list[Part]:
    return [part for part in store.parts if part.target_type == target]


def why_no_course(store: Store, target: str) -> str | None:
    """Why a target has neither trend nor phase, whatever is observed."""
    declared = store.about.target(target)
    parts = parts_of_target(store, target)
    if declared.members:
        return "composition"
    if declared.kind == "category" or all(part.output_type == "binary" for part in parts):
        return "categories"
    if is_cumulative(target):
        return "cumulative"
    if not any(part.target_end_dates for part in parts):
        return "no_end_dates"
    return None


def _forecasts(store: Store, target: str) -> pl.LazyFrame:
    return with_defaults(store, scan_forecasts(store, parts_of_target(store, target)))


def _task_columns(store: Store, target: str) -> list[str]:
    parts = parts_of_target(store, target)
    return [name for name in store.unit if any(name in part.columns for part in parts)]


def _own_observations(store: Store, target: str) -> pl.DataFrame:
    series = [name for name in _task_columns(store, target) if name not in ("target_type", *DATES, "horizon")]
    rows = _forecasts(store, target).filter(pl.col("output_type") != "binary")
    rows = rows.select("target_type", *series, "target_end_date", "observed")
    return rows.drop_nulls(["target_end_date", "observed"]).unique().collect()
