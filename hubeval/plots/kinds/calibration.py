"""`plot interval-coverage`, `quantile-coverage` and `pit`."""

from functools import partial
from typing import Any

import polars as pl

from hubeval.errors import DataError
from hubeval.notices import count
from hubeval.plots import words
from hubeval.plots.charts import bars
from hubeval.plots.charts.figure import Chart, captioned, grid, in_rows, titled
from hubeval.plots.charts.lines import model_lines, with_diagonal
from hubeval.plots.charts.scales import Axis
from hubeval.plots.plot_data import Drawing, PlotData, tips
from hubeval.plots.tallies import coverage_by_model, pit_by_model
from hubeval.schema.columns import DISTRIBUTION_TYPES
from hubeval.schema.frames import has_truth

MOST_LINES, MOST_HISTOGRAMS = 7, 12


def _judged(plot: PlotData) -> pl.DataFrame:
    rows = plot.forecasts(["ae_median"], has_truth(), " that have an observation")
    if rows.is_empty():
        raise plot.selection.nothing_scored()
    if (kind := rows["output_type"][0]) not in DISTRIBUTION_TYPES:
        raise DataError(
            f"plot {plot.options.kind} needs quantiles or samples, and these are {kind} forecasts. See `plot scores`."
        )
    return rows


def plot_coverage(plot: PlotData) -> Drawing:
    forecasts, intervals = _judged(plot), plot.options.kind == "interval-coverage"
    if intervals:
        value, nominal, label = "interval_coverage", pl.col("interval_range") / 100, "Central interval"
        title, wrong = "Observations within the interval", "Below the line, intervals are too narrow"
    else:
        value, nominal, label = "quantile_coverage", pl.col("quantile_level"), "Quantile level"
        title, wrong = "Observations at or below the quantile", "Above the line, quantiles are too high"
    plot.notes.append(f"A calibrated model follows the dotted line. {wrong}.")
    x, y = Axis(0, 1, label, as_percent=True).encoding("x"), Axis(0, 1, title, as_percent=True)
    charts, tables = [], []
    for panel in plot.panels(forecasts, plot.order_of):
        table = coverage_by_model(panel.rows)
        if intervals:
            table = table.filter(pl.col("quantile_level") < 0.5).drop_nulls(value)
        models, cut = plot.pick(panel.order, panel.rows, MOST_LINES)
        rows = table.select("model", "n", x=nominal, y=value)
        described = tips(rows, partial(_describe_level, label))
        chart = with_diagonal(model_lines(rows.with_columns(described), models, plot.looks, x, y))
        absent = len(set(panel.order) - set(table["model"]))
        grey = cut and f"{cut[:-1]} in colour, the others in pale grey."
        lacking = f"{count(absent, 'model')} with no interval." if absent else ""
        charts.append(titled(chart | {"width": 340, "height": 340}, panel.title, grey, lacking))
        tables.append(panel.labelled(table))
    if not any(table.height for table in tables):
        raise DataError("no forecast has levels that pair up to a central interval. See `plot quantile-coverage`.")
    return Drawing("Interval coverage" if intervals else "Quantile coverage", in_rows(charts, 2), tables)


def _describe_level(label: str, row: dict[str, Any]) -> list[str]:
    return [row["model"], f"{label} {100 * row['x']:g}%: {words.percent(row['y'])}", count(row["n"], "forecast")]


def plot_pit(plot: PlotData) -> Drawing:
    forecasts, bins = _judged(plot), plot.options.bins
    plot.notes.append(
        "The density of the probability that forecasts gave to values up to the observation. Flat is ideal. A U means "
        "too narrow, a hump too wide, and high bars on the right too low. Models are ordered by relative skill."
    )
    rows, tables = [], []
    for panel in plot.panels(forecasts, plot.order_of, most=6):
        models, cut = plot.pick(panel.order, panel.rows, MOST_HISTOGRAMS)
        whole = plot.store.is_whole(panel.rows["output_type"][0], panel.labels["target_type"])
        table = pit_by_model(panel.rows.filter(pl.col("model").is_in(models)), whole, bins)
        # One model's pile in a single bin must not flatten the others: it then gets an axis of its own.
        peaks = dict(table.group_by("model").agg(pl.col("density").max()).rows())
        shared = max(2, *(peak for peak in peaks.values() if peak <= max(4, 2 * min(peaks.values()))))
        charts: list[Chart] = []
        for model in models:
            own = table.filter(model=model)
            described = tips(own, lambda row: [row["model"], f"PIT {row['bin']}: density {row['density']:.2f}"])
            cells = own.select("density", described, start=pl.col("mid") - 0.5 / bins, end=pl.col("mid") + 0.5 / bins)
            chart = bars.histogram(cells, plot.looks[model], Axis(0, 1.03 * max(shared, peaks[model]), None))
            size = count(own["n"][0], "forecast") + "; taller y axis" * (peaks[model] > shared)
            charts.append(captioned(chart, model, size))
        rows.append([titled(grid(in_rows(charts, 6)), panel.title, cut)])
        tables.append(panel.labelled(table))
    return Drawing("PIT histograms", rows, tables)
