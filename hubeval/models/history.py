"""The one rule of what a forecast may learn from. Every method gets its past from here.

A forecast learns from forecasts that were due before it, and whose target periods ended before its deadline and before
its own target period. Where the truth has versions, they must have been published by the deadline. Dates are whole
numbers of days.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from hubeval.compare.tournament import number_rows
from hubeval.models.truth_versions import NEVER, dated, series_columns
from hubeval.schema.arrays import Floats, Indices, Mask

# The column that says when a forecast was due. Without it, that is the forecast's date.
DEADLINE = "_deadline"
# The lessons that are gathered at a time, which bounds the memory that fitting takes.
BATCH = 8192
_LOOKED_AT = 500_000


def days(dates: pl.Series) -> Indices:
    return dates.cast(pl.Int64).to_numpy()


def deadlines(forecasts: pl.DataFrame) -> Indices:
    return days(forecasts[DEADLINE if DEADLINE in forecasts.columns else "forecast_date"])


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
    """Forecasts' deadlines and ends, and their lessons: each a forecast with one version of its observation."""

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
            lessons = dated(rows.select("_row", "observed"))
        else:
            keys = [name for name in versions.columns if name not in ("as_of", "observed")]
            versions = versions.filter(pl.col("target_end_date").is_in(rows["target_end_date"].unique().implode()))
            lessons = rows.select("_row", *keys).join(dated(versions), on=keys, nulls_equal=True)
            lessons = lessons.sort("_row", "_since")
        made, row = deadlines(forecasts), days(lessons["_row"])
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

        for fits in runs(last - first, _LOOKED_AT):
            owner, positions = ranges(first[fits], (last - first)[fits])
            lessons = order[positions]
            known = (self.since[lessons] <= day[fits][owner]) & (day[fits][owner] < self.until[lessons])
            lessons, counts = lessons[known], np.bincount(owner[known], minlength=len(fits))
            offsets = np.cumsum(counts) - counts
            for count in np.unique(counts[counts >= max(least, 1)]):
                alike = np.flatnonzero(counts == count)
                for chosen in np.array_split(alike, -(-len(alike) // max(BATCH // count, 1))):
                    fit, members = ranges(starts[fits[chosen]], sizes[fits[chosen]])
                    yield Batch(lessons[offsets[chosen, None] + np.arange(count)], rows[members], fit)


def known_observations(
    forecasts: pl.DataFrame, truth: pl.DataFrame, window: int | None
) -> Iterator[tuple[Batch, Indices, Floats]]:
    """What each forecast may know of its own series: with each batch, the fits' dates and observations, oldest first.

    `truth` has `target_end_date`, `observed`, the columns that name a series, and for versions `as_of`.
    """
    keys = series_columns(truth)
    truth = dated(truth)
    both = pl.concat([side.select(*keys, "target_end_date") for side in (forecasts, truth)])
    ends, row = days(both["target_end_date"]), np.arange(forecasts.height, both.height)
    made = np.append(deadlines(forecasts), ends[row])
    history = History(
        made, ends, row, truth["observed"].to_numpy(), days(truth["_since"]), days(truth["_until"]), window
    )
    for batch in history.batches(codes(both, keys), np.arange(both.height) < forecasts.height):
        yield batch, ends[row[batch.lessons]], history.observed[batch.lessons]


def runs(sizes: Indices, most: int) -> list[Indices]:
    """Consecutive positions, in runs whose sizes add up to about `most`."""
    return np.split(np.arange(len(sizes)), np.flatnonzero(np.diff(np.cumsum(sizes) // most)) + 1)


def ranges(starts: Indices, sizes: Indices) -> tuple[Indices, Indices]:
    """Ranges laid end to end: for each element, the number of its range, and the element."""
    owner = np.repeat(np.arange(len(sizes)), sizes)
    return owner, np.arange(len(owner)) + (starts - np.cumsum(sizes) + sizes)[owner]
