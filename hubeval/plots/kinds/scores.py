"""Plots of every model's mean scores: `scores`, `components` and `correlations`."""

from functools import partial
from typing import Any

import polars as pl

from hubeval.compare.pairwise import skill_table
from hubeval.compare.summary import correlation_table, summary_table, thinned
from hubeval.errors import DataError, UsageError, some
from hubeval.notices import count
from hubeval.plots import words
from hubeval.plots.charts import bars
from hubeval.plots.charts.figure import in_rows, titled
from hubeval.plots.charts.palette import DIVERGING
from hubeval.plots.charts.scales import Axis, Colours, fences
from hubeval.plots.charts.tiles import tiles
from hubeval.plots.comparisons import skill_column
from hubeval.plots.plot_data import Drawing, Panel, PlotData, texts, tips
from hubeval.plots.standings import rankable
from hubeval.plots.tallies import present
from hubeval.schema.columns import PARTS
from hubeval.scoring.registry import best_value, metric_names

MOST_MODELS = 100
BY_SKILL = "Models are ordered by relative skill, best first."


def mention_means(plot: PlotData, panel: Panel, metrics: list[str]) -> None:
    """Say what makes these means less than comparable."""
    if panel.rows["model"].value_counts()["count"].n_unique() > 1:
        plot.say("Models made different forecasts, so their means are not directly comparable. See --set.")
    if thinned(panel.rows, ["model"], metrics):
        plot.say("Each mean skips the forecasts for which that score is not defined.")


def plot_scores(plot: PlotData) -> Drawing:
    metrics = plot.scored().metrics
    rows = plot.scores(metrics)
    baseline = plot.baseline(rows)
    higher = "".join(f"{words.phrase(name)} when high, " for name in metrics if best_value(name) == "higher")
    plot.notes.append(f"{BY_SKILL} Coverage is best near its level, bias near 0, {higher}and the rest when low.")
    colours = Colours([0, 0.25, 0.5, 0.75, 1], DIVERGING, False, "Place among the models", _place, False)
    charts, tables = [], []
    for panel in plot.panels(rows, plot.skill_order):
        own = present(panel.rows, metrics)
        mention_means(plot, panel, own)
        table = summary_table(panel.rows, ["model"], own, ["mean"])
        headings = {name: words.label(name) for name in own}
        if lead := rankable(panel.rows, [*own[:1], *metric_names(panel.rows["output_type"][0])]):
            tournament = plot.tournament(panel.rows, lead)
            skill = skill_column(tournament, lead, baseline)
            table = table.join(skill_table(tournament, lead, baseline), on="model", how="left", maintain_order="left")
            if table[skill].count():
                headings = {skill: "Skill against baseline" if "scaled" in skill else "Relative skill", **headings}
        models, cut = plot.pick(panel.order, panel.rows, MOST_MODELS)
        table = table.filter(pl.col("model").is_in(models))
        cells = [_column(table, name, heading) for name, heading in headings.items()]
        counts = table.select(texts(table["n"], "{:,}".format), y="model", x=pl.lit("Forecasts"), value=0.5)
        every = pl.concat([*cells, counts])
        every = every.with_columns(tips(every, lambda row: [row["y"], f"{row['x']}: {row['text']}"]))
        charts.append(titled(tiles(every, models, [*headings.values(), "Forecasts"], colours, 86), panel.title, cut))
        tables.append(panel.labelled(table))
    return Drawing("Mean scores", in_rows(charts, 1), tables)


def _place(position: float) -> str:
    return {0: "best", 0.5: "middle", 1: "worst"}.get(position, "")


def _column(table: pl.DataFrame, metric: str, heading: str) -> pl.DataFrame:
    """The colour is a model's place in the column, which no outlier can move far."""
    best, value = best_value(metric), pl.col(metric)
    badness = value if best == "lower" else -value if best == "higher" else (value - best).abs().round(12)
    place = ((badness.rank() - 1) / (badness.count() - 1)).fill_nan(0.5)
    return table.select(texts(table[metric], partial(words.written, metric)), y="model", x=pl.lit(heading), value=place)


def plot_components(plot: PlotData) -> Drawing:
    kinds = [plot.options.as_] if plot.options.as_ else plot.selection.main_type(PARTS).output_types
    if wrong := [kind for kind in kinds if PARTS[0] not in metric_names(kind)]:
        raise DataError(
            f"plot components splits the WIS or CRPS, and {some(wrong)} forecasts have neither. See `plot scores`."
        )
    plot.scored(PARTS)
    rows, shares = plot.scores(PARTS[::-1]), plot.options.shares
    name = " and ".join(words.label(metric_names(kind)[0]) for kind in kinds)
    plot.notes.append(f"{BY_SKILL} The number is the mean {name}.")
    charts, tables = [], []
    for panel in plot.panels(rows, plot.skill_order):
        metric = metric_names(panel.rows["output_type"][0])[0]
        mention_means(plot, panel, [])
        models, cut = plot.pick(panel.order, panel.rows, MOST_MODELS)
        table = summary_table(panel.rows, ["model"], [metric, *PARTS], ["mean"]).filter(pl.col("model").is_in(models))
        if shares:
            table = table.with_columns((pl.col(PARTS) / pl.col(metric)).fill_nan(None))
            x = Axis(0, 1, f"Share of the {words.label(metric)}", as_percent=True)
        else:
            x = Axis(0, 1.02 * fences(table[metric])[1] or 1, words.mean_label(metric))
            if x.beyond(table[metric]):
                plot.say("A bar with an arrow is too long, and is shrunk to fit.")
        described = tips(table, partial(_describe_parts, shares))
        chart = bars.parts(table.select("model", *PARTS, texts(table[metric], words.number), described), models, x)
        charts.append(titled(chart, panel.title, cut))
        tables.append(panel.labelled(table))
    return Drawing(f"Parts of the {name}" + ", as shares" * shares, in_rows(charts, 3), tables)


def _describe_parts(shares: bool, row: dict[str, Any]) -> list[str]:
    write = words.percent if shares else words.number
    return [row["model"], *(f"{words.label(part)}: {write(row[part])}" for part in PARTS)]


def plot_correlations(plot: PlotData) -> Drawing:
    metrics = plot.scored().metrics
    rows = plot.scores(metrics)
    if len(present(rows, metrics)) < 2:
        raise UsageError(f"plot correlations needs two metrics or more, and has only {some(present(rows, metrics))}.")
    plot.notes.append("Pearson's correlation over single forecasts. Grey: none, because a score does not vary.")
    colours = Colours([-1, -0.5, 0, 0.5, 1], DIVERGING, False, "Correlation", words.number, False)
    charts, tables = [], []
    for panel in plot.panels(rows, lambda own: []):
        own = present(panel.rows, metrics)
        table = correlation_table(panel.rows.select(pl.col(own).cast(pl.Float64)).sort(own), own)
        pairs = table.unpivot(index="metric")
        names = texts(pairs["metric"], words.label, "y"), texts(pairs["variable"], words.label, "x")
        cells = pairs.select(*names, "value", texts(pairs["value"], lambda r: "" if r is None else f"{r:z.2f}"))
        cells = cells.with_columns(tips(cells, lambda row: [f"{row['y']} and {row['x']}: {row['text']}"]))
        labels = [words.label(name) for name in own]
        charts.append(
            titled(tiles(cells, labels, labels, colours, 38), panel.title, count(panel.rows.height, "forecast"))
        )
        tables.append(panel.labelled(table))
    return Drawing("Correlations between scores", in_rows(charts, 3), tables)
