"""One metric of each model against another column: `plot heatmap`, and the tables of `horizon` and `time`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import polars as pl

from hubeval.compare.pairwise import skill_names
from hubeval.compare.summary import summary_table
from hubeval.errors import DataError, UsageError
from hubeval.notices import count, say
from hubeval.plots.captions import BY_SKILL
from hubeval.plots.charts.figure import Chart, in_rows, key, titled
from hubeval.plots.charts.scales import Colours, metric_colours
from hubeval.plots.charts.tiles import tiles
from hubeval.plots.facet_models import model_facets, model_rows
from hubeval.plots.facets import Facet
from hubeval.plots.kinds.heatmap_axes import axis_labels, is_dated, placed
from hubeval.plots.kinds.scores import say_limits_of_means
from hubeval.plots.plot_data import Drawing, PlotData
from hubeval.plots.tooltips import texts, tips
from hubeval.query.comparable import require_ratios
from hubeval.query.peak_weeks import weeks_before_peak
from hubeval.schema.columns import WEEKS_BEFORE_PEAK
from hubeval.wording import labels
from hubeval.wording.findings import plots as findings
from hubeval.wording.findings.peaks import weeks_before_peak_in_hindsight


@dataclass(frozen=True)
class Breakdown:
    """A facet's table, with a row for each model and value of `column`."""

    facet: Facet
    table: pl.DataFrame
    column: str
    # The column that is drawn, and what the picture calls it.
    value: str
    label: str

    def tips(self, plot: PlotData) -> pl.Series:
        names = plot.locations if self.column == "location" else {}

        def describe(row: dict[str, Any]) -> list[str]:
            place = row[self.column]
            return [
                row["model"],
                f"{labels.label(self.column)}: {names.get(place, place)}",
                f"{self.label}: {labels.written(self.value, row[self.value])}",
                count(row["n"], "forecast"),
            ]

        return tips(self.table, describe)


def break_down(plot: PlotData, column: str, most_models: int | None, also: Sequence[str] = ()) -> list[Breakdown]:
    """One for each facet, whose rows `also` have these columns. In `plot horizon`, a peak has the weeks before it."""
    peaks = weeks_before_peak(plot.store) if plot.options.kind == "horizon" else {}
    if not peaks.keys() >= {part.target_type for part in plot.selection.parts}:
        _check_column(plot, column)
    metric = plot.scored().metrics[0]
    facets = model_facets(plot, plot.scores([metric], [column, *also]), most_models, draws_skill=plot.options.relative)
    if column == "location" and not plot.options.relative:
        say(findings.drawn_means_follow_location_size())
    table_of = _skills if plot.options.relative else _means
    breakdowns = []
    for facet in facets:
        if facet.target in peaks and facet.rows.get_column(column, default=pl.Series()).is_null().all():
            plot.say(weeks_before_peak_in_hindsight())
            with_weeks = replace(facet, rows=facet.rows.with_columns(peaks[facet.target]))
            breakdowns.append(table_of(plot, with_weeks, WEEKS_BEFORE_PEAK, metric))
        else:
            breakdowns.append(table_of(plot, facet, column, metric))
    return breakdowns


def _check_column(plot: PlotData, column: str) -> None:
    options = plot.options
    selection = plot.selection
    if column not in selection.columns and column != options.by:
        raise DataError(f"plot {options.kind} needs a {column}, and these forecasts have none. See `plot scores`.")
    selection.require_columns([column], "--by")
    splits_tasks = column in selection.unit or (selection.infers(column) and not selection.model_columns([column]))
    if column == "model" or (options.relative and not splits_tasks):
        unit = ", ".join(selection.unit)
        raise UsageError(f"--by {column}: models cannot be compared by this column. Choose from: {unit}.")


def _means(plot: PlotData, facet: Facet, column: str, metric: str) -> Breakdown:
    say_limits_of_means(plot, facet, [metric])
    table = summary_table(facet.shown, ["model", column], [metric], ["mean"])
    return Breakdown(facet, table, column, metric, labels.mean_label(metric))


