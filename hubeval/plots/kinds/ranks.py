"""`plot pairwise` and `plot ranking`."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from hubeval.compare.pairwise import skill_names
from hubeval.compare.significance import BLOCK_TESTS
from hubeval.compare.timeline import DATES_NEEDED
from hubeval.compare.tournament import Tournament
from hubeval.errors import DataError
from hubeval.notices import count
from hubeval.plots import comparisons, words
from hubeval.plots.charts import bars
from hubeval.plots.charts.figure import in_rows, titled
from hubeval.plots.charts.palette import DIVERGING
from hubeval.plots.charts.scales import Colours, metric_axis, ratio_colours
from hubeval.plots.charts.tiles import tiles
from hubeval.plots.plot_data import Drawing, Panel, PlotData, texts, tips
from hubeval.plots.standings import by_skill
from hubeval.query.tournaments import Group, covering, inversion, require_ratios

MOST_RANKED, MOST_PAIRED = 100, 64


def _contests(plot: PlotData, rows: pl.DataFrame, metric: str) -> Iterator[tuple[Panel, Tournament, str]]:
    """Each panel's tournament, and what --min-coverage took from it."""
    panels = plot.panels(rows, lambda own: [])
    for panel in panels:
        require_ratios(panel.rows[metric])
    groups = [
        Group(panel.rows.head(1).select(list(panel.labels)), plot.tournament(panel.rows, metric)) for panel in panels
    ]
    kept = {group.name: group.tournament for group in covering(groups, plot.options.min_coverage)}
    if all(len(tournament.models) < 2 for tournament in kept.values()):
        raise DataError(f"plot {plot.options.kind} compares models, and no panel has more than one. See `plot scores`.")
    if text := inversion(metric):
        plot.say(text)
    if metric == "wis" and rows["n_levels"].n_unique() > 1:
        plot.say(
            "Forecasts differ in their number of quantiles, and a WIS depends on its levels. See --where n_levels=N."
        )
    for panel, group in zip(panels, groups, strict=True):
        least = f"less than {plot.options.min_coverage or 0:.0%} of the forecasts"
        if group.name not in kept:
            plot.say(f"Left out: {panel.title}, where every model has {least}.")
            continue
        lost = len(group.tournament.models) - len(kept[group.name].models)
        yield panel, kept[group.name], f"Left out: {count(lost, 'model')} with {least}." * bool(lost)


def plot_ranking(plot: PlotData) -> Drawing:
    metric, options = plot.scored().metrics[0], plot.options
    rows = plot.scores([metric], ["n_levels"])
    baseline = plot.baseline(rows)
    plot.notes.append(
        f"Lower is better. Lines are {100 * options.ci:g}% intervals, from a block bootstrap of the forecast dates. An "
        "arrow marks a value beyond the axis. On the right: the skill, and the model's share of the forecasts."
    )
    charts, tables = [], []
    for panel, tournament, lost in _contests(plot, rows, metric):
        table = comparisons.ranking(tournament, metric, baseline, options)
        skill = comparisons.skill_column(tournament, metric, baseline)
        notes = [lost, *comparisons.caveats(tournament, table, metric, baseline)]
        models, cut = plot.pick(
            by_skill(tournament), panel.rows.filter(pl.col("model").is_in(tournament.models)), MOST_RANKED
        )
        table = table.filter(pl.col("model").is_in(models))
        cells = table.select("model", "share", "n", value=skill, lower=f"{skill}_lower", upper=f"{skill}_upper")
        text = tips(cells, lambda row: [f"{words.ratio(row['value']) or 'none'}  ({words.percent(row['share'])})"])
        label = f"Skill against {baseline}" if skill == skill_names(metric)[1] else "Relative skill"
        x = metric_axis(skill, pl.concat(cells.select("value", "lower", "upper").iter_columns()), label)
        chart = bars.intervals(
            cells.with_columns(text.alias("text"), tips(cells, _describe_rank)), models, plot.looks, x
        )
        charts.append(titled(chart, panel.title, cut, *notes))
        tables.append(panel.labelled(table))
    return Drawing(f"Relative skill in {words.phrase(metric)}", in_rows(charts, 3), tables)


