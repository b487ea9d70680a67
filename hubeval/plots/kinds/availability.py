"""`plot availability`: heat maps side by side, which share their rows and their colours."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import polars as pl

from hubeval.notices import count
from hubeval.plots.charts.figure import Chart, in_rows, key, titled
from hubeval.plots.charts.layout import NamedRows, columns
from hubeval.plots.charts.scales import count_colours
from hubeval.plots.charts.tiles import tiles
from hubeval.plots.facets import Facet, cut_into_facets, facet_title, having, in_order
from hubeval.plots.kinds.heatmap_axes import axis_labels, is_dated, placed
from hubeval.plots.plot_data import Drawing, PlotData, plot_selection
from hubeval.plots.tallies import availability, present
from hubeval.plots.tooltips import texts, tips
from hubeval.wording.findings import plots as findings

MOST_MODELS = 64
MOST_FACETS = 6


@dataclass(frozen=True)
class Stage:
    """A facet's forecasts: `all`, or those `before` or `after` a set is chosen."""

    facet: Facet
    name: str
    rows: pl.DataFrame


def plot_availability(plot: PlotData) -> Drawing:
    stages = _stages(plot)
    drawn = pl.concat(stage.rows for stage in stages)
    row_labels = {"model": {model: model for model in _models(plot, stages, drawn)}}
    if present(drawn, ["location"]):
        row_labels["location"] = axis_labels(plot, drawn["location"])
    every_label = [label for labels in row_labels.values() for label in labels.values()]
    chart_rows = []
    tables = []
    for column, labels in row_labels.items():
        down = NamedRows.of(list(labels.values()), plot.width, every_label)
        maps, counts = _maps(plot, stages, column, labels, down)
        chart_rows += maps
        tables += counts
    guide = "Forecasts count whether or not their observation is known. Grey: no forecast."
    return Drawing("Availability of forecasts", chart_rows, tables, guide)


def _stages(plot: PlotData) -> list[Stage]:
    """With --set, the forecasts that the other options choose stand beside those of the set."""
    options = plot.options
    every_column = [*plot.selection.columns, "season", "location_kind"]
    chosen = plot.forecasts(unrestricted=every_column)
    if not options.set:
        facets = cut_into_facets(plot, chosen, plot.facet_columns, MOST_FACETS)
        return [Stage(facet, "all", facet.rows) for facet in facets]
    where = options.where if options.as_ else (*options.where, f"output_type={chosen['output_type'][0]}")
    without_set = replace(options, set=None, where=where)
    wider = PlotData(plot_selection(plot.store, without_set), without_set, plot.evaluation)
    stages = []
    for facet in cut_into_facets(plot, wider.forecasts(unrestricted=every_column), plot.facet_columns, MOST_FACETS):
        stages.append(Stage(facet, "before", facet.rows))
        stages.append(Stage(facet, "after", chosen.filter(having(facet.labels))))
    return stages


def _models(plot: PlotData, stages: Sequence[Stage], rows: pl.DataFrame) -> list[str]:
    """The regular models of each facet in their order, then the others by their number of forecasts."""
    regular = []
    for facet in sorted((stage.facet for stage in stages), key=lambda facet: -facet.rows.height):
        regular += [model for model in facet.order.models if not facet.is_provisional(model)]
    models = in_order(regular, rows)
    most = plot.options.top or (len(models) if plot.options.named("model") else MOST_MODELS)
    if len(models) > most:
        plot.say(findings.models_limited(most, len(models)))
    return models[:most]


def _maps(
    plot: PlotData, stages: Sequence[Stage], column: str, row_labels: dict[str, str], down: NamedRows
) -> tuple[list[Sequence[Chart]], list[pl.DataFrame]]:
    """Rows of heat maps, one for each stage, under their key; and their numbers."""
    forecasts = pl.concat(stage.rows for stage in stages)
    when = present(forecasts, ["forecast_date", "target_end_date", "horizon", "target_type"])[0]
    noun = _what_is_counted(forecasts, column)
    counts = [availability(stage.rows, column, when) for stage in stages]
    colours = count_colours(max(n for table in counts for n in table["n"]), f"Number of {noun}s for each {column}")
    # A set's two stages stay in one row.
    most_across = 2 if plot.options.set and len(stages) % 4 else 4
    across, width = columns(len(stages), down.room, most_across, narrowest=130)
    charts = []
    tables = []
    for i, (stage, table) in enumerate(zip(stages, counts, strict=True)):
        dates = stage.facet.rows[when] if plot.options.facet else forecasts[when]
        date_labels = axis_labels(plot, dates)
        cells = placed(placed(table, when, date_labels, "x"), column, row_labels, "y")
        numbers = cells.drop("x", "y").with_columns(stage=pl.lit(stage.name), counted=pl.lit(f"{noun}s"))
        tables.append(stage.facet.labelled(numbers).drop("eval_set"))
        described = tips(cells, lambda row: [row["y"], row["x"], count(row["n"], noun)])
        cells = cells.select("x", "y", described, texts(cells["n"], str), value="n")
        # Only the first map of a row has names.
        margin = 0 if i % across else down.margin
        rows = NamedRows(down.names, margin, margin + width)
        chart = tiles(cells, rows, list(date_labels.values()), colours, legend=False, dated=is_dated(dates))
        charts.append(_titled(plot, chart, stage, width))
    return [[key(colours.encoding("value"))], *in_rows(charts, across)], tables


def _what_is_counted(forecasts: pl.DataFrame, column: str) -> str:
    if column == "location":
        return "model"
    return "location" if forecasts["location"].count() else "forecast"


def _titled(plot: PlotData, chart: Chart, stage: Stage, width: int) -> Chart:
    title = facet_title(plot, stage.facet.labels, with_units=False)
    if stage.name != "all":
        title += f", {stage.name} choosing the set"
    size = f"{count(stage.rows.height, 'forecast')}, {count(stage.rows['model'].n_unique(), 'model')}"
    chart = titled(chart, title, size, width=width)
    return chart | {"title": chart["title"] | {"frame": "group", "offset": 22}}