def _skills(plot: PlotData, facet: Facet, column: str, metric: str) -> Breakdown:
    """The figures of `pairwise --by COLUMN`, but a skill of 0 or infinity is left blank.

    In a small place, one model's run of exact zeros gives such a skill to every model that met it.
    """
    require_ratios(facet.rows[metric])
    leaderboard = facet.ranked
    inferred = []
    if plot.selection.infers(column):
        label_of_task = plot.selection.inferred(column).of_target(facet.target)
        inferred.append(label_of_task.cast(facet.rows[column].dtype).alias(column))
    table = leaderboard.by(column, [metric], inferred)
    skills = pl.col(skill_names(metric))
    table = table.filter(pl.col("model").is_in(facet.models))
    table = table.with_columns(pl.when(skills.is_finite() & (skills > 0)).then(skills))
    label = "Skill against baseline" if leaderboard.scaled else "Relative skill"
    return Breakdown(facet, table, column, leaderboard.skill_column, label)


def drawing_of(plot: PlotData, breakdowns: Sequence[Breakdown], rows: list[Sequence[Chart]], guide: str) -> Drawing:
    tables = [breakdown.facet.labelled(breakdown.table) for breakdown in breakdowns]
    column = labels.phrase(breakdowns[0].column)
    if not plot.options.relative:
        return Drawing(f"{breakdowns[0].label} by {column}", rows, tables, guide)
    if n_blank := sum(breakdown.table[breakdown.value].null_count() for breakdown in breakdowns):
        plot.say(findings.skills_left_blank(n_blank))
    title = f"Relative skill in {labels.phrase(plot.scored().metrics[0])} by {column}"
    each = "week" if breakdowns[0].column == WEEKS_BEFORE_PEAK else column
    return Drawing(title, rows, tables, f"Skill is worked out for each {each} apart. Lower is better. {guide}")


def plot_heatmap(plot: PlotData) -> Drawing:
    usual_columns = (name for name in ("location", "horizon", "forecast_date") if name in plot.selection.columns)
    breakdowns = break_down(plot, plot.options.by or next(usual_columns, "location"), None)
    facets = [breakdown.facet for breakdown in breakdowns]
    shared_key = len({_units(plot, breakdown) for breakdown in breakdowns}) == 1
    charts = []
    for breakdown in breakdowns:
        colours = _colours([other for other in breakdowns if _units(plot, other) == _units(plot, breakdown)], breakdown)
        ticks = axis_labels(plot, _values_across(breakdown))
        written = texts(breakdown.table[breakdown.value], partial(labels.written, breakdown.value))
        cells = breakdown.facet.named(breakdown.table).with_columns(written, breakdown.tips(plot))
        cells = placed(cells, breakdown.column, ticks, "x").select("x", "text", "tip", y="model", value=breakdown.value)
        down = model_rows(plot, breakdown.facet, facets)
        dated = is_dated(breakdown.table[breakdown.column])
        chart = tiles(cells, down, list(ticks.values()), colours, legend=not shared_key, dated=dated)
        charts.append(titled(chart, *breakdown.facet.heading, width=plot.width))
    if shared_key:
        charts.append(key(colours.encoding("value")))
    return drawing_of(plot, breakdowns, in_rows(charts, 1), f"{BY_SKILL} Grey: no value.")


def _units(plot: PlotData, breakdown: Breakdown) -> tuple[str, ...]:
    """Facets whose values are in the same units share their colour range. Empty for a value that has no units."""
    value = breakdown.value
    if value.endswith("_skill") or value == "bias" or labels.nominal(value):
        return ()
    rows = breakdown.facet.rows
    return value, rows["scale"][0], plot.store.about.target(rows["target_type"][0]).units


def _colours(alike: Sequence[Breakdown], breakdown: Breakdown) -> Colours:
    label = breakdown.label if all(other.label == breakdown.label for other in alike) else "Relative skill"
    return metric_colours(breakdown.value, pl.concat(other.table[other.value] for other in alike), label)


def _values_across(breakdown: Breakdown) -> pl.Series:
    """The column of the drawn forecasts, without the values for which every cell is blank, unless all are."""
    values = breakdown.facet.shown[breakdown.column]
    filled = breakdown.table.drop_nulls(breakdown.value)[breakdown.column]
    if filled.is_empty():
        return values
    return values.filter(values.is_in(filled.implode(), nulls_equal=True))