def _describe_rank(row: dict[str, Any]) -> list[str]:
    interval = "" if row["lower"] is None else f" ({words.ratio(row['lower'])} to {words.ratio(row['upper'])})"
    return [row["model"], f"Skill: {words.ratio(row['value'])}{interval}", count(row["n"], "forecast")]


def plot_pairwise(plot: PlotData) -> Drawing:
    metric, options = plot.scored().metrics[0], plot.options
    rows = plot.scores([metric], ["n_levels"])
    plot.notes.append(
        "Blue: the row's model did better than the column's, on the forecasts that both made. Models are ordered by "
        "relative skill."
    )
    plot.notes.append(
        "Grey: no forecast in common"
        + (f", or no p-value. Test: {options.test}, with Holm's correction." if options.pvalues else ".")
    )
    if options.pvalues and options.test not in BLOCK_TESTS:
        plot.say("These p-values assume independent forecasts, so they are too small. See --test block.")
    if options.pvalues and options.test == "scaled-block":
        plot.notes.append(
            "The test asks which model is better in a typical week, relative to the size of that week's scores."
        )
    charts, tables = [], []
    for panel, tournament, lost in _contests(plot, rows, metric):
        models, cut = plot.pick(
            by_skill(tournament), panel.rows.filter(pl.col("model").is_in(tournament.models)), MOST_PAIRED
        )
        table = comparisons.pairs(tournament, metric, options.test if options.pvalues else "none", options, plot.say)
        table = table.filter(pl.col("model").is_in(models), pl.col("compare_against").is_in(models))
        others = table.filter(pl.col("model") != pl.col("compare_against"))
        ratio, notes = others["mean_scores_ratio"], [cut, lost]
        if options.pvalues:
            # The sign says who is better, and the size how small the p-value is.
            value = (ratio.log().sign() * -others["adj_pval"].log10()).fill_nan(0)
            colours = Colours([-3, -1.3, 0, 1.3, 3], _SIGNIFICANCE, False, "Adjusted p-value", _write_pvalue, False)
            text = texts(others["adj_pval"], _short_pvalue)
            if untested := others["adj_pval"].null_count() // 2:
                notes.append(
                    f"No p-value for {count(untested, 'pair')}: the test needs scores that differ"
                    + (f", {DATES_NEEDED}." if options.test in BLOCK_TESTS else ".")
                )
        else:
            value, text = ratio, texts(ratio, words.short_ratio)
            colours = ratio_colours(ratio, f"Ratio of mean {words.phrase(metric)}, log scale")
        cells = others.select(text, tips(others, _describe_pair), y="model", x="compare_against", value=value)
        charts.append(titled(tiles(cells, models, models, colours, 34 if len(models) < 30 else 0), panel.title, *notes))
        tables.append(panel.labelled(table))
    title = f"{'P-values of differences in' if options.pvalues else 'Ratios of mean'} {words.phrase(metric)}"
    return Drawing(title, in_rows(charts, 2 if max(chart["width"] for chart in charts) < 650 else 1), tables)


_SIGNIFICANCE = (DIVERGING[0], "#d1e5f0", "#ffffff", "#fddbc7", DIVERGING[-1])


def _short_pvalue(value: float | None) -> str:
    if value is None:
        return ""
    return "<.001" if value < 0.001 else f"{value:.{3 if value < 0.1 else 2}f}".lstrip("0")


def _write_pvalue(stop: float) -> str:
    return {3: "≤.001", 1.3: ".05", 0: "1"}[abs(stop)]


def _describe_pair(row: dict[str, Any]) -> list[str]:
    lines = [row["model"], f"against {row['compare_against']}", f"Ratio: {words.ratio(row['mean_scores_ratio'])}"]
    tested = [] if row["adj_pval"] is None else [f"Adjusted p-value: {row['adj_pval']:.2g}"]
    return [*lines, *tested, count(row["n_overlap"], "shared forecast")]
