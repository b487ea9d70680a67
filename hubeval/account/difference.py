"""How the ingested forecasts of two states of a store differ."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from hubeval.schema.columns import LISTS, UNIT
from hubeval.schema.frames import FORECAST_TYPES, has_truth
from hubeval.store.manifest import Part
from hubeval.store.store import Store
from hubeval.store.tables import scan_forecasts

_IS_NEW = pl.col("_content_before").is_null()
_IS_GONE = pl.col("_content").is_null()
_OBSERVED = ("observed", "observed_label")


@dataclass(frozen=True)
class Difference:
    """Only the files that differ are read."""

    before: Store
    # The columns that identify a forecast.
    keys: list[str]
    # With `_content`, `_has_truth` and the observation, each also as `…_before`: null in a state that lacks it.
    forecasts: pl.DataFrame

    @classmethod
    def of(cls, before: Store, now: Store) -> "Difference":
        keys = list(dict.fromkeys(["model", "output_type", *UNIT, *now.unit, *before.unit]))
        shared = {part.file for part in before.ingested_parts} & {part.file for part in now.ingested_parts}
        of_before, of_now = (
            _condensed(store, [part for part in store.ingested_parts if part.file not in shared], keys)
            for store in (before, now)
        )
        forecasts = of_now.join(of_before, on=keys, how="full", coalesce=True, nulls_equal=True, suffix="_before")
        return cls(before, keys, forecasts)

    @property
    def n_new(self) -> int:
        return self.forecasts.select(_IS_NEW.sum()).item()

    @property
    def n_newly_observed(self) -> int:
        had_truth = pl.col("_has_truth_before").fill_null(False)
        return self.forecasts.select((pl.col("_has_truth") & ~had_truth).sum()).item()

    @property
    def edited(self) -> pl.DataFrame:
        """The forecasts that have other values now, or are gone."""
        return self.forecasts.filter(~_IS_NEW, pl.col("_content").ne_missing(pl.col("_content_before")))

    @property
    def revised(self) -> pl.DataFrame:
        """The forecasts that had an observation, and now have another or none."""
        differs = pl.any_horizontal(pl.col(name).ne_missing(pl.col(f"{name}_before")) for name in _OBSERVED)
        return self.forecasts.filter(~_IS_GONE, "_has_truth_before", differs)

    def by_submission(self) -> pl.DataFrame:
        """For each `model` and `forecast_date`: how many forecasts were `added`, `changed` and `removed`."""
        is_changed = pl.col("_content") != pl.col("_content_before")
        counts = self.forecasts.group_by("model", "forecast_date").agg(
            added=_IS_NEW.sum(), changed=is_changed.sum(), removed=_IS_GONE.sum()
        )
        return counts.filter(pl.sum_horizontal("added", "changed", "removed") > 0)


def _condensed(store: Store, parts: Sequence[Part], keys: list[str]) -> pl.DataFrame:
    """With a hash in place of the values, which are read a part at a time."""
    all_columns = pl.LazyFrame(schema=dict.fromkeys(keys, pl.String()) | FORECAST_TYPES)

    def condense(rows: pl.LazyFrame) -> pl.DataFrame:
        rows = pl.concat([all_columns, rows], how="diagonal")
        return rows.select(*keys, *_OBSERVED, _content=pl.struct(LISTS).hash(), _has_truth=has_truth()).collect()

    return pl.concat([condense(all_columns), *(condense(scan_forecasts(store, [part])) for part in parts)])
