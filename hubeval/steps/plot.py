"""`plot`: one picture."""

from pkgutil import resolve_name

import polars as pl

from hubeval.notices import each_notice_once, note
from hubeval.options.choices import PLOT_KINDS
from hubeval.options.drawing import PlotOptions
from hubeval.output.result import Result
from hubeval.output.writing import atomic_file
from hubeval.plots.charts.figure import Figure
from hubeval.plots.charts.render import render
from hubeval.plots.plot_data import Drawing, PlotData
from hubeval.store.store import reading


def plot(options: PlotOptions) -> Result:
    """The result's table holds the numbers that were drawn."""
    with each_notice_once(), reading(options.store) as store:
        data = PlotData(store, options)
        drawing: Drawing = resolve_name(PLOT_KINDS[options.kind].function)(data)
    path = options.path
    picture = render(Figure(drawing.title, data.notes, drawing.rows), path.suffix.lower())
    with atomic_file(path) as file:
        file.write(picture)
    note(f"Wrote the plot to {path}.")
    return Result(pl.concat(drawing.tables, how="diagonal_relaxed"), show=False)
