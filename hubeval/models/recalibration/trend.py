"""The anchor: where each series is heading, from its last observations and from those of all locations."""

import threading
from dataclasses import dataclass

import numpy as np
import polars as pl

from hubeval.models.bounds import to_root
from hubeval.models.history import codes, cutoff, days, deadlines
from hubeval.models.recalibration.backfill import backfill_factors
from hubeval.models.recent import ratio
from hubeval.models.truth_versions import WEEK, dated, series_columns
from hubeval.schema.arrays import Floats

# Each further week adds this share of the change that the week before added.
DAMPING = 0.7
# The shares that go on of a series' own weekly change, and of the growth of all locations together.
OWN, COMMON = 0.15, 0.5
# A series that has been silent for longer has no trend.
MOST_SILENT_WEEKS = 6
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
        self._truth, self._step = truth, step
        self._views: list[pl.DataFrame] = []
        self._courses: list[pl.DataFrame] = []
        self._lock = threading.Lock()

    def of(self, forecasts: pl.DataFrame) -> Trend:
        keys, week = series_columns(self._truth), max(self._step, WEEK)
        due, ends = deadlines(forecasts), days(forecasts["target_end_date"])
        asked = forecasts.select(*keys, _deadline=due, _cutoff=cutoff(due, ends))
        courses = self._courses_in(asked.select(_VIEW).unique())
        found = asked.join(courses, on=[*_VIEW, *keys], how="left", nulls_equal=True, maintain_order="left")
        last, level, change = (found[name].to_numpy() for name in ("_last", "_level", "_change"))
        weeks = (ends - np.where(np.isnan(last), cutoff(due, ends) - week, last)) / week
        return Trend(weeks, level + (1 - DAMPING**weeks) / (1 - DAMPING) * change)

    def _courses_in(self, views: pl.DataFrame) -> pl.DataFrame:
        """Every model has the same view of the truth at a deadline, so each view is worked out once."""
        with self._lock:
            for done in self._views:
                views = views.join(done, on=_VIEW, how="anti")
            if views.height:
                seen = _last_weeks(views, self._truth, self._step)
                if "as_of" in self._truth.columns:
                    seen = seen.with_columns(pl.col("observed") * backfill_factors(seen, self._truth, self._step))
                self._courses.append(_courses(seen, series_columns(self._truth)))
                self._views.append(views)
            return pl.concat(self._courses)


def _last_weeks(views: pl.DataFrame, truth: pl.DataFrame, step: int) -> pl.DataFrame:
    """The last three weeks of each series, as known in each view. `_back` is 0 for the last of them."""
    week, keys = max(step, WEEK), [*_VIEW, *series_columns(truth)]
    end, deadline = pl.col("_end"), pl.col("_deadline")
    span = views.with_columns(_end=pl.int_ranges(pl.col("_cutoff") - MOST_SILENT_WEEKS * week, "_cutoff"))
    known = dated(truth).with_columns(_end=pl.col("target_end_date").cast(pl.Int64))
    seen = span.explode("_end").join(known, on="_end").filter(pl.col("_since") <= deadline, deadline < pl.col("_until"))
    seen = seen.with_columns(_back=(end.max().over(keys) - end + step // 2) // week)
    return seen.filter(pl.col("_back") < 3).sort(*keys, "_end")


def _courses(seen: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    """By view and series: the middle day of its `_last` week, its `_level` then, and the next week's `_change`."""
    series, back = codes(seen, [*_VIEW, *keys]), seen["_back"].to_numpy()
    courses = seen.select(*_VIEW, *keys)[np.unique(series, return_index=True)[1]]

    def mean(values: Floats, weeks_back: int) -> Floats:
        inside = back == weeks_back
        return ratio(np.bincount(series, values * inside), np.bincount(series, inside), otherwise=np.nan)

    roots = to_root(seen["observed"].to_numpy())
    level, before, earlier = (mean(roots, weeks_back) for weeks_back in range(3))
    own = np.nan_to_num(np.where(np.isnan(earlier), level - before, (level - earlier) / 2))
    together = codes(courses, [*_VIEW, *(name for name in keys if name != "location")])
    growth = ratio(np.bincount(together, own), np.bincount(together, np.abs(level)), otherwise=0)[together]
    change = OWN * own + COMMON * growth * np.abs(level)
    return courses.with_columns(_last=mean(seen["_end"].to_numpy(), 0), _level=level, _change=change)
