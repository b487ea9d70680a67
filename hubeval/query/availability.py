"""Counts of forecasts by any columns, zeros included."""

from math import prod

import polars as pl

from hubeval.errors import UsageError
from hubeval.options.shared import SelectOptions
from hubeval.query.selection import Selection
from hubeval.query.sets import select
from hubeval.schema.columns import DATES, DESCRIPTIVE
from hubeval.schema.frames import has_truth

MOST_COMBINATIONS = 20_000_000


def availability(selection: Selection, by: list[str]) -> pl.DataFrame:
    selection.require_columns(by, "--by")
    forecasts = selection.main_type().forecasts()
    counts = forecasts.group_by(by).agg(n=pl.len(), n_with_truth=has_truth().sum()).collect()
    if counts.is_empty():
        raise selection.empty()
    of_model = [name for name in by if name == "model" or selection.model_columns([name])]
    axes = [counts.select(names).unique() for names in _axis_columns([name for name in by if name not in of_model])]
    if of_model:
        axes.append(_models(selection).with_columns(selection.grouping_columns(of_model)).select(of_model).unique())
    size = prod(axis.height for axis in axes)
    if size > MOST_COMBINATIONS:
        raise UsageError(f"--by {','.join(by)} makes {size:,} combinations. Count by fewer columns, or add --where.")
    grid = axes[0]
    for axis in axes[1:]:
        grid = grid.join(axis, how="cross")
    table = grid.select(by).join(counts, on=by, how="left", nulls_equal=True)
    return table.with_columns(pl.col("n", "n_with_truth").fill_null(0)).sort(by, nulls_last=True)


def _axis_columns(by: list[str]) -> list[list[str]]:
    """Columns that fix one another share an axis, so that the grid has only those of their combinations that occur."""
    of_location = [name for name in by if name in ("location", "location_kind", *DESCRIPTIVE)]
    of_time = [name for name in by if name in (*DATES, "season")]
    if {*DATES, "horizon"} <= set(by):
        of_time.append("horizon")
    independent = [[name] for name in by if name not in of_location + of_time]
    return [names for names in (of_location, of_time, *independent) if names]


def _models(selection: Selection) -> pl.DataFrame:
    """Every model that no condition rules out by name: one with nothing in the selection is what a zero is for."""
    named = tuple(str(condition) for condition in selection.model_conditions)
    everything = select(selection.store, SelectOptions(where=named), by=["scenario_id"])
    return everything.forecasts().select("model").unique().collect()
