"""`plot availability`: heat maps side by side, which share their rows and their colours."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import polars as pl

from hubeval.notices import count
from hubeval.plots.charts.figure import Chart, in_rows, key, titled
from hubeval.plots.charts.layout import NamedRows, columns
from hubeval.plots.charts.scales import count_colours
from hubeval.plots.charts.tiles import tiles
from hubeval.plots.kinds.heatmap_axes import axis_labels, is_dated, placed
from hubeval.plots.panels import Panel, cut_into_panels, panel_title
from hubeval.plots.plot_data import Drawing, PlotData, plot_selection
from hubeval.plots.standings import in_order
from hubeval.plots.tallies import availability, present
from hubeval.plots.tooltips import texts, tips

MOST_MODELS = 64


@dataclass(frozen=True)
class Stage:
    """A panel's forecasts: `all`, or those `before` or `after` a set is chosen."""

    panel: Panel
    name: str
    rows: pl.DataFrame


def plot_availability(plot: PlotData) -> Drawing:
    """With --set, all that is otherwise chosen stands beside the set."""
    every_column = [*plot.selection.columns, "season", "location_kind"]
    options, chosen = plot.options, plot.forecasts(beyond=every_column)
    everything, stages = chosen, []
    if options.set:
        kind = [] if options.as_ else [f"output_type={chosen['output_type'][0]}"]
        wider = replace(options, set=None, where=(*options.where, *kind))
        whole = PlotData(plot_selection(plot.store, wider), wider, plot.rules)
        everything = whole.forecasts(beyond=every_column)
    for panel in cut_into_panels(plot, everything, plot.facets, most=6):
        stages.append(Stage(panel, "before" if options.set else "all", panel.rows))
        if options.set:
            own = chosen.filter(pl.col(name).eq_missing(value) for name, value in panel.labels.items())
            stages.append(Stage(panel, "after", own))
    drawn = pl.concat(stage.rows for stage in stages)
    downs = {"model": {model: model for model in _models(plot, stages, drawn)}}
    downs |= {name: axis_labels(plot, drawn[name]) for name in present(drawn, ["location"])}
    names = [name for down in downs.values() for name in down.values()]
    rows, tables = [], []
    for column, down in downs.items():
        charts, counted = _maps(plot, stages, column, down, NamedRows.of(list(down.values()), plot.width, names))
        rows += charts
        tables += counted
    guide = "Forecasts count whether or not their observation is known. Grey: no forecast."
    return Drawing("Availability of forecasts", rows, tables, guide)


def _models(plot: PlotData, stages: Sequence[Stage], rows: pl.DataFrame) -> list[str]:
    """The regular ones of each panel in their order, then the others by their number of forecasts."""
    lineups = [stage.panel.lineup for stage in sorted(stages, key=lambda stage: -stage.panel.rows.height)]
    regular = (model for each in lineups for model in each.order if not each.is_provisional(model))
    by_size = rows["model"].value_counts().sort("count", "model", descending=[True, False])["model"]
    models = in_order(list(dict.fromkeys([*regular, *by_size])), rows)
    most = plot.options.top or (len(models) if plot.options.named("model") else MOST_MODELS)
    if len(models) > most:
        plot.say(f"Showing {most} of {len(models)} models.", "--top N draws more.")
    return models[:most]


def _maps(
    plot: PlotData, stages: Sequence[Stage], column: str, down: dict[str, str], rows: NamedRows
) -> tuple[list[Sequence[Chart]], list[pl.DataFrame]]:
    """Rows of heat maps, one for each stage, under their key; and their numbers."""
    every = pl.concat(stage.rows for stage in stages)
    when = present(every, ["forecast_date", "target_end_date", "horizon", "target_type"])[0]
    noun = "model" if column == "location" else "location" if every["location"].count() else "forecast"
    counts = [availability(stage.rows, column, when) for stage in stages]
    colours = count_colours(max(n for table in counts for n in table["n"]), f"Number of {noun}s for each {column}")
    across, width = columns(
        len(stages), rows.room, most=2 if plot.options.set and len(stages) % 4 else 4, narrowest=130
    )
    charts, tables = [], []
    for i, (stage, table) in enumerate(zip(stages, counts, strict=True)):
        dates = stage.panel.rows[when] if plot.options.facet else every[when]
        labels = axis_labels(plot, dates)
        cells = placed(placed(table, when, labels, "x"), column, down, "y")
        numbers = cells.drop("x", "y").with_columns(stage=pl.lit(stage.name), counted=pl.lit(f"{noun}s"))
        tables.append(stage.panel.labelled(numbers).drop("eval_set"))
        described = tips(cells, lambda row: [row["y"], row["x"], count(row["n"], noun)])
        cells = cells.select("x", "y", described, texts(cells["n"], str), value="n")
        margin = 0 if i % across else rows.margin
        own = NamedRows(rows.names, margin, margin + width)
        chart = tiles(cells, own, list(labels.values()), colours, legend=False, dated=is_dated(dates))
        title = panel_title(plot, stage.panel.labels, units=False) + f", {stage.name} choosing the set" * (
            stage.name != "all"
        )
        size = f"{count(stage.rows.height, 'forecast')}, {count(stage.rows['model'].n_unique(), 'model')}"
        chart = titled(chart, title, size, width=width)
        charts.append(chart | {"title": chart["title"] | {"frame": "group", "offset": 22}})
    return [[key(colours.encoding("value"))], *in_rows(charts, across)], tables
