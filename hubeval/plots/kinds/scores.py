"""Plots of every model's mean scores: `scores` and `components`."""

from functools import partial
from typing import Any

import polars as pl

from hubeval.compare.summary import summary_table, thinned
from hubeval.errors import DataError, some
from hubeval.plots.captions import BY_SKILL
from hubeval.plots.charts import bars
from hubeval.plots.charts.figure import in_rows, key, titled
from hubeval.plots.charts.palette import DIVERGING, PART_COLOURS
from hubeval.plots.charts.scales import Axis, Colours, fences
from hubeval.plots.charts.tiles import tiles
from hubeval.plots.facet_models import model_facets, model_rows
from hubeval.plots.facets import Facet
from hubeval.plots.plot_data import Drawing, PlotData
from hubeval.plots.tallies import present, without_interval
from hubeval.plots.tooltips import texts, tips
from hubeval.schema.columns import PARTS
from hubeval.scoring.registry import best_value, metric_names
from hubeval.wording import labels
from hubeval.wording.findings import plots as findings

_PLACE_LABELS = {0: "best", 0.25: "", 0.5: "middle", 0.75: "", 1: "worst"}
_PLACE_COLOURS = Colours(list(_PLACE_LABELS), DIVERGING, "Place in the column", _PLACE_LABELS.__getitem__)


def say_limits_of_means(plot: PlotData, facet: Facet, metrics: list[str]) -> None:
    """Say what makes the means of these metrics less than comparable."""
    if facet.shown["model"].value_counts()["count"].n_unique() > 1:
        plot.say(findings.drawn_means_not_comparable())
    if thinned(facet.shown, ["model"], metrics):
        plot.say(findings.drawn_means_skip_undefined())


def plot_scores(plot: PlotData) -> Drawing:
    metrics = plot.scored().metrics
    facets = model_facets(plot, plot.scores(metrics), draws_skill=True)
    charts = []
    tables = []
    for facet in facets:
        table, headings = _mean_scores(plot, facet, present(facet.shown, metrics))
        across = [*headings.values(), "Forecasts"]
        down = model_rows(plot, facet, facets)
        chart = tiles(_cells(facet, table, headings), down, across, _PLACE_COLOURS, legend=False, table=True)
        charts.append(titled(chart, *facet.heading, width=plot.width))
        tables.append(facet.labelled(table))
    charts.append(key(_PLACE_COLOURS.encoding("value")))
    return Drawing("Mean scores", in_rows(charts, 1), tables, f"{BY_SKILL} {_what_is_best(metrics)}")


def _mean_scores(plot: PlotData, facet: Facet, metrics: list[str]) -> tuple[pl.DataFrame, dict[str, str]]:
    """A facet's table, and the headings of the columns to draw."""
    say_limits_of_means(plot, facet, metrics)
    table = summary_table(facet.shown, ["model"], metrics, ["mean"])
    headings = {name: labels.label(name) for name in metrics}
    if facet.leaderboard:
        leaderboard = facet.ranked
        table = table.join(leaderboard.skills, on="model", how="left", maintain_order="left")
        if table[leaderboard.skill_column].count():
            heading = "Skill against baseline" if leaderboard.scaled else "Relative skill"
            headings = {leaderboard.skill_column: heading, **headings}
    return table, headings


def _what_is_best(metrics: list[str]) -> str:
    exceptions = []
    if any(map(labels.nominal, metrics)):
        exceptions.append("coverage near its level")
    if "bias" in metrics:
        exceptions.append("bias near 0")
    exceptions += [f"{labels.phrase(name)} when high" for name in metrics if best_value(name) == "higher"]
    if exceptions:
        return f"Scores are best when low; {', '.join(exceptions)}."
    return "Scores are best when low."


def _cells(facet: Facet, table: pl.DataFrame, headings: dict[str, str]) -> pl.DataFrame:
    named = facet.named(table.with_columns(ranked=~pl.col("model").is_in(list(facet.order.provisional))))
    scores = [_column(named, name, heading) for name, heading in headings.items()]
    counts = named.select(texts(table["n"], "{:,}".format), y="model", x=pl.lit("Forecasts"), value=0.5)
    cells = pl.concat([*scores, counts])
    return cells.with_columns(tips(cells, lambda row: [row["y"], f"{row['x']}: {row['text']}"]))


def _column(table: pl.DataFrame, metric: str, heading: str) -> pl.DataFrame:
    """The colour is a model's place in the column, which no outlier can move far. A provisional model has none."""
    badness = pl.when("ranked").then(_badness(metric))
    place = ((badness.rank() - 1) / (badness.count() - 1)).fill_nan(None).fill_null(0.5)
    text = texts(table[metric], partial(labels.written, metric))
    return table.select(text, y="model", x=pl.lit(heading), value=pl.when(pl.col(metric).is_not_null()).then(place))


def _badness(metric: str) -> pl.Expr:
    best = best_value(metric)
    if best == "lower":
        return pl.col(metric)
    if best == "higher":
        return -pl.col(metric)
    return (pl.col(metric) - best).abs().round(12)


def plot_components(plot: PlotData) -> Drawing:
    output_types = [plot.options.as_] if plot.options.as_ else plot.selection.main_type(PARTS).output_types
    if unsuited := [name for name in output_types if PARTS[0] not in metric_names(name)]:
        raise DataError(
            f"plot components splits the WIS or CRPS, and {some(unsuited)} forecasts have neither. See `plot scores`."
        )
    plot.scored(PARTS)
    facets = model_facets(plot, plot.scores(PARTS[::-1], ["n_levels"]))
    shares = plot.options.shares
    charts = [bars.swatches({labels.label(name): colour for name, colour in PART_COLOURS.items()})]
    tables = []
    for facet in facets:
        metric = metric_names(facet.rows["output_type"][0])[0]
        say_limits_of_means(plot, facet, [])
        table = summary_table(facet.shown, ["model"], [metric, *PARTS], ["mean"])
        if shares:
            table = table.with_columns((pl.col(PARTS) / pl.col(metric)).fill_nan(None))
            x = Axis(0, 1, f"Share of the {labels.label(metric)}", as_percent=True)
        else:
            _, longest = fences(table[metric])
            x = Axis(0, 1.02 * longest or 1, labels.mean_label(metric))
            if x.beyond(table[metric]):
                plot.say(findings.bar_shrunk())
        no_interval = pl.when(pl.col("model").is_in(without_interval(facet.shown))).then(pl.lit(", no interval"))
        text = pl.concat_str(pl.lit(texts(table[metric], labels.number)), no_interval, ignore_nulls=True)
        cells = facet.named(table.select("model", *PARTS, tips(table, partial(_describe_parts, shares)), text=text))
        chart = bars.parts(cells, model_rows(plot, facet, facets), PART_COLOURS, x, labels.label(metric))
        charts.append(titled(chart, *facet.heading, width=plot.width))
        tables.append(facet.labelled(table))
    title = "Parts of the " + " and ".join(labels.label(metric_names(name)[0]) for name in output_types)
    if shares:
        title += ", as shares"
    return Drawing(title, in_rows(charts, 1), tables, BY_SKILL)


def _describe_parts(shares: bool, row: dict[str, Any]) -> list[str]:
    write = labels.percent if shares else labels.number
    return [row["model"], *(f"{labels.label(part)}: {write(row[part])}" for part in PARTS)]
