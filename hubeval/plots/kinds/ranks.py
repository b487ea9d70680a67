"""`plot ranking` and `plot standardised-rank`."""

from typing import Any

import numpy as np
import polars as pl

from hubeval.compare.pairwise import skill_names
from hubeval.compare.standardised_rank import QUARTERS, mean_standardised_rank, quarter_shares, standardised_ranks
from hubeval.errors import DataError
from hubeval.evaluation import skill_findings
from hubeval.evaluation.groups import shared_findings
from hubeval.evaluation.plan import Preset
from hubeval.notices import count, say
from hubeval.plots.captions import BY_SKILL
from hubeval.plots.charts import bars
from hubeval.plots.charts.figure import in_rows, titled
from hubeval.plots.charts.palette import DIVERGING
from hubeval.plots.charts.scales import Axis, metric_axis
from hubeval.plots.facet_models import model_facets, model_rows
from hubeval.plots.facets import Facet
from hubeval.plots.plot_data import Drawing, PlotData
from hubeval.plots.tooltips import texts, tips
from hubeval.query.comparable import require_ratios
from hubeval.wording import labels
from hubeval.wording.findings import rankings

_QUARTER_COLOURS = dict(zip(QUARTERS, (*DIVERGING[:2], *DIVERGING[3:]), strict=True))
_QUARTER_NAMES = dict(
    zip(QUARTERS, ("0.75 to 1 (best)", "0.5 to 0.75", "0.25 to 0.5", "0 to 0.25 (worst)"), strict=True)
)


def compared(plot: PlotData, most_models: int | None = None, draws_skill: bool = True) -> tuple[str, list[Facet]]:
    """The metric, and the facets of a plot that compares models by it."""
    metric, rows = comparable_rows(plot)
    facets = model_facets(plot, rows, most_models, draws_skill=draws_skill)
    say_limits_of_ratios(plot, facets, metric)
    return metric, facets


def comparable_rows(plot: PlotData) -> tuple[str, pl.DataFrame]:
    """The metric, and the scores of the forecasts that have it."""
    metric = plot.scored().metrics[0]
    rows = plot.scores([metric], ["n_levels"])
    require_ratios(rows[metric])
    return metric, rows


def say_limits_of_ratios(plot: PlotData, facets: list[Facet], metric: str) -> None:
    """It is an error if there are no two models to take a ratio of."""
    if all(len(facet.order.models) < 2 for facet in facets):
        raise DataError(f"plot {plot.options.kind} compares models, and no facet has more than one. See `plot scores`.")
    for finding in skill_findings.about_metric(metric):
        plot.say(finding)
    if metric == "wis":
        _say_if_levels_differ(plot, facets)


def _say_if_levels_differ(plot: PlotData, facets: list[Facet]) -> None:
    mixed = [facet.shown["n_levels"] for facet in facets if facet.shown["n_levels"].n_unique() > 1]
    if mixed:
        n_levels = pl.concat(mixed)
        plot.say(rankings.level_counts_differ(n_levels.unique().sort().to_list(), max(n_levels.mode())))


def plot_ranking(plot: PlotData) -> Drawing:
    metric, facets = compared(plot)
    tables = [_ranking(facet) for facet in facets]
    say(
        *shared_findings({facet.title: facet.ranked for facet in facets}),
        *skill_findings.about_intervals(tables, metric),
    )
    cells_by_facet = [_skill_cells(facet, table) for facet, table in zip(facets, tables, strict=True)]
    ends = pl.concat(cells[name] for cells in cells_by_facet for name in ("value", "lower", "upper"))
    level = labels.level(plot.options.ci)
    headings = {"text": f"Skill ({level} interval)", "share": "Share"}
    charts = []
    for facet, cells in zip(facets, cells_by_facet, strict=True):
        label = f"Skill against {facet.plan.baseline}" if facet.ranked.scaled else "Relative skill"
        x = metric_axis(skill_names(metric)[0], ends, label)
        chart = bars.intervals(cells, model_rows(plot, facet, facets), facet.looks, x, headings)
        apart = [finding.sentence for finding in facet.ranked.findings if finding.code == "groups_not_comparable"]
        charts.append(titled(chart, *facet.heading, *apart, width=plot.width))
    no_interval = pl.concat(cells.filter(~pl.col("reference"))["unknown"] for cells in cells_by_facet)
    guide = ["Lower is better."]
    if not no_interval.all():
        guide.append(f"Lines: {level} intervals, from a block bootstrap of the rounds.")
    if no_interval.any():
        guide.append("Hollow: too few rounds for an interval.")
    if x.beyond(ends):
        guide.append("Arrow: beyond the axis.")
    guide.append("Share: how many of the forecasts the model made.")
    labelled = [facet.labelled(table) for facet, table in zip(facets, tables, strict=True)]
    return Drawing(f"Relative skill in {labels.phrase(metric)}", in_rows(charts, 1), labelled, " ".join(guide))


