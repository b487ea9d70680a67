"""Plots of one metric against another column: `heatmap`, `horizon` and `time`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import polars as pl

from hubeval.compare.pairwise import skill_names
from hubeval.compare.summary import summary_table
from hubeval.errors import DataError, UsageError
from hubeval.notices import count, note
from hubeval.plots.captions import BY_SKILL
from hubeval.plots.charts.figure import Chart, in_rows, key, titled
from hubeval.plots.charts.scales import metric_colours
from hubeval.plots.charts.tiles import tiles
from hubeval.plots.comparisons import skill_column
from hubeval.plots.kinds.heatmap_axes import axis_labels, is_dated, placed
from hubeval.plots.kinds.scores import mention_means
from hubeval.plots.model_panels import model_rows, panels
from hubeval.plots.panels import Panel
from hubeval.plots.plot_data import Drawing, PlotData
from hubeval.plots.standings import skill_breakdown
from hubeval.plots.tooltips import texts, tips
from hubeval.query.tournaments import require_ratios
from hubeval.wording import labels


@dataclass(frozen=True)
class Measured:
    """A panel's table of models against a column, of which `value` is drawn."""

    panel: Panel
    table: pl.DataFrame
    value: str
    label: str

    def tips(self, column: str, plot: PlotData) -> pl.Series:
        names = plot.locations if column == "location" else {}
        return tips(
            self.table,
            lambda row: [
                row["model"],
                f"{labels.label(column)}: {names.get(row[column], row[column])}",
                f"{self.label}: {labels.written(self.value, row[self.value])}",
                count(row["n"], "forecast"),
            ],
        )


def measure(plot: PlotData, column: str, most: int | None, also: tuple[str, ...] = ()) -> list[Measured]:
    options = plot.options
    if column not in plot.selection.columns and column != options.by:
        raise DataError(f"plot {options.kind} needs a {column}, and these forecasts have none. See `plot scores`.")
    plot.selection.require_columns([column], "--by")
    inferred = plot.selection.inferred_columns([column])
    if column == "model" or (options.relative and column not in plot.selection.unit and not inferred):
        unit = ", ".join(plot.selection.unit)
        raise UsageError(f"--by {column}: models cannot be compared by this column. Choose from: {unit}.")
    metric = plot.scored().metrics[0]
    found = panels(plot, plot.scores([metric], [column, *also]), most)
    if options.relative:
        return [_skills(plot, panel, column, metric) for panel in found]
    if column == "location":
        note("Mean scores mostly show the size of each location. To compare the models in each: --relative.")
    return [_means(plot, panel, column, metric) for panel in found]


def _means(plot: PlotData, panel: Panel, column: str, metric: str) -> Measured:
    mention_means(plot, panel, [metric])
    table = summary_table(panel.shown, ["model", column], [metric], ["mean"])
    return Measured(panel, table, metric, labels.mean_label(metric))


def _skills(plot: PlotData, panel: Panel, column: str, metric: str) -> Measured:
    require_ratios(panel.rows[metric])
    tournament, baseline = panel.tournament, panel.lineup.baseline
    targets = tournament.targets.with_columns(plot.selection.inferred_columns([column]))
    table = skill_breakdown(panel.shown, replace(tournament, targets=targets), column, [metric], baseline)
    value = skill_column(tournament, metric, baseline)
    return Measured(
        panel, table, value, "Skill against baseline" if value == skill_names(metric)[1] else "Relative skill"
    )


def drawing_of(
    plot: PlotData, measured: list[Measured], column: str, rows: list[Sequence[Chart]], guide: str
) -> Drawing:
    metric, tables = plot.scored().metrics[0], [each.panel.labelled(each.table) for each in measured]
    if measured[0].value == metric:
        return Drawing(f"{measured[0].label} by {labels.phrase(column)}", rows, tables, guide)
    skill = f"Skill is worked out for each {labels.phrase(column)} apart. Lower is better."
    if blank := sum(each.table[each.value].null_count() for each in measured):
        plot.say(f"Left blank: {count(blank, 'skill')} with no other model, no baseline or no mean above 0.")
    return Drawing(
        f"Relative skill in {labels.phrase(metric)} by {labels.phrase(column)}", rows, tables, f"{skill} {guide}"
    )


def plot_heatmap(plot: PlotData) -> Drawing:
    usual = (name for name in ("location", "horizon", "forecast_date") if name in plot.selection.columns)
    column = plot.options.by or next(usual, "location")
    measured, charts = measure(plot, column, None), []
    ranges = [_range(plot, each) for each in measured]
    shared = len(set(ranges)) == 1
    for each, own in zip(measured, ranges, strict=True):
        alike = [other for other, its in zip(measured, ranges, strict=True) if its == own]
        label = each.label if all(other.label == each.label for other in alike) else "Relative skill"
        colours = metric_colours(each.value, pl.concat(other.table[other.value] for other in alike), label)
        filled = each.table.drop_nulls(each.value)[column]
        chosen = each.panel.shown[column]
        ticks = axis_labels(plot, chosen.filter(chosen.is_in(filled.implode(), nulls_equal=True) | filled.is_empty()))
        written = texts(each.table[each.value], partial(labels.written, each.value))
        cells = placed(each.panel.named(each.table).with_columns(written, each.tips(column, plot)), column, ticks, "x")
        cells = cells.select("x", "text", "tip", y="model", value=each.value)
        down = model_rows(plot, each.panel, (other.panel for other in measured))
        dated = is_dated(each.table[column])
        chart = tiles(cells, down, list(ticks.values()), colours, legend=not shared, dated=dated)
        charts.append(titled(chart, *each.panel.heading, width=plot.width))
    rows = in_rows(charts + [key(colours.encoding("value"))] * shared, 1)
    return drawing_of(plot, measured, column, rows, f"{BY_SKILL} Grey: no value.")


def _range(plot: PlotData, each: Measured) -> tuple[str, ...]:
    """Panels share their colour range, unless their values are in different units."""
    if each.value.endswith("_skill") or each.value == "bias" or labels.nominal(each.value):
        return ()
    rows = each.panel.rows
    return each.value, rows["scale"][0], plot.store.about.target(rows["target_type"][0]).units
