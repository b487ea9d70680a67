"""`plot horizon` and `plot time`: a line for each model."""

from datetime import timedelta

import polars as pl

from hubeval.errors import DataError
from hubeval.notices import count
from hubeval.plots.charts.dates import date_axis
from hubeval.plots.charts.figure import Chart, in_rows, stacked, titled
from hubeval.plots.charts.layout import columns
from hubeval.plots.charts.lines import legend_place, model_lines, observed_line, sized
from hubeval.plots.charts.scales import Axis, metric_axis
from hubeval.plots.curves import mean_curve, observed_curves, series_columns
from hubeval.plots.kinds.breakdowns import Measured, drawing_of, measure
from hubeval.plots.model_panels import MOST_LINES
from hubeval.plots.plot_data import Drawing, PlotData
from hubeval.plots.tallies import present
from hubeval.plots.tooltips import tips
from hubeval.truth.stored import observations
from hubeval.wording import labels


def _lines(plot: PlotData, each: Measured, column: str, x: Chart, legend_at: str) -> tuple[Chart, list[str]]:
    """With the panel's heading."""
    rows = each.panel.named(each.table).select("model", each.tips(column, plot), x=column, y=each.value)
    y = metric_axis(each.value, rows["y"], each.label)
    heading = list(each.panel.heading)
    if beyond := y.beyond(rows["y"]):
        worst = rows.filter(~pl.col("y").is_between(y.low, y.high)).sort(pl.col("y").abs(), "model").row(-1, named=True)
        reach = f"{worst['model']} reaches {labels.written(each.value, worst['y'])}"
        heading.append(f"Drawn at the edge: {count(beyond, 'value')} beyond the axis ({reach}).")
    if lost := each.table.filter(pl.col(column).is_null())["n"].sum():
        heading.append(f"Left out: {count(int(lost), 'forecast')} with no {labels.phrase(column)}.")
    return model_lines(rows.drop_nulls("x"), each.panel.looks, x, y, legend_at), heading


def plot_horizon(plot: PlotData) -> Drawing:
    measured, charts = measure(plot, "horizon", MOST_LINES), []
    across, width = columns(len(measured), plot.width)
    for each in measured:
        steps = each.table["horizon"].drop_nulls().unique().sort().to_list() or [0]
        ticks = {"values": steps} if len(steps) <= width // 30 else {"tickMinStep": 1}
        step = plot.store.about.target(each.panel.labels["target_type"]).step
        x = Axis(steps[0] - 0.3, steps[-1] + 0.3, "Horizon" + f" ({step}s)" * bool(step))
        chart, heading = _lines(plot, each, "horizon", x.encoding("x", grid=False, **ticks), legend_place(width))
        charts.append(titled(sized(chart, width, 240, each.panel.looks), *heading, width=width))
    return drawing_of(plot, measured, "horizon", in_rows(charts, across), "")


def plot_time(plot: PlotData) -> Drawing:
    have = plot.selection.columns
    column = "target_end_date" if "forecast_date" not in have and "target_end_date" in have else "forecast_date"
    measured, charts, guide = measure(plot, column, MOST_LINES, ("observed", "target_end_date")), [], ""
    truth, names = observations(plot.store), [name for each in measured for name in each.panel.looks]
    for each in measured:
        days, rows = each.table[column].drop_nulls().sort(), each.panel.rows
        if not len(days):
            raise DataError(
                f"plot time: the forecasts of {each.panel.title} have no {column}. Leave them out with --where."
            )
        width = sized({}, plot.width, 0, names)["width"]
        x = date_axis("x", days[0], days[-1], width)
        chart, heading = _lines(plot, each, column, x, legend_place(plot.width))
        stack = [chart | {"width": width, "height": 160 if len(measured) > 1 else 260}]
        composed = each.panel.labels["target_type"] in plot.store.about.compositions
        if len(present(rows, ["observed", "target_end_date"])) == 2 and not composed:
            curve = mean_curve(observed_curves(truth, rows, series_columns(plot.selection.unit)))
            margin = timedelta((days[-1] - days[0]).days // 70)
            curve = curve.filter(pl.col("target_end_date").is_between(days[0] - margin, days[-1] + margin))
            stack += [_observed(curve, x) | {"width": width, "height": 70}] if curve.height else []
            if (curve["n"] > 1).any():
                guide = "Black: the mean observation of the series, such as locations, that reported on each date."
        charts.append(titled(stacked(stack), *heading, width=plot.width))
    return drawing_of(plot, measured, column, in_rows(charts, 1), guide)


def _observed(curve: pl.DataFrame, x: Chart) -> Chart:
    rows = curve.select(x="target_end_date", y="observed")
    rows = rows.with_columns(tips(rows, lambda row: [str(row["x"]), f"Observed: {labels.number(row['y'])}"]))
    low, high = min(rows["y"]), max(rows["y"])
    y = Axis(min(0, low), 1.05 * max(0, high) or 1, "Observed")
    if 0 < 100 * low < high:
        y = Axis(low / 1.1, high * 1.1, "Observed, log", log=True)
    return observed_line(rows, x, y)
