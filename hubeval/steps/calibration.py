"""`calibration`: coverage by level, and PIT histograms."""

import numpy as np
import polars as pl

from hubeval.errors import UsageError
from hubeval.options.evaluate import CalibrationOptions
from hubeval.options.shared import ScoreQuery
from hubeval.output.result import Display, Result
from hubeval.query.level_scores import level_scores, observed_forecasts
from hubeval.query.selection import Selection
from hubeval.query.sets import select
from hubeval.scoring.calibration import coverage_table, pit_histogram, pit_ranges, randomised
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
        selection, by = select(store, options, by=options.by), list(options.by)
        selection.require_columns(by, "--by")
        if selection.score_conditions:
            raise UsageError(f"--where {selection.score_conditions[0]}: calibration does not use scores or scales.")
        if options.kind == "coverage":
            table = coverage_table(level_scores(selection, ScoreQuery(), by)[1], by)
        else:
            table = _pit(selection.main_type(["ae_median"]), options, by)
    return Result(table, Display(sections=by, headings=_HEADINGS))


def _pit(selection: Selection, options: CalibrationOptions, by: list[str]) -> pl.DataFrame:
    kinds = selection.output_types
    if kinds not in (["quantile"], ["sample"]):
        raise UsageError("a PIT needs quantile or sample forecasts. Choose one with --where output_type=NAME.")
    pieces, levels = [], []
    for forecasts in observed_forecasts(selection):
        forecasts = forecasts.with_columns(_all=True)
        whole = selection.store.is_whole(kinds[0], forecasts["target_type"][0])
        pieces.append(pit_ranges(forecasts, [*by, "_all"], whole))
        levels.append(forecasts.select(*by, "_all", "levels").unique())
    ranges = randomised(pl.concat(pieces), options.seed) if options.randomise else pl.concat(pieces)
    own_levels = pl.concat(levels).partition_by(*by, "_all", as_dict=True)
    tables = []
    for key, group in ranges.sort(*by, "_all", nulls_last=True).partition_by(*by, "_all", as_dict=True).items():
        if options.bins or kinds[0] == "sample":
            breaks = np.linspace(0, 1, (options.bins or SAMPLE_BINS) + 1)
        else:
            breaks = np.unique([0, 1, *own_levels[key]["levels"].explode()])
        labels = (pl.lit(group[name][0], group[name].dtype).alias(name) for name in by)
        tables.append(pit_histogram(group, breaks).select(*labels, pl.all()))
    return pl.concat(tables)
