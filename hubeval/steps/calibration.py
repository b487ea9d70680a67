"""`calibration`: coverage by level, and PIT histograms."""

from itertools import chain

import numpy as np
import polars as pl

from hubeval.errors import UsageError
from hubeval.options.evaluate import CalibrationOptions
from hubeval.output.result import Display, Result
from hubeval.query.level_scores import observed_forecasts, observed_quantiles
from hubeval.query.selection import Selection
from hubeval.query.sets import select
from hubeval.scoring.calibration import (
    coverage_counts,
    coverage_table,
    pit_counts,
    pit_histogram,
    pit_ranges,
    randomised,
)
from hubeval.store.store import reading

SAMPLE_BINS = 10
_HEADINGS = {
    "quantile_level": "level",
    "interval_range": "range",
    "interval_coverage_deviation": "off by",
    "quantile_coverage_deviation": "off by",
}


def calibration(options: CalibrationOptions) -> Result:
    with reading(options.store) as store:
        selection = select(store, options, by=options.by)
        by = list(options.by)
        selection.require_columns(by, "--by")
        if selection.score_conditions:
            raise UsageError(f"--where {selection.score_conditions[0]}: calibration does not use scores or scales.")
        if options.kind == "coverage":
            counts = chain.from_iterable(coverage_counts(quantiles, by) for quantiles in observed_quantiles(selection))
            table = coverage_table(counts, by)
        else:
            table = _pit(selection.main_type(["ae_median"]), options, by)
    return Result(table, Display(sections=by, headings=_HEADINGS))


def _pit(selection: Selection, options: CalibrationOptions, by: list[str]) -> pl.DataFrame:
    if selection.output_types not in (["quantile"], ["sample"]):
        raise UsageError("a PIT needs quantile or sample forecasts. Choose one with --where output_type=NAME.")
    (output_type,) = selection.output_types
    pieces = []
    levels = []
    for forecasts in observed_forecasts(selection):
        # A constant column, so that there is a group even if `by` is empty.
        forecasts = forecasts.with_columns(_all=True)
        whole = selection.store.is_whole(output_type, forecasts["target_type"][0])
        ranges = pit_ranges(forecasts, [*by, "_all"], whole)
        pieces.append(ranges if options.randomise else pit_counts(ranges))
        levels.append(forecasts.select(*by, "_all", "levels").unique())
    counts = pit_counts(randomised(pl.concat(pieces), options.seed)) if options.randomise else pl.concat(pieces)
    levels_by_group = pl.concat(levels).partition_by(*by, "_all", as_dict=True)
    tables = []
    for key, group in counts.sort(*by, "_all", nulls_last=True).partition_by(*by, "_all", as_dict=True).items():
        if options.bins or output_type == "sample":
            breaks = np.linspace(0, 1, (options.bins or SAMPLE_BINS) + 1)
        else:
            breaks = np.unique([0, 1, *levels_by_group[key]["levels"].explode()])
        labels = (pl.lit(group[name][0], group[name].dtype).alias(name) for name in by)
        tables.append(pit_histogram(group, breaks).select(*labels, pl.all()))
    return pl.concat(tables)
