"""`plot boxplot`: how relative skill varies between locations, by model or by horizon (Sherratt et al. 2023)."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import polars as pl

from hubeval.errors import UsageError
from hubeval.notices import count
from hubeval.plots import captions
from hubeval.plots.box_statistics import REACH, STATISTICS
from hubeval.plots.charts import bars, boxes
from hubeval.plots.charts.figure import Chart, in_rows, titled
from hubeval.plots.charts.layout import AXIS, columns
from hubeval.plots.charts.palette import BOX_COLOURS
from hubeval.plots.charts.scales import Axis, metric_axis
from hubeval.plots.curves import name_values
from hubeval.plots.facet_models import model_rows
from hubeval.plots.facets import Facet
from hubeval.plots.kinds.boxplot_skills import ENSEMBLE, MODELS, Spread, spreads_by_horizon, spreads_by_model
from hubeval.plots.plot_data import Drawing, PlotData
from hubeval.plots.tooltips import texts, tips
from hubeval.schema.columns import DATES
from hubeval.wording import labels
from hubeval.wording.findings import plots as findings

_COLOURS = dict(zip((MODELS, ENSEMBLE), BOX_COLOURS, strict=True))
_HOW_TO_READ = f"Box: the median and quartiles. Whiskers: the furthest skills within {REACH} lengths of the box."
_ORDER = "Models are in order of their overall skill, not of these medians."
# The axis makes room for skills up to this many times beyond the whiskers.
_OUTLIER_ROOM = 1.5


def plot_boxplot(plot: PlotData) -> Drawing:
    by = plot.options.by or "model"
    if by not in ("model", "horizon"):
        raise UsageError(f"--by {by}: plot boxplot draws boxes by model or by horizon. For other columns, use --facet.")
    if by == "model":
        spreads = spreads_by_model(plot)
        rows = _rows_by_model(plot, spreads)
        guide = f"Each dot is a model's skill in one {_noun_of(spreads)}. {_HOW_TO_READ} {_ORDER}"
    else:
        spreads = spreads_by_horizon(plot)
        rows = _rows_by_horizon(plot, spreads)
        pooled = f"A box holds the skill of each of its models in each {_noun_of(spreads)}."
        guide = f"{pooled} {_HOW_TO_READ} Dots: skills beyond them."
        if not all(spread.facet.ranked.scaled for spread in spreads):
            plot.say(findings.pooled_skills_not_scaled())
    _say_what_replaces_locations(plot, spreads)
    sentences = [guide, _about_the_line(spreads), "Lower is better."]
    if any(_axis(spreads, spread).beyond(spread.points[spread.skill]) for spread in spreads):
        sentences.append("Arrow: skills beyond the axis.")
    title = f"Relative skill in {labels.phrase(plot.scored().metrics[0])} by {by}"
    return Drawing(title, rows, [spread.facet.labelled(spread.points) for spread in spreads], " ".join(sentences))


def _noun(column: str) -> str:
    return "round" if column == DATES[0] else labels.phrase(column)


def _noun_of(spreads: Sequence[Spread]) -> str:
    return " or ".join(dict.fromkeys(_noun(spread.over) for spread in spreads))


def _say_what_replaces_locations(plot: PlotData, spreads: Sequence[Spread]) -> None:
    for column in dict.fromkeys(spread.over for spread in spreads if spread.over != "location"):
        titles = [spread.facet.title for spread in spreads if spread.over == column]
        plot.say(findings.boxes_not_over_locations(_noun(column), titles if len(titles) < len(spreads) else []))


def _about_the_line(spreads: Sequence[Spread]) -> str:
    meanings = ("the baseline" if spread.facet.ranked.scaled else "an average model" for spread in spreads)
    return f"Dashed line: {' or '.join(dict.fromkeys(meanings))}."


def _axis(spreads: Sequence[Spread], spread: Spread) -> Axis:
    """The facets share its range, which the whiskers set."""
    ends = []
    for other in spreads:
        room = (pl.min("lower_whisker") / _OUTLIER_ROOM, pl.max("upper_whisker") * _OUTLIER_ROOM)
        skills = other.points.select(pl.col(other.skill).clip(*room))
        ends.append(skills.to_series())
    facet = spread.facet
    label = f"Skill against {facet.plan.baseline}" if facet.ranked.scaled else "Relative skill"
    return replace(metric_axis(spread.skill, pl.concat(ends), label), ideal=None)


def _rows_by_model(plot: PlotData, spreads: Sequence[Spread]) -> list[Sequence[Chart]]:
    charts = []
    for spread in spreads:
        facet = spread.facet
        colours = {name: _colour(facet, model) for model, name in facet.names.items()}
        points = facet.named(spread.points).with_columns(pl.col("model").alias("name"))
        points = points.with_columns(colour=pl.col("model").replace_strict(colours))
        cells = _boxes(points, ["model"])
        cells = cells.with_columns(
            texts(cells["median"], labels.ratio), texts(cells["n_skills"], "{:,}".format, "size")
        )
        headings = {"text": "Median", "size": f"{_noun(spread.over).capitalize()}s"}
        down = model_rows(plot, facet, [other.facet for other in spreads])
        chart = boxes.in_named_rows(
            cells, _dots(plot, spread, points, ["model"]), down, _axis(spreads, spread), headings
        )
        charts.append(titled(boxes.with_line_at_one(chart, "x"), *facet.heading, width=plot.width))
    if any(spread.facet.plan.ensemble in spread.facet.models for spread in spreads):
        charts.insert(0, bars.swatches({"Other models": _COLOURS[MODELS], "The hub's ensemble": _COLOURS[ENSEMBLE]}))
    return in_rows(charts, 1)


def _colour(facet: Facet, model: str) -> str:
    if model == facet.plan.baseline:
        return facet.looks[facet.names[model]].colour
    return _COLOURS[ENSEMBLE if model == facet.plan.ensemble else MODELS]


def _rows_by_horizon(plot: PlotData, spreads: Sequence[Spread]) -> list[Sequence[Chart]]:
    across, width = columns(len(spreads), plot.width)
    names = _box_names(spreads)
    charts = []
    for spread in spreads:
        points = spread.points.with_columns(
            place=pl.col("horizon").cast(pl.String),
            slot=(pl.col("box") == ENSEMBLE).rank("dense") - 1,
            colour=pl.col("box").replace_strict(_COLOURS),
            name=pl.format("{}, horizon {}", pl.col("box").replace_strict(names), "horizon"),
        )
        outliers = points.filter(~pl.col(spread.skill).is_between("lower_whisker", "upper_whisker"))
        y = _axis(spreads, spread)
        # An arrow needs its dot, also where a whisker passes the axis.
        passing = points.filter(~pl.col(spread.skill).is_between(y.low, y.high))
        dots = _dots(plot, spread, pl.concat([outliers, passing]).unique(maintain_order=True), ["place", "slot"])
        horizons = points["horizon"].unique().sort().cast(pl.String).to_list()
        step = plot.store.about.target(spread.facet.target).step
        x_title = f"Horizon ({step}s)" if step else "Horizon"
        chart = boxes.upright(_boxes(points, ["place", "slot"]), dots, horizons, x_title, y, width - AXIS)
        chart = boxes.with_line_at_one(chart, "y") | {"height": 300}
        facet = spread.facet
        n_models = facet.models_shown or [count(len(facet.models), "model")]
        charts.append(titled(chart, facet.title, captions.sentence([*n_models, *facet.scope]), width=width))
    if ENSEMBLE not in names:
        return in_rows(charts, across)
    key = bars.swatches({name: _COLOURS[box] for box, name in names.items()})
    return [[key], *in_rows(charts, across)]


def _box_names(spreads: Sequence[Spread]) -> dict[str, str]:
    """Of the boxes that are drawn at a horizon."""
    points = pl.concat(spread.points.select("box", "model") for spread in spreads)
    ensembles = points.filter(box=ENSEMBLE)["model"]
    if ensembles.is_empty():
        return {MODELS: "Models"}
    if len(ensembles) == points.height:
        return {ENSEMBLE: ensembles[0]}
    return {MODELS: "Other models", ENSEMBLE: ensembles[0]}


def _boxes(points: pl.DataFrame, keys: Sequence[str]) -> pl.DataFrame:
    """A row for each box. The points have its `name` and `colour`."""
    of_box = pl.col("name", "colour", *STATISTICS).first()
    cells = points.group_by(keys, maintain_order=True).agg(of_box, n_skills=pl.len())
    return cells.with_columns(tips(cells, _describe_box))


def _describe_box(row: dict[str, Any]) -> list[str]:
    quartiles = f"Quartiles: {labels.ratio(row['lower_quartile'])} to {labels.ratio(row['upper_quartile'])}"
    return [row["name"], f"Median: {labels.ratio(row['median'])}", quartiles, count(row["n_skills"], "skill")]


def _dots(plot: PlotData, spread: Spread, points: pl.DataFrame, keys: Sequence[str]) -> pl.DataFrame:
    def describe(row: dict[str, Any]) -> list[str]:
        where = name_values({spread.over: row[spread.over]}, plot.locations)
        return [row["model"], where, f"Skill: {labels.ratio(row[spread.skill])}", count(row["n"], "forecast")]

    return points.select(*keys, "colour", tips(points, describe), value=spread.skill)
