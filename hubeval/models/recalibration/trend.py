"""The anchor: where each series is heading, from its last observations and from those of all locations."""

import threading
from dataclasses import dataclass

import numpy as np
import polars as pl

from hubeval.models.bounds import to_root
from hubeval.models.history import codes, cutoff, days, deadlines
from hubeval.models.recalibration.backfill import backfill_factors
from hubeval.models.recent import ratio
from hubeval.models.truth_versions import WEEK
from hubeval.schema.arrays import Floats
from hubeval.schema.observations import Observations, holds_on, series_columns

# Each further week adds this share of the change that the week before added.
DAMPING = 0.7
# The share that goes on of a series' own weekly change, and of the growth of all locations together.
LOCAL_SHARE = 0.15
COMMON_SHARE = 0.5
# A series that has been silent for longer has no trend.
MOST_SILENT_WEEKS = 6
# A view of the truth: the day on which it is seen, and the day before which its periods ended.
_VIEW = ["_deadline", "_cutoff"]


@dataclass(frozen=True)
class Trend:
    # For each forecast: the weeks from the last observation that it may know to its own period.
    weeks: Floats
    # On the fourth-root scale. NaN without a recent observation.
    anchor: Floats


class Trends:
    """Of one target. Daily observations are averaged over weeks. Where a `step` is longer, read steps for weeks."""

    def __init__(self, truth: pl.DataFrame, step: int) -> None:
        self._truth = truth
        self._step = step
        self._views: list[pl.DataFrame] = []
        self._states: list[pl.DataFrame] = []
        self._lock = threading.Lock()

    def of(self, forecasts: pl.DataFrame) -> Trend:
        keys = series_columns(self._truth)
        week = max(self._step, WEEK)
        due = deadlines(forecasts)
        ends = days(forecasts["target_end_date"])
        cutoffs = cutoff(due, ends)
        views = forecasts.select(*keys, _deadline=due, _cutoff=cutoffs)
        states = self._states_in(views.select(_VIEW).unique())
        states = views.join(states, on=[*_VIEW, *keys], how="left", nulls_equal=True, maintain_order="left")
        last_day, level, change = (states[name].to_numpy() for name in ("_last", "_level", "_change"))
        weeks = (ends - np.where(np.isnan(last_day), cutoffs - week, last_day)) / week
        return Trend(weeks, level + (1 - DAMPING**weeks) / (1 - DAMPING) * change)

    def prepare(self, dates: pl.DataFrame) -> None:
        """For forecasts with these dates. Views are far quicker to work out together than a few rounds at a time."""
        if dates.height:
            due = deadlines(dates)
            views = pl.DataFrame({"_deadline": due, "_cutoff": cutoff(due, days(dates["target_end_date"]))})
            self._states_in(views.unique())

    def _states_in(self, views: pl.DataFrame) -> pl.DataFrame:
        """Every model has the same view of the truth at a deadline, so each view is worked out once."""
        with self._lock:
            for earlier_views in self._views:
                views = views.join(earlier_views, on=_VIEW, how="anti")
            if views.height:
                seen = _last_weeks(views, self._truth, self._step)
                if "as_of" in self._truth.columns:
                    seen = seen.with_columns(pl.col("observed") * backfill_factors(seen, self._truth, self._step))
                self._states.append(_states(seen, series_columns(self._truth)))
                self._views.append(views)
            return pl.concat(self._states)


def _last_weeks(views: pl.DataFrame, truth: pl.DataFrame, step: int) -> pl.DataFrame:
    """The last three weeks of each series, as known in each view. `_weeks_back` is 0 for the last of them."""
    week = max(step, WEEK)
    keys = [*_VIEW, *series_columns(truth)]
    end = pl.col("_end")
    deadline = pl.col("_deadline")
    recent_days = views.with_columns(_end=pl.int_ranges(pl.col("_cutoff") - MOST_SILENT_WEEKS * week, "_cutoff"))
    versions = Observations(truth).spans.with_columns(_end=pl.col("target_end_date").cast(pl.Int64))
    seen = recent_days.explode("_end").join(versions, on="_end")
    seen = seen.filter(holds_on(pl.col("_since"), pl.col("_until"), deadline))
    seen = seen.with_columns(_weeks_back=(end.max().over(keys) - end + step // 2) // week)
    return seen.filter(pl.col("_weeks_back") < 3).sort(*keys, "_end")


def _states(seen: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    """By view and series: the middle day of its `_last` week, its `_level` then, and the next week's `_change`."""
    series = codes(seen, [*_VIEW, *keys])
    _, first_of_series = np.unique(series, return_index=True)
    states = seen.select(*_VIEW, *keys)[first_of_series]

    def weekly_mean(values: Floats, weeks_back: int) -> Floats:
        in_week = seen["_weeks_back"].to_numpy() == weeks_back
        return ratio(np.bincount(series, values * in_week), np.bincount(series, in_week), otherwise=np.nan)

    roots = to_root(seen["observed"].to_numpy())
    level = weekly_mean(roots, 0)
    week_before = weekly_mean(roots, 1)
    two_weeks_before = weekly_mean(roots, 2)
    local_change = np.where(np.isnan(two_weeks_before), level - week_before, (level - two_weeks_before) / 2)
    local_change = np.nan_to_num(local_change)
    across_locations = codes(states, [*_VIEW, *(name for name in keys if name != "location")])
    total_change = np.bincount(across_locations, local_change)
    total_level = np.bincount(across_locations, np.abs(level))
    common_growth = ratio(total_change, total_level, otherwise=0)[across_locations]
    change = LOCAL_SHARE * local_change + COMMON_SHARE * common_growth * np.abs(level)
    return states.with_columns(_last=weekly_mean(seen["_end"].to_numpy(), 0), _level=level, _change=change)
