"""`plot interval-coverage`, `quantile-coverage` and `pit`."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import polars as pl

from hubeval.errors import DataError
from hubeval.notices import count
from hubeval.plots.captions import BY_SKILL
from hubeval.plots.charts import bars
from hubeval.plots.charts.figure import Chart, captioned, grid, in_rows, titled
from hubeval.plots.charts.layout import columns, small_charts
from hubeval.plots.charts.lines import legend_place, model_lines, plotting_width, with_diagonal
from hubeval.plots.charts.scales import Axis
from hubeval.plots.facet_models import MOST_LINES, model_facets
from hubeval.plots.facets import Facet
from hubeval.plots.plot_data import Drawing, PlotData
from hubeval.plots.tallies import Calibration, without_interval
from hubeval.plots.tooltips import tips
from hubeval.schema.columns import DISTRIBUTION_TYPES, PROBABILITY_TYPES
from hubeval.schema.frames import has_truth
from hubeval.wording import labels
from hubeval.wording.findings import plots as findings

# Of a plot that has a small chart for each model.
MOST_SMALL_CHARTS = 8
MOST_GRIDS = 6


@dataclass(frozen=True)
class Coverage:
    """What tells the two plots of coverage apart."""

    title: str
    column: str
    nominal: pl.Expr
    x_title: str
    y_title: str
    guide: str


_INTERVALS = Coverage(
    title="Interval coverage",
    column="interval_coverage",
    nominal=pl.col("interval_range") / 100,
    x_title="Central interval",
    y_title="Observations within the interval",
    guide="A calibrated model follows the dotted line. Below it, intervals are too narrow.",
)
_QUANTILES = Coverage(
    title="Quantile coverage",
    column="quantile_coverage",
    nominal=pl.col("quantile_level"),
    x_title="Quantile level",
    y_title="Observations at or below it",
    guide="A calibrated model follows the dotted line. Above it, quantiles are too high.",
)


def with_observations(plot: PlotData, forecasts: pl.DataFrame) -> pl.DataFrame:
    rows = forecasts.filter(has_truth())
    if rows.is_empty():
        raise plot.selection.nothing_scored()
    if rows.height < forecasts.height:
        plot.leave_out(findings.unobserved_forecasts_not_drawn(forecasts.height - rows.height))
    return rows


def _distributions(plot: PlotData) -> pl.DataFrame:
    rows = with_observations(plot, plot.forecasts(["ae_median"]))
    output_type = rows["output_type"][0]
    if output_type not in DISTRIBUTION_TYPES:
        other = "reliability" if output_type in PROBABILITY_TYPES else "scores"
        raise DataError(
            f"plot {plot.options.kind} needs quantiles or samples, and these are {output_type} forecasts. "
            f"See `plot {other}`."
        )
    if set(rows["target_type"].unique()) & set(plot.store.about.compositions):
        plot.say(findings.shares_look_too_narrow())
    return rows


def _calibration(plot: PlotData, facet: Facet) -> Calibration:
    calibration = Calibration(plot.store.is_whole(facet.rows["output_type"][0], facet.target))
    for batch in plot.with_values(facet.shown).collect_batches():
        calibration.add(batch)
    return calibration


def plot_coverage(plot: PlotData) -> Drawing:
    coverage = _INTERVALS if plot.options.kind == "interval-coverage" else _QUANTILES
    facets = model_facets(plot, _distributions(plot), MOST_LINES)
    across, width = columns(len(facets), plot.width)
    charts = []
    tables = []
    for facet in facets:
        table = _calibration(plot, facet).coverage()
        if coverage is _INTERVALS:
            table = table.filter(pl.col("quantile_level") < 0.5).drop_nulls(coverage.column)
        charts.append(_coverage_chart(facet, table, coverage, width))
        tables.append(facet.labelled(table))
    if not any(table.height for table in tables):
        raise DataError("no forecast has levels that pair up to a central interval. See `plot quantile-coverage`.")
    return Drawing(coverage.title, in_rows(charts, across), tables, coverage.guide)


def _coverage_chart(facet: Facet, table: pl.DataFrame, coverage: Coverage, width: int) -> Chart:
    ticks = {"values": [0, 0.5, 1]} if width < 320 else {}
    x = Axis(0, 1, coverage.x_title, as_percent=True).encoding("x", **ticks)
    y = Axis(0, 1, coverage.y_title, as_percent=True)
    rows = facet.named(table).select("model", "n", x=coverage.nominal, y=coverage.column)
    rows = rows.with_columns(tips(rows, partial(_describe_level, coverage.x_title)))
    chart = with_diagonal(model_lines(rows, facet.looks, x, y, legend_place(width)))
    side = min(plotting_width(width, facet.looks), 420)
    heading = list(facet.heading)
    if absent := set(facet.models) - set(table["model"]):
        heading.append(f"{count(len(absent), 'model')} with no interval.")
    return titled(chart | {"width": side, "height": side}, *heading, width=width)


def _describe_level(label: str, row: dict[str, Any]) -> list[str]:
    return [row["model"], f"{label} {100 * row['x']:g}%: {labels.percent(row['y'])}", count(row["n"], "forecast")]


def plot_pit(plot: PlotData) -> Drawing:
    facets = model_facets(plot, _distributions(plot), MOST_SMALL_CHARTS, MOST_GRIDS)
    across, width = small_charts([name for facet in facets for name in facet.looks], plot.width)
    rows = []
    tables = []
    for facet in facets:
        table = _calibration(plot, facet).pit(plot.options.bins)
        charts = _histograms(facet, table, plot.options.bins, across, width)
        rows.append([titled(grid(charts, across), *facet.heading, width=plot.width)])
        tables.append(facet.labelled(table))
    guide = (
        "The PIT is the probability that a forecast gave to values up to the observation. Flat is ideal. A U means too "
        f"narrow, a hump too wide, and high bars on the right too low. {BY_SKILL}"
    )
    return Drawing("PIT histograms", rows, tables, guide)


def _histograms(facet: Facet, table: pl.DataFrame, bins: int, across: int, width: int) -> list[Chart]:
    # One model's pile in a single bin must not flatten the others, so it gets an axis of its own.
    peaks = dict(table.group_by("model").agg(pl.col("density").max()).rows())
    highest_usual = max(4, 2 * min(peaks.values()))
    shared_top = max(2, *(peak for peak in peaks.values() if peak <= highest_usual))
    flat = without_interval(facet.shown)
    charts = []
    for i, (model, name) in enumerate(facet.names.items()):
        histogram = table.filter(model=model)
        described = tips(histogram, lambda row: [row["model"], f"PIT {row['bin']}: density {row['density']:.2f}"])
        cells = histogram.select("density", described, start=pl.col("mid") - 0.5 / bins, end=pl.col("mid") + 0.5 / bins)
        x = Axis(0, 1, "PIT" if i + across >= len(facet.models) else None)
        y = Axis(0, 1.03 * max(shared_top, peaks[model]), None if i % across else "Density")
        subtitle = count(histogram["n"][0], "forecast")
        if peaks[model] > shared_top:
            subtitle += "; taller axis"
        if model in flat:
            subtitle += "; no interval, so it looks flat"
        chart = bars.histogram(cells, facet.looks[name], x, y) | {"width": width, "height": 80}
        charts.append(captioned(chart, name, subtitle))
    return charts
