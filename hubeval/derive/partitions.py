"""Dividing forecasts into partitions that can be worked on alone. A partition holds plans, and is read by a worker."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from hubeval.query.selection import Selection
from hubeval.schema.frames import conform
from hubeval.store.manifest import Part
from hubeval.store.tables import scan_forecasts, with_defaults

# About how many quantiles, samples or categories a partition holds, unless they must be taken together.
PARTITION_VALUES = 1_000_000


@dataclass(frozen=True)
class Partition:
    """Of one output type and target type."""

    output_type: str
    target: str
    # The columns that are not null throughout.
    columns: frozenset[str]
    keys: list[str]
    chosen: pl.LazyFrame
    # Where there is something to learn: the chosen forecasts, and all others that they may learn from.
    past: pl.LazyFrame | None
    # Gives the column of deadlines, for those that learn.
    deadline: Sequence[pl.Expr] = ()

    def read(self) -> pl.DataFrame:
        """The forecasts, with the chosen ones marked `_wanted`."""
        shown = pl.exclude("^_.*$")
        if self.past is None:
            return conform(self.chosen.select(shown).collect()).with_columns(_wanted=True)
        chosen = self.chosen.select(self.keys).with_columns(_wanted=True).collect()
        past = self.past.select(shown)
        latest = chosen["forecast_date"].max() if "forecast_date" in self.keys else None
        if latest is not None:
            past = past.filter((pl.col("forecast_date") <= latest).fill_null(True))
        rows = conform(past.collect())
        rows = rows.with_columns(pl.lit(None, pl.String).alias(name) for name in self.keys if name not in rows.columns)
        rows = rows.join(chosen, on=self.keys, how="left", nulls_equal=True)
        return rows.with_columns(pl.col("_wanted").fill_null(False), *self.deadline)


def partitions(
    selection: Selection, kinds: Sequence[str], models: Collection[str], apart: Sequence[str], *, learning: bool
) -> Iterator[Partition]:
    """The chosen forecasts of `models`. Those that differ in a column of `apart` have nothing to do with each other."""
    store, among = selection.store, pl.col("model").is_in(sorted(models))
    keys = ["model", *selection.unit]
    for kind, target in sorted({(part.output_type, part.target_type) for part in selection.parts_of(kinds)}):
        stored, own = (
            [p for p in parts if (p.output_type, p.target_type) == (kind, target) and set(p.models) & set(models)]
            for parts in (store.parts, selection.parts)
        )
        if not own:
            continue
        columns = frozenset(name for part in stored for name in part.columns)
        column = next((name for name in apart if name in columns), "target_type")
        split = pl.col(column)
        rows = selection.forecasts_in(own).filter(among)
        if learning:  # What fills the memory is the past, however few forecasts are chosen.
            every = with_defaults(store, scan_forecasts(store, stored)).filter(among)
            rows = every.join(rows.select(split).unique(), on=column, how="semi", nulls_equal=True)
        sizes = rows.group_by(split).agg(pl.col("n_levels").cast(pl.Int64).sum())
        for values in _runs(sizes.sort(split).collect().rows()):
            within = split.is_in([v for v in values if v is not None]) | (split.is_null() & (None in values))
            past = with_defaults(store, scan_forecasts(store, _holding(stored, column, values)))
            chosen = selection.forecasts_in(_holding(own, column, values)).filter(among, within)
            yield Partition(kind, target, columns, keys, chosen, past.filter(among, within) if learning else None)


def _runs(sizes: Sequence[tuple[Any, ...]]) -> Iterator[list[Any]]:
    run: list[Any] = []
    held = 0
    for value, size in sizes:
        if run and held + size > PARTITION_VALUES:
            yield run
            run, held = [], 0
        run.append(value)
        held += size
    if run:
        yield run


def _holding(parts: Sequence[Part], column: str, values: Sequence[Any]) -> list[Part]:
    """Less the parts that the manifest rules out."""
    if column == "model":
        return [part for part in parts if set(part.models) & set(values)]
    if column == "forecast_date" and None not in values:
        first, last = str(values[0]), str(values[-1])
        return [p for p in parts if p.forecast_dates and p.forecast_dates[0] <= last and first <= p.forecast_dates[1]]
    return list(parts)
