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
from hubeval.plots.differences import say_differences
from hubeval.plots.facets import MOST_FACETS, cut_into_facets
from hubeval.plots.plot_data import Drawing, PlotData
from hubeval.plots.tallies import present
from hubeval.plots.tooltips import texts, tips
from hubeval.wording import labels

_COLOURS = Colours([-1, -0.5, 0, 0.5, 1], DIVERGING, "Correlation", labels.number)
_CELL_WIDTH = 27


def plot_correlations(plot: PlotData) -> Drawing:
    rows = plot.scores(plot.scored().metrics)
    metrics = present(rows, plot.scored().metrics)
    if len(metrics) < 2:
        raise UsageError(f"plot correlations needs two metrics or more, and has only {some(metrics)}.")
    facets = cut_into_facets(plot, rows, plot.facet_columns, MOST_FACETS)
    say_differences(plot, facets, draws_skill=False)
    margin = NamedRows.of([labels.label(name) for name in metrics], plot.width).margin
    across, width = columns(len(facets), plot.width, narrowest=margin + _CELL_WIDTH * len(metrics))
    charts = []
    tables = []
    for facet in facets:
        names = present(facet.rows, metrics)
        table = correlation_table(facet.rows.select(pl.col(names).cast(pl.Float64)).sort(names), names)
        headings = [labels.label(name) for name in names]
        chart = tiles(_cells(table), NamedRows(headings, margin, width), headings, _COLOURS, legend=False)
        scope = captions.sentence([count(facet.rows.height, "forecast"), *facet.scope])
        charts.append(titled(chart, facet.title, scope, width=width))
        tables.append(facet.labelled(table))
    chart_rows = [*in_rows(charts, across), [key(_COLOURS.encoding("value"))]]
    guide = "Pearson's correlation over the single forecasts of all models. Grey: none, because a score does not vary."
    return Drawing("Correlations between scores", chart_rows, tables, guide)


def _cells(table: pl.DataFrame) -> pl.DataFrame:
    pairs = table.unpivot(index="metric")
    cells = pairs.select(
        texts(pairs["metric"], labels.label, "y"),
        texts(pairs["variable"], labels.label, "x"),
        "value",
        texts(pairs["value"], lambda value: "" if value is None else f"{value:z.2f}"),
    )
    return cells.with_columns(tips(cells, lambda row: [f"{row['y']} and {row['x']}: {row['text']}"]))
