"""`plot`: one picture. To add a kind, list its function here and its name in `options.visual`."""

from collections.abc import Callable
from pathlib import Path

import polars as pl

from hubeval.notices import note
from hubeval.options.drawing import PlotOptions
from hubeval.output.result import Result
from hubeval.output.writing import atomic_file
from hubeval.plots.charts.figure import Figure
from hubeval.plots.charts.render import render
from hubeval.plots.kinds import availability, breakdowns, calibration, forecasts, postprocess, ranks, scores
from hubeval.plots.option_notes import each_notice_once
from hubeval.plots.plot_data import Drawing, PlotData
from hubeval.store.store import reading

KINDS: dict[str, Callable[[PlotData], Drawing]] = {
    "availability": availability.plot_availability,
    "forecasts": forecasts.plot_forecasts,
    "scores": scores.plot_scores,
    "heatmap": breakdowns.plot_heatmap,
    "components": scores.plot_components,
    "horizon": breakdowns.plot_horizon,
    "time": breakdowns.plot_time,
    "interval-coverage": calibration.plot_coverage,
    "quantile-coverage": calibration.plot_coverage,
    "pit": calibration.plot_pit,
    "correlations": scores.plot_correlations,
    "pairwise": ranks.plot_pairwise,
    "ranking": ranks.plot_ranking,
    "postprocess": postprocess.plot_postprocess,
}


def plot(options: PlotOptions) -> Result:
    """The result's table holds the numbers that were drawn."""
    with each_notice_once(), reading(options.store) as store:
        data = PlotData(store, options)
        drawing = KINDS[options.kind](data)
    path = options.output or Path(f"{options.kind}.png")
    picture = render(Figure(drawing.title, data.notes, drawing.rows), path.suffix.lower())
    with atomic_file(path) as file:
        file.write(picture)
    note(f"Wrote the plot to {path}.")
    return Result(pl.concat(drawing.tables, how="diagonal_relaxed"), show=False)
