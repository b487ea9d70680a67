"""Dividing forecasts into partitions that can be worked on alone. A partition holds plans, and is read by a worker."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import polars as pl

from hubeval.query.selection import Selection
from hubeval.query.spool import VALUES, cut_up
from hubeval.schema.frames import conform
from hubeval.store.manifest import Part
from hubeval.store.tables import scan_forecasts, with_defaults

# About how many quantiles, samples or categories a partition holds, unless they must be taken together.
PARTITION_VALUES = 1_000_000
# Each partition of models reads every file. Past so many readings of each, it is quicker to sort the rows out once.
MOST_READINGS = 8
_SHOWN = pl.exclude("^_.*$")
# A query, or a function that takes the rows from a temporary file.
Rows = pl.LazyFrame | Callable[[], pl.DataFrame]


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
    past: Rows | None
    # Gives the column of deadlines, for those that learn.
    deadline: Sequence[pl.Expr] = ()

    def read(self) -> pl.DataFrame:
        """The forecasts, with the chosen ones marked `_wanted`."""
        if self.past is None:
            return conform(self.chosen.select(_SHOWN).collect()).with_columns(_wanted=True)
        return self._marked(*self._needed())

    def in_rounds(self) -> Iterator[pl.DataFrame]:
        """As `read`. Where there is something to learn, a few whole rounds at a time, in the order they were due."""
        if self.past is None:
            yield self.read()
            return
        every, chosen = self._needed()
        for dates in _runs(every, "forecast_date", self.deadline):
            within = _among("forecast_date", dates)
            yield self._marked(every.filter(within), chosen.filter(within))

    def _needed(self) -> tuple[pl.LazyFrame, pl.DataFrame]:
        """All forecasts up to the last chosen one, and the keys of the chosen."""
        chosen, day = self.chosen.select(self.keys).collect(), pl.col("forecast_date")
        source = self.chosen if self.past is None else self.past
        every = source().lazy() if callable(source) else source
        latest = chosen["forecast_date"].max() if "forecast_date" in self.keys else None
        return every if latest is None else every.filter((day <= latest) | day.is_null()), chosen

    def _marked(self, every: pl.LazyFrame, chosen: pl.DataFrame) -> pl.DataFrame:
        rows = conform(every.select(_SHOWN).collect())
        rows = rows.with_columns(pl.lit(None, pl.String).alias(name) for name in self.keys if name not in rows.columns)
        rows = rows.join(chosen.with_columns(_wanted=True), on=self.keys, how="left", nulls_equal=True)
        return rows.with_columns(pl.col("_wanted").fill_null(False), *self.deadline)


def partitions(
    selection: Selection,
    kinds: Sequence[str],
    models: Collection[str],
    apart: Sequence[str],
    *,
    learning: bool,
    local: bool = False,
) -> Iterator[Partition]:
    """The chosen forecasts of `models`. Those that differ in a column of `apart` have nothing to do with each other.

    `local` says that this process will read the partitions.
    """
    store, among = selection.store, pl.col("model").is_in(sorted(models))
    keys = ["model", *selection.unit]

    def stored_in(parts: Sequence[Part]) -> pl.LazyFrame:
        return with_defaults(store, scan_forecasts(store, parts)).filter(among)

    for kind, target in targets_of(selection, kinds, models):
        stored, own = (
            [p for p in parts if (p.output_type, p.target_type) == (kind, target) and set(p.models) & set(models)]
            for parts in (store.parts, selection.parts)
        )
        columns = frozenset(name for part in stored for name in part.columns)
        column = next((name for name in apart if name in columns), "target_type")
        rows = selection.forecasts_in(own).filter(among)
        if learning:  # What fills the memory is the past, however few forecasts are chosen.
            rows = stored_in(stored).filter(_among(column, rows.select(column).unique().collect()[column].to_list()))
        runs = list(_runs(rows, column))
        holders = [_holding(stored, column, values) for values in runs]
        if learning and local and sum(map(len, holders)) > MOST_READINGS * len(stored):
            pasts = _read_once(rows, column, runs)
        else:
            pasts = [stored_in(parts).filter(_among(column, run)) for parts, run in zip(holders, runs, strict=True)]
        for values, past in zip(runs, pasts, strict=True):
            chosen = selection.forecasts_in(_holding(own, column, values)).filter(among, _among(column, values))
            yield Partition(kind, target, columns, keys, chosen, past if learning else None)


def targets_of(selection: Selection, kinds: Sequence[str], models: Collection[str]) -> list[tuple[str, str]]:
    """The output types and target types of which `models` may have chosen forecasts."""
    parts = (part for part in selection.parts_of(kinds) if set(part.models) & set(models))
    return sorted({(part.output_type, part.target_type) for part in parts})


def _read_once(rows: pl.LazyFrame, column: str, runs: Sequence[list[Any]]) -> list[Rows]:
    schema = {column: rows.collect_schema()[column], "_piece": pl.Int64()}
    numbers = [(value, number) for number, run in enumerate(runs) for value in run]
    spool = cut_up(rows.select(_SHOWN), pl.DataFrame(numbers, schema, orient="row"))
    return [partial(spool.piece, (number,)) for number in range(len(runs))]


def _among(column: str, values: Sequence[Any]) -> pl.Expr:
    named = pl.col(column).is_in([value for value in values if value is not None])
    return named | pl.col(column).is_null() if None in values else named


def _runs(rows: pl.LazyFrame, column: str, first_by: Sequence[pl.Expr] = ()) -> Iterator[list[Any]]:
    """The column's values in order, as many at a time as fill a partition."""
    run: list[Any] = []
    held = 0
    for value, size in rows.group_by(column).agg(VALUES).sort(*first_by, column).collect().iter_rows():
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
