"""Plots of every model's mean scores: `scores` and `components`."""

from functools import partial
from typing import Any

import polars as pl

from hubeval.compare.pairwise import skill_table
from hubeval.compare.summary import summary_table, thinned
from hubeval.errors import DataError, some
from hubeval.plots.captions import BY_SKILL
from hubeval.plots.charts import bars
from hubeval.plots.charts.figure import in_rows, key, titled
from hubeval.plots.charts.palette import DIVERGING, PART_COLOURS
from hubeval.plots.charts.scales import Axis, Colours, fences
from hubeval.plots.charts.tiles import tiles
from hubeval.plots.comparisons import skill_column
from hubeval.plots.model_panels import model_rows, panels
from hubeval.plots.panels import Panel, ranking_metric
from hubeval.plots.plot_data import Drawing, PlotData
from hubeval.plots.tallies import present, without_interval
from hubeval.plots.tooltips import texts, tips
from hubeval.schema.columns import PARTS
from hubeval.scoring.registry import best_value, metric_names
from hubeval.wording import labels


def mention_means(plot: PlotData, panel: Panel, metrics: list[str]) -> None:
    """Say what makes these means less than comparable."""
    if panel.shown["model"].value_counts()["count"].n_unique() > 1:
        plot.say("Models made different forecasts, so their means are not directly comparable.", "See --set.")
    if thinned(panel.shown, ["model"], metrics):
        plot.say("Each mean skips the forecasts for which that score is not defined.")


def plot_scores(plot: PlotData) -> Drawing:
    metrics = plot.scored().metrics
    found = panels(plot, plot.scores(metrics))
    colours = Colours([0, 0.25, 0.5, 0.75, 1], DIVERGING, False, "Place in the column", _place, False)
    charts, tables = [], []
    for panel in found:
        own = present(panel.shown, metrics)
        mention_means(plot, panel, own)
        table = summary_table(panel.shown, ["model"], own, ["mean"])
        headings = {name: labels.label(name) for name in own}
        if lead := ranking_metric(plot, panel.rows):
            tournament, baseline = panel.tournament, panel.lineup.baseline
            skill = skill_column(tournament, lead, baseline)
            table = table.join(skill_table(tournament, lead, baseline), on="model", how="left", maintain_order="left")
            if table[skill].count():
                headings = {skill: "Skill against baseline" if "scaled" in skill else "Relative skill", **headings}
        named = panel.named(table.with_columns(ranked=~pl.col("model").is_in(list(panel.lineup.provisional))))
        counts = named.select(texts(table["n"], "{:,}".format), y="model", x=pl.lit("Forecasts"), value=0.5)
        cells = pl.concat([*(_column(named, name, heading) for name, heading in headings.items()), counts])
        cells = cells.with_columns(tips(cells, lambda row: [row["y"], f"{row['x']}: {row['text']}"]))
        chart = tiles(
            cells, model_rows(plot, panel, found), [*headings.values(), "Forecasts"], colours, legend=False, table=True
        )
        charts.append(titled(chart, *panel.heading, width=plot.width))
        tables.append(panel.labelled(table))
    best = {"coverage near its level": any(map(labels.nominal, metrics)), "bias near 0": "bias" in metrics}
    best |= {f"{labels.phrase(name)} when high": best_value(name) == "higher" for name in metrics}
    others = ", ".join(text for text, drawn in best.items() if drawn)
    guide = f"{BY_SKILL} Scores are best when low" + f"; {others}" * bool(others) + "."
    return Drawing("Mean scores", in_rows([*charts, key(colours.encoding("value"))], 1), tables, guide)


def _place(position: float) -> str:
    return {0: "best", 0.5: "middle", 1: "worst"}.get(position, "")


def _column(table: pl.DataFrame, metric: str, heading: str) -> pl.DataFrame:
    """The colour is a model's place in the column, which no outlier can move far. A provisional one has none."""
    best, value = best_value(metric), pl.col(metric)
    badness = value if best == "lower" else -value if best == "higher" else (value - best).abs().round(12)
    badness = pl.when("ranked").then(badness)
    place = pl.when(value.is_not_null()).then(
        ((badness.rank() - 1) / (badness.count() - 1)).fill_nan(None).fill_null(0.5)
    )
    return table.select(
        texts(table[metric], partial(labels.written, metric)), y="model", x=pl.lit(heading), value=place
    )


def plot_components(plot: PlotData) -> Drawing:
    kinds = [plot.options.as_] if plot.options.as_ else plot.selection.main_type(PARTS).output_types
    if wrong := [kind for kind in kinds if PARTS[0] not in metric_names(kind)]:
        raise DataError(
            f"plot components splits the WIS or CRPS, and {some(wrong)} forecasts have neither. See `plot scores`."
        )
    plot.scored(PARTS)
    found, shares = panels(plot, plot.scores(PARTS[::-1], ["n_levels"])), plot.options.shares
    charts, tables = [bars.swatches({labels.label(name): colour for name, colour in PART_COLOURS.items()})], []
    for panel in found:
        metric = metric_names(panel.rows["output_type"][0])[0]
        mention_means(plot, panel, [])
        table = summary_table(panel.shown, ["model"], [metric, *PARTS], ["mean"])
        if shares:
            table = table.with_columns((pl.col(PARTS) / pl.col(metric)).fill_nan(None))
            x = Axis(0, 1, f"Share of the {labels.label(metric)}", as_percent=True)
        else:
            x = Axis(0, 1.02 * fences(table[metric])[1] or 1, labels.mean_label(metric))
            if x.beyond(table[metric]):
                plot.say("A bar with an arrow is too long, and is shrunk to fit.")
        bare = pl.when(pl.col("model").is_in(without_interval(panel.shown))).then(pl.lit(", no interval"))
        text = pl.concat_str(pl.lit(texts(table[metric], labels.number)), bare, ignore_nulls=True)
        cells = panel.named(table.select("model", *PARTS, tips(table, partial(_describe_parts, shares)), text=text))
        chart = bars.parts(cells, model_rows(plot, panel, found), PART_COLOURS, x, labels.label(metric))
        charts.append(titled(chart, *panel.heading, width=plot.width))
        tables.append(panel.labelled(table))
    name = " and ".join(labels.label(metric_names(kind)[0]) for kind in kinds)
    return Drawing(f"Parts of the {name}" + ", as shares" * shares, in_rows(charts, 1), tables, BY_SKILL)


def _describe_parts(shares: bool, row: dict[str, Any]) -> list[str]:
    write = labels.percent if shares else labels.number
    return [row["model"], *(f"{labels.label(part)}: {write(row[part])}" for part in PARTS)]
