"""`plot interval-coverage`, `quantile-coverage` and `pit`."""

from functools import partial
from typing import Any

import polars as pl

from hubeval.errors import DataError
from hubeval.notices import count
from hubeval.plots.captions import BY_SKILL
from hubeval.plots.charts import bars
from hubeval.plots.charts.figure import Chart, captioned, grid, in_rows, titled
from hubeval.plots.charts.layout import columns, small_charts
from hubeval.plots.charts.lines import legend_place, model_lines, sized, with_diagonal
from hubeval.plots.charts.scales import Axis
from hubeval.plots.model_panels import MOST_LINES, panels
from hubeval.plots.panels import Panel
from hubeval.plots.plot_data import Drawing, PlotData
from hubeval.plots.tallies import Calibration, without_interval
from hubeval.plots.tooltips import tips
from hubeval.schema.columns import DISTRIBUTION_TYPES, PROBABILITY_TYPES
from hubeval.schema.frames import has_truth
from hubeval.wording import labels

MOST_SMALL_CHARTS = 8


def with_observations(plot: PlotData, forecasts: pl.DataFrame) -> pl.DataFrame:
    rows = forecasts.filter(has_truth())
    if rows.is_empty():
        raise plot.selection.nothing_scored()
    plot.leave_out(forecasts.height - rows.height, "with no observation")
    return rows


def _distributions(plot: PlotData) -> pl.DataFrame:
    rows = with_observations(plot, plot.forecasts(["ae_median"]))
    if (kind := rows["output_type"][0]) not in DISTRIBUTION_TYPES:
        other = "reliability" if kind in PROBABILITY_TYPES else "scores"
        raise DataError(
            f"plot {plot.options.kind} needs quantiles or samples, and these are {kind} forecasts. See `plot {other}`."
        )
    if set(rows["target_type"].unique()) & set(plot.store.about.compositions):
        plot.say("Forecasts of shares do not allow for the noise in small counts, so they look too narrow.")
    return rows


def _calibration(plot: PlotData, panel: Panel) -> Calibration:
    found = Calibration(plot.store.is_whole(panel.rows["output_type"][0], panel.labels["target_type"]))
    for batch in plot.with_values(panel.shown).collect_batches():
        found.add(batch)
    return found


def plot_coverage(plot: PlotData) -> Drawing:
    found, intervals = panels(plot, _distributions(plot), MOST_LINES), plot.options.kind == "interval-coverage"
    if intervals:
        value, nominal, label = "interval_coverage", pl.col("interval_range") / 100, "Central interval"
        title, wrong = "Observations within the interval", "Below it, intervals are too narrow"
    else:
        value, nominal, label = "quantile_coverage", pl.col("quantile_level"), "Quantile level"
        title, wrong = "Observations at or below it", "Above it, quantiles are too high"
    (across, width), charts, tables = columns(len(found), plot.width), [], []
    ticks = {"values": [0, 0.5, 1]} if width < 320 else {}
    x, y = Axis(0, 1, label, as_percent=True).encoding("x", **ticks), Axis(0, 1, title, as_percent=True)
    for panel in found:
        table = _calibration(plot, panel).coverage()
        if intervals:
            table = table.filter(pl.col("quantile_level") < 0.5).drop_nulls(value)
        rows = panel.named(table).select("model", "n", x=nominal, y=value)
        rows = rows.with_columns(tips(rows, partial(_describe_level, label)))
        chart = sized(with_diagonal(model_lines(rows, panel.looks, x, y, legend_place(width))), width, 0, panel.looks)
        side = min(chart["width"], 420)
        absent = len(set(panel.models) - set(table["model"]))
        lacking = f"{count(absent, 'model')} with no interval." if absent else ""
        charts.append(titled(chart | {"width": side, "height": side}, *panel.heading, lacking, width=width))
        tables.append(panel.labelled(table))
    if not any(table.height for table in tables):
        raise DataError("no forecast has levels that pair up to a central interval. See `plot quantile-coverage`.")
    guide = f"A calibrated model follows the dotted line. {wrong}."
    return Drawing("Interval coverage" if intervals else "Quantile coverage", in_rows(charts, across), tables, guide)


def _describe_level(label: str, row: dict[str, Any]) -> list[str]:
    return [row["model"], f"{label} {100 * row['x']:g}%: {labels.percent(row['y'])}", count(row["n"], "forecast")]


def plot_pit(plot: PlotData) -> Drawing:
    found, bins = panels(plot, _distributions(plot), MOST_SMALL_CHARTS, most=6), plot.options.bins
    across, width = small_charts([name for panel in found for name in panel.looks], plot.width)
    rows, tables = [], []
    for panel in found:
        table = _calibration(plot, panel).pit(bins)
        # One model's pile in a single bin must not flatten the others: it then gets an axis of its own.
        peaks = dict(table.group_by("model").agg(pl.col("density").max()).rows())
        shared = max(2, *(peak for peak in peaks.values() if peak <= max(4, 2 * min(peaks.values()))))
        flat = without_interval(panel.shown)
        charts: list[Chart] = []
        for i, (model, name) in enumerate(panel.names.items()):
            own = table.filter(model=model)
            described = tips(own, lambda row: [row["model"], f"PIT {row['bin']}: density {row['density']:.2f}"])
            cells = own.select("density", described, start=pl.col("mid") - 0.5 / bins, end=pl.col("mid") + 0.5 / bins)
            x = Axis(0, 1, "PIT" if i + across >= len(panel.models) else None)
            y = Axis(0, 1.03 * max(shared, peaks[model]), None if i % across else "Density")
            size = count(own["n"][0], "forecast") + "; taller axis" * (peaks[model] > shared)
            size += "; no interval, so it looks flat" * (model in flat)
            charts.append(
                captioned(bars.histogram(cells, panel.looks[name], x, y) | {"width": width, "height": 80}, name, size)
            )
        rows.append([titled(grid(charts, across), *panel.heading, width=plot.width)])
        tables.append(panel.labelled(table))
    guide = (
        "The PIT is the probability that a forecast gave to values up to the observation. Flat is ideal. A U means too "
        f"narrow, a hump too wide, and high bars on the right too low. {BY_SKILL}"
    )
    return Drawing("PIT histograms", rows, tables, guide)
