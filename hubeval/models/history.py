"""What a forecast may learn from. Every method gets its past from here.

A forecast learns from forecasts that were due before it, and whose target periods ended before its deadline and before
its own target period. It sees their observations as they stood on the day of its deadline, by the rule of
`schema/observations.py`. Dates are whole numbers of days.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from hubeval.compare.tournament import number_rows
from hubeval.schema.arrays import Floats, Indices, Mask
from hubeval.schema.observations import NEVER, Observations, holds_on, series_columns
from hubeval.schema.targets import USUAL_ROUND

# The column that says when a forecast was due. Without it, that is the forecast's date.
DEADLINE = "_deadline"
# See `with_published`. It is the one exception to the rule above, and only the hubs' baseline uses it.
PUBLISHED = "_published"
# The training examples in a batch, which bounds the memory that fitting takes.
BATCH = 8192
# The training examples that are checked at a time for whether they were known.
_CANDIDATES_AT_ONCE = 500_000
# A pool times this, plus a day, sorts by pool and then by day.
_POOL_STRIDE = 4 * NEVER


def days(dates: pl.Series) -> Indices:
    return dates.cast(pl.Int64).to_numpy()


def usable_lags(lags: Mapping[str, int], *, has_versions: bool) -> Mapping[str, int]:
    """Of a hub's lags. A deadline after a round's date counts only if versions show what came out."""
    if has_versions:
        return lags
    return {name: max(lag, 0) for name, lag in lags.items()}


def due_day(lags: Mapping[str, int]) -> pl.Expr:
    """The day on which a forecast was due. `lags` are as in `Description`."""
    day = pl.col("forecast_date")
    if not lags:
        return day.cast(pl.Int64)
    lag = day.cast(pl.String).replace_strict(lags, default=lags[USUAL_ROUND], return_dtype=pl.Int64)
    return day.cast(pl.Int64) - lag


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
    """Fits that have equally many training examples, and the forecasts that they are for."""

    # The training examples, one row a fit.
    examples: Indices
    rows: Indices
    # For each of `rows`, the number of its fit.
    fit: Indices

    def only(self, keep: Mask) -> "Batch":
        """With only some of the rows, and the fits that they need."""
        fits, fit = np.unique(self.fit[keep], return_inverse=True)
        return Batch(self.examples[fits], self.rows[keep], fit)


@dataclass(frozen=True)
class History:
    """Forecasts, and the training examples that they give: each a forecast with one version of its observation."""

    # For each forecast: its deadline, and the end of its target period.
    made: Indices
    ends: Indices
    # For each example: the forecast, the observation, the first day on which it may be used, and the first when not.
    row: Indices
    observed: Floats
    since: Indices
    until: Indices
    # In weeks. None is an expanding window.
    window: int | None = None

    @classmethod
    def of(cls, forecasts: pl.DataFrame, versions: pl.DataFrame | None = None, window: int | None = None) -> "History":
        """From the forecasts' column `observed`, or from `versions` of the truth, which have an `as_of`."""
        rows = forecasts.with_row_index("_row")
        if versions is None:
            examples = Observations(rows.select("_row", "observed"), ["_row"]).spans
        else:
            keys = [name for name in versions.columns if name not in ("as_of", "observed")]
            versions = versions.filter(pl.col("target_end_date").is_in(rows["target_end_date"].unique().implode()))
            examples = rows.select("_row", *keys).join(Observations(versions).spans, on=keys, nulls_equal=True)
            examples = examples.sort("_row", "_since")
        made = deadlines(forecasts)
        row = days(examples["_row"])
        return cls(
            made=made,
            ends=days(forecasts["target_end_date"]),
            row=row,
            observed=examples["observed"].to_numpy(),
            # A forecast is an example only for those that are due later.
            since=np.maximum(days(examples["_since"]), made[row] + 1),
            until=days(examples["_until"]),
            window=window,
        )

    def only(self, keep: Mask) -> "History":
        """With only some of the training examples."""
        return replace(
            self, row=self.row[keep], observed=self.observed[keep], since=self.since[keep], until=self.until[keep]
        )

    def batches(self, pools: Indices, wanted: Mask, least: int = 1) -> Iterator[Batch]:
        """Each wanted forecast's training examples, from its pool. A forecast with under `least` is in no batch."""
        rows = np.flatnonzero(wanted)
        if not len(rows) or not len(self.row):
            return

        # Forecasts that agree in pool, deadline and cutoff share a fit.
        cutoffs = cutoff(self.made, self.ends)
        rows = rows[np.lexsort((cutoffs[rows], self.made[rows], pools[rows]))]
        fit_keys = np.stack([pools[rows], self.made[rows], cutoffs[rows]])
        fit_starts = np.flatnonzero(np.append(True, (np.diff(fit_keys) != 0).any(axis=0)))
        fit_sizes = np.diff(fit_starts, append=len(rows))
        pool, deadline, before = fit_keys[:, fit_starts]

        # Sorted by pool and end, the examples within a fit's window are one range.
        sort_key = pools[self.row] * _POOL_STRIDE + self.ends[self.row]
        order = np.argsort(sort_key, kind="stable")
        sort_key = sort_key[order]
        earliest = np.maximum(before - 7 * min(self.window or NEVER, NEVER), -NEVER)
        first = np.searchsorted(sort_key, pool * _POOL_STRIDE + earliest)
        n_candidates = np.searchsorted(sort_key, pool * _POOL_STRIDE + before) - first

        for fits in runs(n_candidates, _CANDIDATES_AT_ONCE):
            owner, positions = ranges(first[fits], n_candidates[fits])
            examples = order[positions]
            known = holds_on(self.since[examples], self.until[examples], deadline[fits][owner])
            examples = examples[known]
            counts = np.bincount(owner[known], minlength=len(fits))
            offsets = np.cumsum(counts) - counts
            for count in np.unique(counts[counts >= max(least, 1)]):
                same_count = np.flatnonzero(counts == count)
                n_batches = math.ceil(len(same_count) / max(BATCH // count, 1))
                for chosen in np.array_split(same_count, n_batches):
                    fit, members = ranges(fit_starts[fits[chosen]], fit_sizes[fits[chosen]])
                    yield Batch(examples[offsets[chosen, None] + np.arange(count)], rows[members], fit)


def learning_keys(forecasts: pl.DataFrame, pool: Sequence[str]) -> pl.DataFrame:
    """All that decides what each forecast may learn from: its pool, the day it was `_due` and its period's `_end`."""
    return forecasts.select(*pool, _due=deadlines(forecasts), _end=days(forecasts["target_end_date"]))


def joint_history(examples: pl.DataFrame, current: pl.DataFrame, window: int | None) -> tuple[History, Indices]:
    """A history of the training examples followed by the current forecasts, and the pool of each of its rows.

    Both frames hold `learning_keys`. An example also has the days `_since` and `_until` which it may be used.
    """
    rows = pl.concat([examples.select(current.columns), current])
    history = History(
        days(rows["_due"]),
        days(rows["_end"]),
        np.arange(examples.height),
        np.zeros(examples.height),
        days(examples["_since"]),
        days(examples["_until"]),
        window,
    )
    return history, codes(rows, rows.drop("_due", "_end").columns)


def known_observations(
    forecasts: pl.DataFrame, truth: pl.DataFrame, window: int | None
) -> Iterator[tuple[Batch, Indices, Floats]]:
    """What each forecast may know of its own series: with each batch, the fits' dates and observations, oldest first.

    `truth` has `target_end_date`, `observed`, the columns that name a series, and for versions `as_of`.
    """
    keys = series_columns(truth)
    truth = Observations(truth).spans
    # Each observation is appended as a forecast of itself, so that it is a training example.
    both = pl.concat([side.select(*keys, "target_end_date") for side in (forecasts, truth)])
    ends = days(both["target_end_date"])
    row = np.arange(forecasts.height, both.height)
    made = np.append(deadlines(forecasts), ends[row])
    observed = truth["observed"].to_numpy()
    history = History(made, ends, row, observed, days(truth["_since"]), days(truth["_until"]), window)
    for batch in history.batches(codes(both, keys), np.arange(both.height) < forecasts.height):
        yield batch, ends[row[batch.examples]], observed[batch.examples]


def with_published(forecasts: pl.DataFrame, truth: pl.DataFrame) -> pl.DataFrame:
    """Add `PUBLISHED`: for a hindcast, the value of its own period as it stood on its deadline. Otherwise null."""
    keys = [*series_columns(truth), "target_end_date"]
    tasks = forecasts.select(keys).with_columns(_due=deadlines(forecasts)).with_row_index("_row")
    hindcasts = tasks.filter(pl.col("target_end_date").cast(pl.Int64) < pl.col("_due"))
    versions = hindcasts.join(Observations(truth).spans, on=keys, nulls_equal=True)
    known = versions.filter(holds_on(pl.col("_since"), pl.col("_until"), pl.col("_due")))
    values = pl.repeat(None, forecasts.height, dtype=pl.Float64, eager=True).scatter(known["_row"], known["observed"])
    return forecasts.with_columns(values.alias(PUBLISHED))


def runs(sizes: Indices, most: int) -> list[Indices]:
    """Consecutive positions, in runs whose sizes add up to about `most`."""
    return np.split(np.arange(len(sizes)), np.flatnonzero(np.diff(np.cumsum(sizes) // most)) + 1)


def ranges(starts: Indices, sizes: Indices) -> tuple[Indices, Indices]:
    """Ranges laid end to end: for each element, the number of its range, and the element."""
    owner = np.repeat(np.arange(len(sizes)), sizes)
    return owner, np.arange(len(owner)) + (starts - np.cumsum(sizes) + sizes)[owner]
