"""Dividing forecasts into partitions that can be worked on alone. A partition holds queries, which a worker runs."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import polars as pl

from hubeval.query.selection import Selection
from hubeval.query.spool import VALUES, cut_up
from hubeval.schema.columns import DATES
from hubeval.schema.frames import conform
from hubeval.store.manifest import Part
from hubeval.store.tables import scan_forecasts, with_defaults

# About how many quantiles, samples or categories a partition holds, unless they must be taken together.
PARTITION_VALUES = 1_000_000
# Each partition of models reads every file. Past so many readings of each, it is quicker to sort the rows out once.
MOST_READINGS = 8
_PUBLIC_COLUMNS = pl.exclude("^_.*$")
# A query, or a function that takes the rows from a temporary file.
Rows = pl.LazyFrame | Callable[[], pl.DataFrame]


@dataclass(frozen=True)
class Partition:
    """Forecasts of one output type and target."""

    output_type: str
    target: str
    # The columns that are not null throughout.
    columns: frozenset[str]
    # The columns that name a task.
    unit: list[str]
    chosen: pl.LazyFrame
    # For a method that learns: the chosen forecasts, and all others that they may learn from.
    past: Rows | None
    # For a method that learns: what gives the column of deadlines.
    deadline: Sequence[pl.Expr] = ()

    @property
    def _keys(self) -> list[str]:
        return ["model", *self.unit]

    def read(self) -> pl.DataFrame:
        """The forecasts, with the chosen ones marked `_wanted`."""
        if self.past is None:
            return conform(self.chosen.select(_PUBLIC_COLUMNS).collect()).with_columns(_wanted=True)
        chosen_keys = self.chosen.select(self._keys).collect()
        return self._marked(_up_to_last_chosen(self.past, chosen_keys), chosen_keys)

    def in_rounds(self) -> Iterator[pl.DataFrame]:
        """As `read`. For a method that learns, a few whole rounds at a time, in the order in which they were due."""
        if self.past is None:
            yield self.read()
            return
        chosen_keys = self.chosen.select(self._keys).collect()
        forecasts = _up_to_last_chosen(self.past, chosen_keys)
        for dates in _value_groups(forecasts, "forecast_date", self.deadline):
            in_rounds = _among("forecast_date", dates)
            yield self._marked(forecasts.filter(in_rounds), chosen_keys.filter(in_rounds))

    def dates(self) -> pl.DataFrame:
        """For a method that learns: each pair of dates that its forecasts or their past have, with the deadline."""
        assert self.past is not None
        forecasts = _up_to_last_chosen(self.past, self.chosen.select("forecast_date").unique().collect())
        return forecasts.select(DATES).drop_nulls().unique().collect().with_columns(self.deadline)

    def _marked(self, forecasts: pl.LazyFrame, chosen_keys: pl.DataFrame) -> pl.DataFrame:
        rows = conform(forecasts.select(_PUBLIC_COLUMNS).collect())
        rows = rows.with_columns(pl.lit(None, pl.String).alias(name) for name in self._keys if name not in rows.columns)
        rows = rows.join(chosen_keys.with_columns(_wanted=True), on=self._keys, how="left", nulls_equal=True)
        return rows.with_columns(pl.col("_wanted").fill_null(False), *self.deadline)


def partitions(
    selection: Selection,
    output_types: Sequence[str],
    models: Collection[str],
    independent: Sequence[str],
    *,
    learning: bool,
    local: bool = False,
) -> Iterator[Partition]:
    """The chosen forecasts of `models`, split by the first of the `independent` columns that they have.

    Forecasts that differ in such a column have no bearing on each other. `local` says that this process will read the
    partitions.
    """
    store = selection.store
    of_models = pl.col("model").is_in(sorted(models))

    def all_forecasts_in(parts: Sequence[Part]) -> pl.LazyFrame:
        return with_defaults(store, scan_forecasts(store, parts)).filter(of_models)

    for output_type, target in targets_of(selection, output_types, models):
        stored_parts = _parts_of(store.parts, output_type, target, models)
        chosen_parts = _parts_of(selection.parts, output_type, target, models)
        columns = frozenset(name for part in stored_parts for name in part.columns)
        split_by = next((name for name in independent if name in columns), "target_type")
        rows = selection.forecasts_in(chosen_parts).filter(of_models)
        if learning:  # What fills the memory is the past, however few forecasts are chosen.
            chosen_values = rows.select(split_by).unique().collect()[split_by].to_list()
            rows = all_forecasts_in(stored_parts).filter(_among(split_by, chosen_values))
        groups = list(_value_groups(rows, split_by))
        parts_by_group = [_parts_holding(stored_parts, split_by, values) for values in groups]
        n_readings = sum(len(parts) for parts in parts_by_group)
        pasts: Sequence[Rows | None]
        if not learning:
            pasts = [None] * len(groups)
        elif local and n_readings > MOST_READINGS * len(stored_parts):
            pasts = _read_once(rows, split_by, groups)
        else:
            pasts = [
                all_forecasts_in(parts).filter(_among(split_by, values))
                for parts, values in zip(parts_by_group, groups, strict=True)
            ]
        for values, past in zip(groups, pasts, strict=True):
            chosen = selection.forecasts_in(_parts_holding(chosen_parts, split_by, values))
            chosen = chosen.filter(of_models, _among(split_by, values))
            yield Partition(output_type, target, columns, list(selection.unit), chosen, past)


def targets_of(selection: Selection, output_types: Sequence[str], models: Collection[str]) -> list[tuple[str, str]]:
    """The pairs of output type and target of which `models` may have chosen forecasts."""
    parts = [part for part in selection.parts_of(output_types) if set(part.models) & set(models)]
    return sorted({(part.output_type, part.target_type) for part in parts})


def _parts_of(parts: Sequence[Part], output_type: str, target: str, models: Collection[str]) -> list[Part]:
    of_target = [part for part in parts if (part.output_type, part.target_type) == (output_type, target)]
    return [part for part in of_target if set(part.models) & set(models)]


def _up_to_last_chosen(past: Rows, chosen_keys: pl.DataFrame) -> pl.LazyFrame:
    forecasts = past().lazy() if callable(past) else past
    last_date = chosen_keys["forecast_date"].max() if "forecast_date" in chosen_keys.columns else None
    if last_date is None:
        return forecasts
    day = pl.col("forecast_date")
    return forecasts.filter((day <= last_date) | day.is_null())


def _read_once(rows: pl.LazyFrame, column: str, groups: Sequence[list[Any]]) -> list[Rows]:
    """Write each group's rows to a temporary file, and give the functions that read them back."""
    schema = {column: rows.collect_schema()[column], "_piece": pl.Int64()}
    numbered = [(value, number) for number, values in enumerate(groups) for value in values]
    spool = cut_up(rows.select(_PUBLIC_COLUMNS), pl.DataFrame(numbered, schema, orient="row"))
    return [partial(spool.piece, (number,)) for number in range(len(groups))]


