"""`plot ranking` and `plot standardised-rank`."""

from typing import Any

import numpy as np
import polars as pl

from hubeval.compare.pairwise import skill_names
from hubeval.compare.rank_quarters import QUARTERS, quarter_shares
from hubeval.compare.standardised_rank import mean_standardised_rank, standardised_ranks
from hubeval.errors import DataError
from hubeval.notices import count, note
from hubeval.plots import comparisons
from hubeval.plots.captions import BY_SKILL
from hubeval.plots.charts import bars
from hubeval.plots.charts.figure import in_rows, titled
from hubeval.plots.charts.palette import DIVERGING
from hubeval.plots.charts.scales import Axis, metric_axis
from hubeval.plots.facet_models import model_facets, model_rows
from hubeval.plots.facets import Facet
from hubeval.plots.plot_data import Drawing, PlotData
from hubeval.plots.tooltips import texts, tips
from hubeval.query.tournaments import require_ratios
from hubeval.scoring.registry import best_value
from hubeval.wording import labels
from hubeval.wording.findings import plots as findings

_QUARTER_COLOURS = dict(zip(QUARTERS, (*DIVERGING[:2], *DIVERGING[3:]), strict=True))
_QUARTER_NAMES = dict(
    zip(QUARTERS, ("0.75 to 1 (best)", "0.5 to 0.75", "0.25 to 0.5", "0 to 0.25 (worst)"), strict=True)
)


def compared(plot: PlotData, models: int | None = None) -> tuple[str, list[Facet]]:
    """The metric, and the panels of a plot that compares models by it."""
    metric = plot.scored().metrics[0]
    rows = plot.scores([metric], ["n_levels"])
    require_ratios(rows[metric])
    found = model_facets(plot, rows, models)
    if all(len(facet.leaderboard.order) < 2 for facet in found):
        raise DataError(f"plot {plot.options.kind} compares models, and no facet has more than one. See `plot scores`.")
    if best_value(metric) == "higher":
        plot.say(findings.drawn_ratios_inverted(metric))
    if metric == "wis" and any(facet.shown["n_levels"].n_unique() > 1 for facet in found):
        plot.say(findings.drawn_levels_differ())
    return metric, found


def plot_ranking(plot: PlotData) -> Drawing:
    (metric, found), level = compared(plot), f"{100 * plot.options.ci:g}%"
    ranked = [_ranking(plot, facet, metric) for facet in found]
    ends = pl.concat(cells[name] for _, cells, _ in ranked for name in ("value", "lower", "upper"))
    headings = {"text": f"Skill ({level} interval)", "share": "Share"}
    charts = []
    for facet, (_, cells, label) in zip(found, ranked, strict=True):
        x = metric_axis(skill_names(metric)[0], ends, label)
        chart = bars.intervals(cells, model_rows(plot, facet, found), facet.looks, x, headings)
        apart = "Some groups of models share no forecast, and cannot be compared." * (not facet.tournament.connected)
        charts.append(titled(chart, *facet.heading, apart, width=plot.width))
    drawn = pl.concat(cells.select("unknown", "reference") for _, cells, _ in ranked).filter(~pl.col("reference"))
    guide = "Lower is better."
    guide += f" Lines: {level} intervals, from a block bootstrap of the rounds." * (not drawn["unknown"].all())
    guide += " Hollow: too few rounds for an interval." * drawn["unknown"].any()
    guide += " Arrow: beyond the axis." * bool(x.beyond(ends)) + " Share: how many of the forecasts the model made."
    tables = [facet.labelled(table) for facet, (table, _, _) in zip(found, ranked, strict=True)]
    return Drawing(f"Relative skill in {labels.phrase(metric)}", in_rows(charts, 1), tables, guide)


def _ranking(plot: PlotData, facet: Facet, metric: str) -> tuple[pl.DataFrame, pl.DataFrame, str]:
    """The ranking of the facet's models, what is drawn of them, and what the skill is called."""
    tournament, lineup, model = facet.tournament, facet.leaderboard, pl.col("model")
    table = comparisons.ranking(tournament, metric, lineup.baseline, plot.options).filter(model.is_in(facet.models))
    table = table.sort(model.cast(pl.Enum(facet.models)))
    if plot.options.follows_leaderboard:
        ranks = pl.col("rank", "rank_lower", "rank_upper", "in_confidence_set")
        table = table.with_columns(
            pl.when(~model.is_in(list(lineup.provisional))).then(ranks), share=model.replace_strict(lineup.shares)
        )
    for text in comparisons.caveats(tournament, table, metric, lineup.baseline):
        note(f"{facet.title}. {text}")
    skill = comparisons.skill_column(tournament, metric, lineup.baseline)
    scaled = skill == skill_names(metric)[1]
    cells = table.select("model", "share", "n", value=skill, lower=f"{skill}_lower", upper=f"{skill}_upper")
    cells = cells.with_columns(reference=model.eq_missing(lineup.baseline) & scaled)
    cells = cells.with_columns(
        tips(cells, lambda row: [_skill_text(row)]).alias("text"),
        tips(cells, lambda row: [row["model"], f"Skill: {_skill_text(row)}", count(row["n"], "forecast")]),
        texts(cells["share"], labels.percent, "share"),
        unknown=pl.col("lower").is_null() & ~pl.col("reference"),
    )
    return table, facet.named(cells), f"Skill against {lineup.baseline}" if scaled else "Relative skill"


def _skill_text(row: dict[str, Any]) -> str:
    span = "no interval" if row["lower"] is None else f"{labels.ratio(row['lower'])} to {labels.ratio(row['upper'])}"
    return (
        "none" if row["value"] is None else f"{labels.ratio(row['value'])} ({'baseline' if row['reference'] else span})"
    )


def plot_standardised_rank(plot: PlotData) -> Drawing:
    metric, found = compared(plot)
    charts, tables = [bars.swatches({_QUARTER_NAMES[name]: colour for name, colour in _QUARTER_COLOURS.items()})], []
    for facet in found:
        tournament = facet.tournament
        ranks = standardised_ranks(tournament)
        table = pl.DataFrame(
            {"model": tournament.models, "n": (~np.isnan(ranks)).sum(axis=1)}
            | {"standardised_rank": mean_standardised_rank(tournament)}
            | dict(zip(QUARTERS, quarter_shares(ranks).T, strict=True)),
            nan_to_null=True,
        ).filter(pl.col("model").is_in(facet.models))
        text = texts(table["standardised_rank"], lambda rank: "none" if rank is None else f"{rank:.2f}")
        cells = facet.named(table.with_columns(text, tips(table, _describe_quarters)))
        x = Axis(0, 1, "Share of the model's forecasts", as_percent=True, ideal=0.5)
        chart = bars.parts(cells, model_rows(plot, facet, found), _QUARTER_COLOURS, x, "Mean")
        alone = facet.shown.height - int(table["n"].sum())
        lost = f"Left out: {count(alone, 'forecast')} with no rival." * bool(alone)
        charts.append(titled(chart, *facet.heading, lost, width=plot.width))
        tables.append(facet.labelled(table))
    guide = f"A forecast's standardised rank is the share of the other regular models that it beat. {BY_SKILL}"
    return Drawing(f"Standardised ranks in {labels.phrase(metric)}", in_rows(charts, 1), tables, guide)


def _describe_quarters(row: dict[str, Any]) -> list[str]:
    shares = (f"{text}: {labels.percent(row[name])}" for name, text in _QUARTER_NAMES.items())
    return [row["model"], *shares, count(row["n"], "forecast")]
