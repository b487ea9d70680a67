"""`plot availability`."""

from dataclasses import replace

import polars as pl

from hubeval.notices import count
from hubeval.pipeline.visual.kinds.across import axis_labels, placed
from hubeval.pipeline.visual.sheet import Drawing, Panel, Sheet, texts, tips
from hubeval.pipeline.visual.tallies import availability, present
from hubeval.plots.figure import Spec, titled
from hubeval.plots.scales import count_colours
from hubeval.plots.tiles import tiles

MOST_MODELS = 100


def plot_availability(sheet: Sheet) -> Drawing:
    """With --set, all that is otherwise chosen stands beside the set."""
    name, after = sheet.options.set, None
    if name:
        after = sheet.forecasts()
        kind = [] if sheet.options.as_ else [f"output_type={after['output_type'][0]}"]
        whole = Sheet(sheet.store, replace(sheet.options, set=None, where=(*sheet.options.where, *kind)))
        before = whole.forecasts()
        sheet.locations = whole.locations
    else:
        whole, before = sheet, sheet.forecasts(what=", whether or not their observation is known")
    sheet.notes.append("Models are ordered by relative skill, best first. Grey: no forecast.")
    rows: list[list[Spec]] = []
    tables: list[pl.DataFrame] = []
    for panel in sheet.panels(before, whole.order_of, most=6):
        stages = {"before" if name else "all": panel.rows}
        if after is not None:
            stages["after"] = after.filter(pl.col(key).eq_missing(value) for key, value in panel.labels.items())
        maps = [_maps(sheet, panel, stages, column, tables) for column in present(panel.rows, ["model", "location"])]
        rows += maps if name else [[chart for charts in maps for chart in charts]]
    return Drawing("Availability of forecasts", rows, tables)


def _maps(
    sheet: Sheet, panel: Panel, stages: dict[str, pl.DataFrame], column: str, tables: list[pl.DataFrame]
) -> list[Spec]:
    """One heat map a stage, all with the same axes and colours."""
    across = present(panel.rows, ["forecast_date", "target_end_date", "horizon", "target_type"])[0]
    columns = axis_labels(sheet, panel.rows[across])
    models, cut = sheet.pick(panel.order, panel.rows, MOST_MODELS) if column == "model" else ([], "")
    down = {model: model for model in models} or axis_labels(sheet, panel.rows[column])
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
        chart = tiles(
            cells.select("x", "y", described, *written, value="n"),
            list(down.values()),
            list(columns.values()),
            colours,
            24,
        )
        when = "" if stage == "all" else f", {stage} choosing the set {sheet.options.set}"
        size = f"{count(stages[stage].height, 'forecast')} of {count(stages[stage]['model'].n_unique(), 'model')}."
        charts.append(titled(chart, f"{panel.title}: {noun}s for each {column}{when}", size, cut))
    return charts
