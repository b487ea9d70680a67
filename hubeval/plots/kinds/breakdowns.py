"""Plots of one metric against another column: `heatmap`, `horizon` and `time`."""

from dataclasses import dataclass, replace
from datetime import timedelta
from functools import partial

import polars as pl

from hubeval.compare.pairwise import skill_names
from hubeval.compare.summary import summary_table
from hubeval.errors import DataError, UsageError
from hubeval.notices import count
from hubeval.plots import words
from hubeval.plots.charts.figure import Chart, in_rows, stacked, titled
from hubeval.plots.charts.lines import model_lines, observed_line
from hubeval.plots.charts.scales import Axis, date_axis, metric_axis, metric_colours
from hubeval.plots.charts.tiles import tiles
from hubeval.plots.comparisons import skill_column
from hubeval.plots.curves import mean_curve, observed_curves, series_columns
from hubeval.plots.kinds.heatmap_axes import axis_labels, placed
from hubeval.plots.kinds.scores import BY_SKILL, MOST_MODELS, mention_means
from hubeval.plots.plot_data import Drawing, Panel, PlotData, texts, tips
from hubeval.plots.standings import breakdown
from hubeval.plots.tallies import present
from hubeval.query.observations import observations
from hubeval.query.tournaments import require_ratios

MOST_LINES = 7
TIME_WIDTH = 900


@dataclass(frozen=True)
class Measured:
    """A panel's table of models against a column, of which `value` is drawn."""

    panel: Panel
    table: pl.DataFrame
    value: str
    label: str
    models: list[str]
    cut: str

    def tips(self, column: str, plot: PlotData) -> pl.Series:
        names = plot.locations if column == "location" else {}
        return tips(
            self.table,
            lambda row: [
                row["model"],
                f"{words.label(column)}: {names.get(row[column], row[column])}",
                f"{self.label}: {words.written(self.value, row[self.value])}",
                count(row["n"], "forecast"),
            ],
        )


def _measure(plot: PlotData, column: str, most: int, also: tuple[str, ...] = ()) -> list[Measured]:
    if column not in plot.selection.columns and column != plot.options.by:
        raise DataError(f"plot {plot.options.kind} needs a {column}, and these forecasts have none. See `plot scores`.")
    plot.selection.require_columns([column], "--by")
    inferred = plot.selection.inferred_columns([column])
    if column == "model" or (plot.options.relative and column not in plot.selection.unit and not inferred):
        unit = ", ".join(plot.selection.unit)
        raise UsageError(f"--by {column}: models cannot be compared by this column. Choose from: {unit}.")
    metric = plot.scored().metrics[0]
    rows = plot.scores([metric], [column, *also])
    baseline = plot.baseline(rows) if plot.options.relative else None
    found = []
    for panel in plot.panels(rows, plot.skill_order):
        models, cut = plot.pick(panel.order, panel.rows, most)
        drawn = pl.col("model").is_in(models)
        if plot.options.relative:
            require_ratios(panel.rows[metric])
            tournament = plot.tournament(panel.rows, metric)
            tournament = replace(tournament, targets=tournament.targets.with_columns(inferred))
            table = breakdown(panel.rows, tournament, column, [metric], baseline).filter(drawn)
            value = skill_column(tournament, metric, baseline)
            label = "Skill against baseline" if value == skill_names(metric)[1] else "Relative skill"
            plot.say(f"Skill in {words.phrase(metric)} is computed separately for each {words.phrase(column)}.")
            lacking = f"Blank values (no other model, no baseline or no mean above 0): {table[value].null_count():,}."
            cut = " ".join(text for text in (cut, lacking * table[value].has_nulls()) if text)
        else:
            mention_means(plot, panel, [metric])
            table = summary_table(panel.rows.filter(drawn), ["model", column], [metric], ["mean"])
            value, label = metric, words.mean_label(metric)
        found.append(Measured(panel, table, value, label, models, cut))
    return found


def _drawing(measured: list[Measured], column: str, charts: list[Chart], columns: int) -> Drawing:
    tables = [each.panel.labelled(each.table) for each in measured]
    return Drawing(f"{measured[0].label} by {words.phrase(column)}", in_rows(charts, columns), tables)


