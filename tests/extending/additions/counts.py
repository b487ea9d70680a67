"""A kind of plot: how many forecasts each model made."""

import polars as pl

from hubeval.plots.charts.figure import titled
from hubeval.plots.charts.scales import count_colours
from hubeval.plots.charts.tiles import tiles
from hubeval.plots.plot_data import Drawing, PlotData


def plot_counts(plot: PlotData) -> Drawing:
    table = plot.forecasts().group_by("model").len().sort("model")
    cells = table.select(y="model", x=pl.lit("all"), value="len", tip="model")
    chart = tiles(cells, table["model"].to_list(), ["all"], count_colours(table["len"].max(), "Forecasts"))
    return Drawing("Forecasts of each model", [[titled(chart, "All targets")]], [table])
