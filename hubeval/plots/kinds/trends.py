"""`plot horizon` and `plot time`: a line for each model."""

from datetime import date, timedelta

import polars as pl

from hubeval.errors import DataError
from hubeval.notices import count
from hubeval.plots.charts.dates import date_axis
from hubeval.plots.charts.figure import Chart, in_rows, stacked, titled
from hubeval.plots.charts.layout import columns
from hubeval.plots.charts.lines import legend_place, model_lines, observed_line, plotting_width
from hubeval.plots.charts.scales import Axis, metric_axis
from hubeval.plots.curves import mean_curve, observed_curves, series_columns
from hubeval.plots.facet_models import MOST_LINES
from hubeval.plots.facets import Facet
from hubeval.plots.kinds.breakdowns import Breakdown, break_down, drawing_of
from hubeval.plots.plot_data import Drawing, PlotData
from hubeval.plots.tallies import present
from hubeval.plots.tooltips import tips
from hubeval.truth.stored import observations
from hubeval.wording import labels


def _lines(plot: PlotData, breakdown: Breakdown, x: Chart, legend_at: str) -> tuple[Chart, list[str]]:
    """The chart, and the facet's heading with whatever the chart cannot show."""
    facet = breakdown.facet
    column = breakdown.column
    rows = facet.named(breakdown.table).select("model", breakdown.tips(plot), x=column, y=breakdown.value)
    y = metric_axis(breakdown.value, rows["y"], breakdown.label)
    heading = list(facet.heading)
    if n_beyond := y.beyond(rows["y"]):
        worst = rows.filter(~pl.col("y").is_between(y.low, y.high)).sort(pl.col("y").abs(), "model").row(-1, named=True)
        reach = f"{worst['model']} reaches {labels.written(breakdown.value, worst['y'])}"
        heading.append(f"Drawn at the edge: {count(n_beyond, 'value')} beyond the axis ({reach}).")
    if n_unplaced := breakdown.table.filter(pl.col(column).is_null())["n"].sum():
        heading.append(f"Left out: {count(int(n_unplaced), 'forecast')} with no {labels.phrase(column)}.")
    return model_lines(rows.drop_nulls("x"), facet.looks, x, y, legend_at), heading


def plot_horizon(plot: PlotData) -> Drawing:
    breakdowns = break_down(plot, "horizon", MOST_LINES)
    across, width = columns(len(breakdowns), plot.width)
    charts = []
    for breakdown in breakdowns:
        horizons = breakdown.table[breakdown.column].drop_nulls().unique().sort().to_list() or [0]
        ticks = {"values": horizons} if len(horizons) <= width // 30 else {"tickMinStep": 1}
        step = plot.store.about.target(breakdown.facet.target).step
        title = f"Horizon ({step}s)" if step and breakdown.column == "horizon" else labels.label(breakdown.column)
        x = Axis(horizons[0] - 0.3, horizons[-1] + 0.3, title)
        chart, heading = _lines(plot, breakdown, x.encoding("x", grid=False, **ticks), legend_place(width))
        size = {"width": plotting_width(width, breakdown.facet.looks), "height": 240}
        charts.append(titled(chart | size, *heading, width=width))
    return drawing_of(plot, breakdowns, in_rows(charts, across), "")


def plot_time(plot: PlotData) -> Drawing:
    only_end_dates = "forecast_date" not in plot.selection.columns and "target_end_date" in plot.selection.columns
    column = "target_end_date" if only_end_dates else "forecast_date"
    breakdowns = break_down(plot, column, MOST_LINES, ("observed", "target_end_date"))
    truth = observations(plot.store)
    width = plotting_width(plot.width, [name for breakdown in breakdowns for name in breakdown.facet.looks])
    charts = []
    guide = ""
    for breakdown in breakdowns:
        days = breakdown.table[column].drop_nulls().sort()
        if not len(days):
            raise DataError(
                f"plot time: the forecasts of {breakdown.facet.title} have no {column}. Leave them out with --where."
            )
        x = date_axis("x", days[0], days[-1], width)
        chart, heading = _lines(plot, breakdown, x, legend_place(plot.width))
        stack = [chart | {"width": width, "height": 160 if len(breakdowns) > 1 else 260}]
        curve = _mean_observations(plot, breakdown.facet, truth, days[0], days[-1])
        if curve.height:
            stack.append(_observed(curve, x) | {"width": width, "height": 70})
            if (curve["n"] > 1).any():
                guide = "Black: the mean observation of the series, such as locations, that reported on each date."
        charts.append(titled(stacked(stack), *heading, width=plot.width))
    return drawing_of(plot, breakdowns, in_rows(charts, 1), guide)


def _mean_observations(plot: PlotData, facet: Facet, truth: pl.DataFrame, first: date, last: date) -> pl.DataFrame:
    """Empty for the shares of a composition, whose mean says nothing, and where no observation has a date."""
    is_composition = facet.target in plot.store.about.compositions
    if is_composition or len(present(facet.rows, ["observed", "target_end_date"])) < 2:
        return pl.DataFrame()
    curve = mean_curve(observed_curves(truth, facet.rows, series_columns(plot.selection.unit)))
    margin = timedelta((last - first).days // 70)
    return curve.filter(pl.col("target_end_date").is_between(first - margin, last + margin))


def _observed(curve: pl.DataFrame, x: Chart) -> Chart:
    rows = curve.select(x="target_end_date", y="observed")
    rows = rows.with_columns(tips(rows, lambda row: [str(row["x"]), f"Observed: {labels.number(row['y'])}"]))
    low = min(rows["y"])
    high = max(rows["y"])
    if 0 < 100 * low < high:
        y = Axis(low / 1.1, high * 1.1, "Observed, log", log=True)
    else:
        y = Axis(min(0, low), 1.05 * max(0, high) or 1, "Observed")
    return observed_line(rows, x, y)