def plot_heatmap(plot: PlotData) -> Drawing:
    usual = (name for name in ("location", "horizon", "forecast_date") if name in plot.selection.columns)
    column = plot.options.by or next(usual, "location")
    measured, charts = _measure(plot, column, MOST_MODELS), []
    plot.notes.insert(1, f"{BY_SKILL} Grey: no value.")
    for each in measured:
        labels, values = axis_labels(plot, each.panel.rows[column]), each.table[each.value]
        written = texts(values, partial(words.written, each.value))
        cells = placed(each.table.with_columns(written, each.tips(column, plot)), column, labels, "x")
        cells = cells.select("x", "text", "tip", y="model", value=each.value)
        chart = tiles(cells, each.models, list(labels.values()), metric_colours(each.value, values, each.label))
        charts.append(titled(chart, each.panel.title, each.cut))
    return _drawing(measured, column, charts, 3 if max(chart["width"] for chart in charts) < 450 else 1)


def _lines(plot: PlotData, each: Measured, column: str, x: Chart) -> tuple[Chart, str]:
    rows = each.table.select("model", each.tips(column, plot), x=column, y=each.value)
    y = metric_axis(each.value, rows["y"], each.label)
    notes = [each.cut]
    if beyond := y.beyond(rows["y"]):
        notes.append(f"{count(beyond, 'value')} beyond the axis, drawn at its edge.")
    if lost := each.table.filter(pl.col(column).is_null())["n"].sum():
        notes.append(f"{count(int(lost), 'forecast')} with no {column} left out.")
    return model_lines(rows.drop_nulls("x"), each.models, plot.looks, x, y), " ".join(filter(None, notes))


def plot_horizon(plot: PlotData) -> Drawing:
    measured, charts = _measure(plot, "horizon", MOST_LINES), []
    for each in measured:
        steps = each.table["horizon"].drop_nulls().unique().sort().to_list() or [0]
        ticks = {"values": steps} if len(steps) <= 16 else {"tickMinStep": 1}
        x = Axis(steps[0] - 0.3, steps[-1] + 0.3, "Horizon").encoding("x", grid=False, **ticks)
        chart, cut = _lines(plot, each, "horizon", x)
        charts.append(titled(chart | {"width": 380, "height": 280}, each.panel.title, cut))
    return _drawing(measured, "horizon", charts, 2)


def plot_time(plot: PlotData) -> Drawing:
    columns = plot.selection.columns
    column = "target_end_date" if "forecast_date" not in columns and "target_end_date" in columns else "forecast_date"
    measured, charts = _measure(plot, column, MOST_LINES, ("observed", "target_end_date")), []
    truth = observations(plot.store)
    for each in measured:
        days, rows = each.table[column].drop_nulls().sort(), each.panel.rows
        if not len(days):
            raise DataError(
                f"plot time: the forecasts of {each.panel.title} have no {column}. Leave them out with --where."
            )
        x = date_axis("x", days[0], days[-1], None, TIME_WIDTH)
        chart, cut = _lines(plot, each, column, x)
        stack = [chart | {"width": TIME_WIDTH, "height": 240}]
        if len(present(rows, ["observed", "target_end_date"])) == 2:
            curve = mean_curve(observed_curves(truth, rows, series_columns(plot.selection.unit)))
            margin = timedelta((days[-1] - days[0]).days // 70)
            curve = curve.filter(pl.col("target_end_date").is_between(days[0] - margin, days[-1] + margin))
            stack += [_observed(plot, curve, x)] if curve.height else []
        charts.append(titled(stacked(stack), each.panel.title, cut))
    return _drawing(measured, column, charts, 1)


def _observed(plot: PlotData, curve: pl.DataFrame, x: Chart) -> Chart:
    if (curve["n"] > 1).any():
        plot.say("The observed curve is the mean of the series, such as locations, that reported on each date.")
    rows = curve.select(x="target_end_date", y="observed")
    rows = rows.with_columns(tips(rows, lambda row: [str(row["x"]), f"Observed: {words.number(row['y'])}"]))
    low, high = min(rows["y"]), max(rows["y"])
    y = Axis(min(0, low), 1.05 * max(0, high) or 1, "Observed")
    if 0 < 100 * low < high:
        y = Axis(low / 1.1, high * 1.1, "Observed, log scale", log=True)
    return observed_line(rows, x, y) | {"width": TIME_WIDTH, "height": 120}
