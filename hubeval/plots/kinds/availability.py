"""`plot availability`."""

from dataclasses import replace

import polars as pl

from hubeval.notices import count
from hubeval.plots.charts.figure import Chart, titled
from hubeval.plots.charts.scales import count_colours
from hubeval.plots.charts.tiles import tiles
from hubeval.plots.kinds.heatmap_axes import axis_labels, placed
from hubeval.plots.plot_data import Drawing, Panel, PlotData, texts, tips
from hubeval.plots.tallies import availability, present

MOST_MODELS = 100


def plot_availability(plot: PlotData) -> Drawing:
    """With --set, all that is otherwise chosen stands beside the set."""
    name, after = plot.options.set, None
    if name:
        after = plot.forecasts()
        kind = [] if plot.options.as_ else [f"output_type={after['output_type'][0]}"]
        whole = PlotData(plot.store, replace(plot.options, set=None, where=(*plot.options.where, *kind)))
        before = whole.forecasts()
        plot.locations = whole.locations
    else:
        whole, before = plot, plot.forecasts(what=", whether or not their observation is known")
    plot.notes.append("Models are ordered by relative skill, best first. Grey: no forecast.")
    rows: list[list[Chart]] = []
    tables: list[pl.DataFrame] = []
    for panel in plot.panels(before, whole.order_of, most=6):
        stages = {"before" if name else "all": panel.rows}
        if after is not None:
            stages["after"] = after.filter(pl.col(key).eq_missing(value) for key, value in panel.labels.items())
        maps = [_maps(plot, panel, stages, column, tables) for column in present(panel.rows, ["model", "location"])]
        rows += maps if name else [[chart for charts in maps for chart in charts]]
    return Drawing("Availability of forecasts", rows, tables)


def _maps(
    plot: PlotData, panel: Panel, stages: dict[str, pl.DataFrame], column: str, tables: list[pl.DataFrame]
) -> list[Chart]:
    """One heat map a stage, all with the same axes and colours."""
    across = present(panel.rows, ["forecast_date", "target_end_date", "horizon", "target_type"])[0]
    columns = axis_labels(plot, panel.rows[across])
    models, cut = plot.pick(panel.order, panel.rows, MOST_MODELS) if column == "model" else ([], "")
    down = {model: model for model in models} or axis_labels(plot, panel.rows[column])
    noun = "model" if column == "location" else "location" if panel.rows["location"].count() else "forecast"
    counts = {stage: availability(rows, column, across) for stage, rows in stages.items()}
    colours = count_colours(max(n for table in counts.values() for n in table["n"]), f"Number of {noun}s")
    charts = []
    for stage, table in counts.items():
        cells = placed(placed(table, across, columns, "x"), column, down, "y")
        tables.append(
            panel.labelled(cells.drop("x", "y").with_columns(stage=pl.lit(stage), counted=pl.lit(f"{noun}s")))
        )
        written = [texts(cells["n"], str)] * (len(columns) <= 40)
        described = tips(cells, lambda row: [row["y"], row["x"], count(row["n"], noun)])
        cells = cells.select("x", "y", described, *written, value="n")
        chart = tiles(cells, list(down.values()), list(columns.values()), colours, 24)
        when = "" if stage == "all" else f", {stage} choosing the set {plot.options.set}"
        size = f"{count(stages[stage].height, 'forecast')} of {count(stages[stage]['model'].n_unique(), 'model')}."
        charts.append(titled(chart, f"{panel.title}: {noun}s for each {column}{when}", size, cut))
    return charts
