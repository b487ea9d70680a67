"""`plot correlations`."""

import polars as pl

from hubeval.compare.summary import correlation_table
from hubeval.errors import UsageError, some
from hubeval.notices import count
from hubeval.plots import captions
from hubeval.plots.charts.figure import in_rows, key, titled
from hubeval.plots.charts.layout import NamedRows, columns
from hubeval.plots.charts.palette import DIVERGING
from hubeval.plots.charts.scales import Colours
from hubeval.plots.charts.tiles import tiles
from hubeval.plots.panels import MOST_PANELS, cut_into_panels
from hubeval.plots.plot_data import Drawing, PlotData
from hubeval.plots.tallies import present
from hubeval.plots.tooltips import texts, tips
from hubeval.wording import labels


def plot_correlations(plot: PlotData) -> Drawing:
    metrics = plot.scored().metrics
    rows = plot.scores(metrics)
    if len(present(rows, metrics)) < 2:
        raise UsageError(f"plot correlations needs two metrics or more, and has only {some(present(rows, metrics))}.")
    colours = Colours([-1, -0.5, 0, 0.5, 1], DIVERGING, False, "Correlation", labels.number, False)
    found, charts, tables = cut_into_panels(plot, rows, plot.facets, MOST_PANELS), [], []
    every = NamedRows.of([labels.label(name) for name in present(rows, metrics)], plot.width)
    across, width = columns(len(found), plot.width, narrowest=every.margin + 27 * len(every.names))
    for panel in found:
        own = present(panel.rows, metrics)
        table = correlation_table(panel.rows.select(pl.col(own).cast(pl.Float64)).sort(own), own)
        pairs = table.unpivot(index="metric")
        names = texts(pairs["metric"], labels.label, "y"), texts(pairs["variable"], labels.label, "x")
        cells = pairs.select(*names, "value", texts(pairs["value"], lambda r: "" if r is None else f"{r:z.2f}"))
        cells = cells.with_columns(tips(cells, lambda row: [f"{row['y']} and {row['x']}: {row['text']}"]))
        headings = [labels.label(name) for name in own]
        chart = tiles(cells, NamedRows(headings, every.margin, width), headings, colours, legend=False)
        scope = captions.sentence([count(panel.rows.height, "forecast"), *panel.scope])
        charts.append(titled(chart, panel.title, scope, width=width))
        tables.append(panel.labelled(table))
    guide = "Pearson's correlation over the single forecasts of all models. Grey: none, because a score does not vary."
    return Drawing(
        "Correlations between scores", [*in_rows(charts, across), [key(colours.encoding("value"))]], tables, guide
    )
