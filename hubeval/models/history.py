"""The one rule of what a forecast may learn from. Every method gets its past from here.

A forecast learns from forecasts that were made before its date, and whose target periods ended before that date and
before its own target period. Dates are whole numbers of days.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from hubeval.compare.tournament import number_rows
from hubeval.schema.arrays import Floats, Indices, Mask

NEVER = 2**31
# The lessons that are gathered at a time, which bounds the memory that fitting takes.
BATCH = 8192
_LOOKED_AT = 500_000


def days(dates: pl.Series) -> Indices:
    return dates.cast(pl.Int64).to_numpy()


def codes(frame: pl.DataFrame, columns: Sequence[str]) -> Indices:
    """A number for each combination of these columns, from 0 and in their sorted order."""
    return number_rows(frame, columns)[0] if frame.height else np.zeros(0, np.int64)


def cutoff(made: Indices, ends: Indices) -> Indices:
    """Only a period that ended before this day may be learnt from."""
    return np.minimum(made, ends)


@dataclass(frozen=True)
class Batch:
    """Fits that have equally many lessons, and the forecasts that they are for."""

    # One row a fit.
    lessons: Indices
    rows: Indices
    # For each of `rows`, its row of `lessons`.
    fit: Indices


@dataclass(frozen=True)
class History:
    """Forecasts' dates, and their lessons: a lesson is a forecast with one version of its observation."""

    made: Indices
    ends: Indices
    # For each lesson: the forecast, the observation, the first day on which it may be used, and the first on which not.
    row: Indices
    observed: Floats
    since: Indices
    until: Indices
    # In weeks. None is an expanding window.
    window: int | None = None

    @classmethod
    def of(cls, forecasts: pl.DataFrame, versions: pl.DataFrame | None = None, window: int | None = None) -> "History":
        """Lessons from the forecasts' own `observed`, or from `versions` of the truth, which have an `as_of`."""
        rows = forecasts.with_row_index("_row")
        if versions is None:
            lessons = _dated(rows.select("_row", "observed"))
        else:
            keys = [name for name in versions.columns if name not in ("as_of", "observed")]
            lessons = rows.select("_row", *keys).join(_dated(versions), on=keys, nulls_equal=True)
            lessons = lessons.sort("_row", "_since")
        made, row = days(forecasts["forecast_date"]), days(lessons["_row"])
        since = np.maximum(days(lessons["_since"]), made[row] + 1)
        ends = days(forecasts["target_end_date"])
        return cls(made, ends, row, lessons["observed"].to_numpy(), since, days(lessons["_until"]), window)

    def only(self, keep: Mask) -> "History":
        """With only some of the lessons."""
        lessons = (self.row[keep], self.observed[keep], self.since[keep], self.until[keep])
        return History(self.made, self.ends, *lessons, self.window)

    def batches(self, pools: Indices, wanted: Mask, least: int = 1) -> Iterator[Batch]:
        """The lessons of each wanted forecast, from those of its pool. One that has under `least` is in no batch."""
        rows = np.flatnonzero(wanted)
        if not len(rows) or not len(self.row):
            return
        limit = cutoff(self.made, self.ends)
        rows = rows[np.lexsort((limit[rows], self.made[rows], pools[rows]))]
        asked = np.stack([pools[rows], self.made[rows], limit[rows]])
        starts = np.flatnonzero(np.append(True, (np.diff(asked) != 0).any(axis=0)))
        sizes = np.diff(starts, append=len(rows))
        pool, day, before = asked[:, starts]

        place = pools[self.row] * (4 * NEVER) + self.ends[self.row]
        order = np.argsort(place, kind="stable")
        earliest = np.maximum(before - 7 * min(self.window or NEVER, NEVER), -NEVER)
        first, last = (np.searchsorted(place[order], pool * (4 * NEVER) + edge) for edge in (earliest, before))

        for fits in _runs(last - first, _LOOKED_AT):
            owner, positions = _ranges(first[fits], (last - first)[fits])
            lessons = order[positions]
            known = (self.since[lessons] <= day[fits][owner]) & (day[fits][owner] < self.until[lessons])
            lessons, counts = lessons[known], np.bincount(owner[known], minlength=len(fits))
            offsets = np.cumsum(counts) - counts
            for count in np.unique(counts[counts >= max(least, 1)]):
                alike = np.flatnonzero(counts == count)
                for chosen in np.array_split(alike, -(-len(alike) // max(BATCH // count, 1))):
                    fit, members = _ranges(starts[fits[chosen]], sizes[fits[chosen]])
                    yield Batch(lessons[offsets[chosen, None] + np.arange(count)], rows[members], fit)


def known_observations(
    forecasts: pl.DataFrame, truth: pl.DataFrame, window: int | None
) -> Iterator[tuple[Batch, Indices, Floats]]:
    """What each forecast may know of its own series: with each batch, the fits' dates and observations, oldest first.

    `truth` has `target_end_date`, `observed`, the columns that name a series, and for versions `as_of`.
    """
    keys = series_columns(truth)
    truth = _dated(truth)
    both = pl.concat([side.select(*keys, "target_end_date") for side in (forecasts, truth)])
    ends, row = days(both["target_end_date"]), np.arange(forecasts.height, both.height)
    made = np.append(days(forecasts["forecast_date"]), ends[row])
    history = History(
        made, ends, row, truth["observed"].to_numpy(), days(truth["_since"]), days(truth["_until"]), window
    )
    for batch in history.batches(codes(both, keys), np.arange(both.height) < forecasts.height):
        yield batch, ends[row[batch.lessons]], history.observed[batch.lessons]


def series_columns(truth: pl.DataFrame) -> list[str]:
    return [name for name in truth.columns if name not in ("target_end_date", "as_of", "observed")]


def _dated(truth: pl.DataFrame) -> pl.DataFrame:
    """Each observation with the days from which and until which it was the latest version."""
    if "as_of" in truth.columns:
        keys, day = [*series_columns(truth), "target_end_date"], pl.col("as_of").cast(pl.Int64)
        truth = truth.sort(*keys, "as_of").with_columns(_since=day, _until=day.shift(-1).over(keys).fill_null(NEVER))
    else:
        truth = truth.with_columns(_since=-NEVER, _until=NEVER)
    return truth.filter(pl.col("observed").is_finite())


def _runs(sizes: Indices, most: int) -> list[Indices]:
    """Consecutive positions, in runs whose sizes add up to about `most`."""
    return np.split(np.arange(len(sizes)), np.flatnonzero(np.diff(np.cumsum(sizes) // most)) + 1)


def _ranges(starts: Indices, sizes: Indices) -> tuple[Indices, Indices]:
    """Ranges laid end to end: for each element, the number of its range, and the element."""
    owner = np.repeat(np.arange(len(sizes)), sizes)
    return owner, np.arange(len(owner)) + (starts - np.cumsum(sizes) + sizes)[owner]


def changes_only(versions: pl.DataFrame) -> pl.DataFrame:
    """Versions of the truth, less those that repeat the one before. One that has two values counts as having none."""
    keys = [*series_columns(versions), "target_end_date"]
    value = pl.col("observed")
    ordered = versions.drop_nulls("as_of").group_by(*keys, "as_of").agg(value.min(), _most=value.max())
    ordered = ordered.with_columns(pl.when(value == pl.col("_most")).then(value)).drop("_most").sort(*keys, "as_of")
    return ordered.filter(pl.any_horizontal(pl.col(*keys, "observed").ne_missing(pl.col(*keys, "observed").shift())))