def _ranking(facet: Facet) -> pl.DataFrame:
    """Of the models that are drawn, in their order."""
    model = pl.col("model")
    table = facet.ranked.ranking.filter(model.is_in(facet.models)).sort(model.cast(pl.Enum(facet.models)))
    if facet.plan.preset is Preset.AS_SELECTED:
        return table
    ranks = pl.col("rank", "rank_lower", "rank_upper", "in_confidence_set")
    return table.with_columns(pl.when(~model.is_in(list(facet.order.provisional))).then(ranks))


def _skill_cells(facet: Facet, table: pl.DataFrame) -> pl.DataFrame:
    skill = facet.ranked.skill_column
    cells = table.select("model", "share", "n", value=skill, lower=f"{skill}_lower", upper=f"{skill}_upper")
    cells = cells.with_columns(reference=pl.col("model").eq_missing(facet.plan.baseline) & facet.ranked.scaled)
    cells = cells.with_columns(
        tips(cells, lambda row: [_skill_text(row)]).alias("text"),
        tips(cells, lambda row: [row["model"], f"Skill: {_skill_text(row)}", count(row["n"], "forecast")]),
        texts(cells["share"], labels.percent, "share"),
        unknown=pl.col("lower").is_null() & ~pl.col("reference"),
    )
    return facet.named(cells)


def _skill_text(row: dict[str, Any]) -> str:
    if row["value"] is None:
        return "none"
    skill = labels.ratio(row["value"])
    if row["reference"]:
        return f"{skill} (baseline)"
    if row["lower"] is None:
        return f"{skill} (no interval)"
    return f"{skill} ({labels.ratio(row['lower'])} to {labels.ratio(row['upper'])})"


def plot_standardised_rank(plot: PlotData) -> Drawing:
    metric, facets = compared(plot)
    x = Axis(0, 1, "Share of the model's forecasts", as_percent=True, ideal=0.5)
    charts = [bars.swatches({_QUARTER_NAMES[name]: colour for name, colour in _QUARTER_COLOURS.items()})]
    tables = []
    for facet in facets:
        table = _rank_quarters(facet)
        text = texts(table["standardised_rank"], lambda rank: "none" if rank is None else f"{rank:.2f}")
        cells = facet.named(table.with_columns(text, tips(table, _describe_quarters)))
        chart = bars.parts(cells, model_rows(plot, facet, facets), _QUARTER_COLOURS, x, "Mean")
        heading = list(facet.heading)
        if n_alone := facet.shown.height - int(table["n"].sum()):
            heading.append(f"Left out: {count(n_alone, 'forecast')} with no rival.")
        charts.append(titled(chart, *heading, width=plot.width))
        tables.append(facet.labelled(table))
    guide = f"A forecast's standardised rank is the share of the other regular models that it beat. {BY_SKILL}"
    return Drawing(f"Standardised ranks in {labels.phrase(metric)}", in_rows(charts, 1), tables, guide)


def _rank_quarters(facet: Facet) -> pl.DataFrame:
    tournament = facet.ranked.tournament
    ranks = standardised_ranks(tournament)
    columns = {
        "model": tournament.models,
        "n": (~np.isnan(ranks)).sum(axis=1),
        "standardised_rank": mean_standardised_rank(tournament),
        **dict(zip(QUARTERS, quarter_shares(ranks).T, strict=True)),
    }
    return pl.DataFrame(columns, nan_to_null=True).filter(pl.col("model").is_in(facet.models))


def _describe_quarters(row: dict[str, Any]) -> list[str]:
    shares = (f"{text}: {labels.percent(row[name])}" for name, text in _QUARTER_NAMES.items())
    return [row["model"], *shares, count(row["n"], "forecast")]
