"""Scores or forecasts cut into facets, each with its title and its models in order."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import polars as pl

from hubeval.compare.tournament import Tournament
from hubeval.errors import DataError
from hubeval.options.where import parse_condition
from hubeval.plots import captions
from hubeval.plots.charts.palette import Look
from hubeval.plots.curves import name_values
from hubeval.plots.eval_sets import within
from hubeval.plots.lineups import Lineup
from hubeval.plots.plot_data import PlotData
from hubeval.plots.standings import in_order, rankable
from hubeval.schema.eval_sets import EVERYTHING
from hubeval.scoring.registry import is_metric, metric_names
from hubeval.scoring.settings import WEIGHTED
from hubeval.wording.findings import plots as findings
from hubeval.wording.labels import scale_label

MOST_FACETS = 12


@dataclass(frozen=True)
class Facet:
    # The values of the facet columns, and the name of the evaluation set.
    labels: dict[str, Any]
    eval_set: str
    title: str
    # What its forecasts are.
    scope: Sequence[str]
    # Of all its models.
    rows: pl.DataFrame
    leaderboard: Lineup
    # Those that it draws, in order; and their looks, by their `names`.
    models: Sequence[str] = ()
    looks: Mapping[str, Look] = field(default_factory=dict)

    @cached_property
    def shown(self) -> pl.DataFrame:
        return self.rows.filter(pl.col("model").is_in(self.models))

    @property
    def names(self) -> dict[str, str]:
        """As the picture writes them."""
        return {model: model + "*" * self.leaderboard.is_provisional(model) for model in self.models}

    @property
    def tournament(self) -> Tournament:
        if not self.leaderboard.tournament:
            raise DataError(f"{self.title}: no model can be ranked. See `plot availability`.")
        return self.leaderboard.tournament

    @property
    def models_shown(self) -> list[str]:
        """Such as "6 of 17 models". Empty if all are drawn."""
        n_models = self.rows["model"].n_unique()
        return [f"{len(self.models)} of {n_models} models"] if len(self.models) < n_models else []

    @property
    def heading(self) -> tuple[str, str]:
        """The title and the subtitle."""
        return self.title, captions.sentence([*self.models_shown, *self.scope])

    def named(self, table: pl.DataFrame) -> pl.DataFrame:
        return table.with_columns(pl.col("model").replace(self.names))

    def labelled(self, table: pl.DataFrame) -> pl.DataFrame:
        """The table after the facet's columns, and before the name of its evaluation set."""
        labels = (self.rows[name].new_from_index(0, table.height) for name in self.labels if name not in table.columns)
        return pl.DataFrame([*labels, *table]).with_columns(eval_set=pl.lit(self.eval_set or None, pl.String))


def cut_into_facets(plot: PlotData, rows: pl.DataFrame, columns: Sequence[str], most: int) -> list[Facet]:
    """One for each combination of the columns. Of too many, those with the most forecasts, evenly over targets."""
    sizes = rows.group_by(columns).len().sort(columns, nulls_last=True).with_row_index("_place")
    turn = pl.col("len").rank("ordinal", descending=True).over("target_type")
    fullest = sizes.sort(turn, "len", "_place", descending=[False, True, False])
    shown = fullest.head(plot.options.panels or most).sort("_place")
    if shown.height < sizes.height:
        plot.say(findings.facets_limited(shown.height, sizes.height))
    return [_facet(plot, labels, rows.filter(having(labels))) for labels in shown.select(columns).iter_rows(named=True)]


def having(values: Mapping[str, Any]) -> pl.Expr:
    """Whether a row has these values in these columns. A null equals a null."""
    return pl.all_horizontal(True, *(pl.col(name).eq_missing(value) for name, value in values.items()))


def by_number_of_rows(rows: pl.DataFrame) -> list[str]:
    """The models, from the one with the most rows."""
    return rows["model"].value_counts().sort("count", "model", descending=[True, False])["model"].to_list()


def _facet(plot: PlotData, labels: dict[str, Any], rows: pl.DataFrame) -> Facet:
    target = labels["target_type"]
    eval_set = plot.sets.get(target, EVERYTHING)
    conditions = (
        each for each in map(parse_condition, eval_set.where) if each.column not in ("forecast_date", "season")
    )
    scope = [*captions.rounds(rows), *captions.in_words(conditions, plot.locations)]
    scale = rows["scale"][0] if "scale" in rows.columns else "natural"
    title = facet_title(plot, labels | ({} if scale == "natural" else {"scale": scale}))
    lineup = _lineup(plot, target, rows if "scale" in rows.columns else _scores_of(plot, labels))
    by_size = rows["model"].value_counts().sort("count", "model", descending=[True, False])["model"]
    models = in_order(list(dict.fromkeys([*lineup.order, *by_size])), rows)
    return Facet(labels, eval_set.name, title, scope, rows, lineup, models)


def facet_title(plot: PlotData, labels: Mapping[str, Any], with_units: bool = True) -> str:
    others, about = dict(labels), plot.store.about
    target, scale = others.pop("target_type"), others.get("scale", "natural")
    if scale != "natural":
        others["scale"] = scale_label(scale, plot.rules.offsets.get(target, plot.store.log_offset))
    name_of = captions.target_title if with_units and scale == "natural" else captions.target_name
    name = name_of(about, target)
    return ", ".join(filter(None, [name, name_values(others, plot.locations)]))


def _scores_of(plot: PlotData, labels: Mapping[str, Any]) -> pl.DataFrame:
    """Those that rank a facet of forecasts."""
    if not plot.ranked_by:
        return pl.DataFrame()
    rows, have = plot.ranked_by.rows, plot.ranked_by.rows.collect_schema()
    own = (pl.col(name).eq_missing(value) for name, value in labels.items() if name in have)
    columns = [name for name in have if is_metric(name) or name in ("model", "output_type", *plot.selection.unit)]
    return rows.filter(*own, within(plot.selection, plot.sets, otherwise=False)).select(columns).collect()


def _lineup(plot: PlotData, target: str, scores: pl.DataFrame) -> Lineup:
    """By the metric that was asked for, if it can rank; else by the main one."""
    baseline = plot.terms[target].baseline if target in plot.terms else plot.rules.baseline
    if scores.is_empty() or not (metric := ranking_metric(plot, scores)):
        return Lineup(baseline, plot.rules.ensemble)
    everyone = Tournament.of(scores.drop_nulls(metric), plot.selection.unit, metric, plot.selection.derived_models)
    lined_up = Lineup.of if plot.options.follows_leaderboard else Lineup.of_all
    return lined_up(everyone, baseline, plot.rules.ensemble, plot.options.min_coverage)


def ranking_metric(plot: PlotData, scores: pl.DataFrame) -> str | None:
    main = metric_names(scores["output_type"][0])
    weighted = WEIGHTED if plot.options.threshold is not None else ()
    return rankable(scores, [*plot.options.metric[:1], *weighted, *main, *plot.scored().metrics])