def _among(column: str, values: Sequence[Any]) -> pl.Expr:
    matches = pl.col(column).is_in([value for value in values if value is not None])
    if None in values:
        return matches | pl.col(column).is_null()
    return matches


def _value_groups(rows: pl.LazyFrame, column: str, first_by: Sequence[pl.Expr] = ()) -> Iterator[list[Any]]:
    """The column's values in order, as many at a time as fill a partition. Ties in `first_by` stay together."""
    group: list[Any] = []
    group_size = 0
    sizes = rows.group_by(column).agg(VALUES).sort(*first_by, column)
    may_start = pl.struct(first_by or column).is_first_distinct()
    for value, size, may_start_group in sizes.with_columns(_may_start=may_start).collect().iter_rows():
        if group and may_start_group and group_size + size > PARTITION_VALUES:
            yield group
            group = []
            group_size = 0
        group.append(value)
        group_size += size
    if group:
        yield group


def _parts_holding(parts: Sequence[Part], column: str, values: Sequence[Any]) -> list[Part]:
    """The parts that, as far as the manifest shows, may hold any of these sorted values."""
    if column == "model":
        return [part for part in parts if set(part.models) & set(values)]
    if column == "forecast_date" and None not in values:
        first, last = str(values[0]), str(values[-1])
        dated = [part for part in parts if part.forecast_dates]
        return [part for part in dated if part.forecast_dates[0] <= last and first <= part.forecast_dates[1]]
    return list(parts)
