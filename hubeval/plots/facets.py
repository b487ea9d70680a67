"""Scores or forecasts cut into facets, each with its title and its models in order."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import polars as pl

from hubeval.errors import DataError
from hubeval.evaluation.leaderboard import Leaderboard, ModelOrder
from hubeval.evaluation.plan import EvalPlan
from hubeval.evaluation.ranking import rank
from hubeval.options.choices import PLOT_KINDS
from hubeval.plots import captions
from hubeval.plots.charts.palette import Look
from hubeval.plots.curves import name_values
from hubeval.plots.eval_sets import within
from hubeval.plots.plot_data import PlotData
from hubeval.plots.ranked_forecasts import is_fresh
from hubeval.query.comparable import rankable
from hubeval.schema.conditions import parse_condition
from hubeval.schema.eval_sets import EVERYTHING, EvalSet
from hubeval.schema.peaks import is_peak
from hubeval.scoring.registry import metric_names
from hubeval.scoring.settings import WEIGHTED
from hubeval.wording.findings import plots as findings
from hubeval.wording.labels import reading_order, scale_label

MOST_FACETS = 12
_NO_ORDER = ModelOrder(models=[], by_skill=[], provisional=(), shares={}, min_share=0)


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
    plan: EvalPlan
    # None, with an empty order, if it has no score to rank by.
    leaderboard: Leaderboard | None
    order: ModelOrder
    # Those that it draws, in order; and their looks, by their `names`.
    models: Sequence[str] = ()
    looks: Mapping[str, Look] = field(default_factory=dict)
    # What the forecasts of its leaderboard are, if its own have too few scores to rank by.
    ranked_on: Sequence[str] = ()

    @cached_property
    def shown(self) -> pl.DataFrame:
        return self.rows.filter(pl.col("model").is_in(self.models))

    @property
    def target(self) -> str:
        return self.labels["target_type"]

    @property
    def ranked(self) -> Leaderboard:
        """Its leaderboard, for a picture that cannot do without."""
        if not self.leaderboard or not self.leaderboard.is_ranked:
            raise DataError(f"{self.title}: no model can be ranked. See `plot availability`.")
        return self.leaderboard

    def is_provisional(self, model: str) -> bool:
        """A model with no scores is marked so too, where others have some."""
        return model in self.order.provisional or (bool(self.order.models) and model not in self.order.shares)

    @property
    def names(self) -> dict[str, str]:
        """As the picture writes them."""
        return {model: f"{model}*" if self.is_provisional(model) else model for model in self.models}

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
    sizes = rows.group_by(columns).len()
    peaks = [target for target in sizes["target_type"].unique() if is_peak(plot.store.about, target)]
    order = [pl.col("target_type").is_in(peaks), *(_places(sizes[column]) for column in columns)]
    sizes = sizes.sort(order, nulls_last=True).with_row_index("_place")
    turn = pl.col("len").rank("ordinal", descending=True).over("target_type")
    fullest = sizes.sort(turn, "len", "_place", descending=[False, True, False])
    shown = fullest.head(plot.options.panels or most).sort("_place")
    if shown.height < sizes.height:
        plot.say(findings.facets_limited(shown.height, sizes.height))
    return [_facet(plot, labels, rows.filter(having(labels))) for labels in shown.select(columns).iter_rows(named=True)]


def _places(values: pl.Series) -> pl.Expr:
    """What to sort them by."""
    if values.dtype != pl.String:
        return pl.col(values.name)
    return pl.col(values.name).cast(pl.Enum(sorted(values.drop_nulls().unique().sort(), key=reading_order)))


def having(values: Mapping[str, Any]) -> pl.Expr:
    """Whether a row has these values in these columns. A null equals a null."""
    return pl.all_horizontal(True, *(pl.col(name).eq_missing(value) for name, value in values.items()))


def in_order(first: Sequence[str], rows: pl.DataFrame) -> list[str]:
    """The models of these rows: those among `first` in that order, then the others from the one with the most rows."""
    by_size = rows["model"].value_counts().sort("count", "model", descending=[True, False])["model"].to_list()
    return [model for model in dict.fromkeys([*first, *by_size]) if model in by_size]


def _facet(plot: PlotData, labels: dict[str, Any], rows: pl.DataFrame) -> Facet:
    target = labels["target_type"]
    eval_set = plot.sets.get(target, EVERYTHING)
    has_scores = "scale" in rows.columns
    scale = rows["scale"][0] if has_scores else "natural"
    title = facet_title(plot, labels if scale == "natural" else labels | {"scale": scale})
    plan = plot.plan(target)
    fresh = PLOT_KINDS[plot.options.kind].before_truth and is_fresh(rows)
    ranked_labels = {"target_type": target} if fresh else labels
    leaderboard = _rank(plot, rows if has_scores else _scores_of(plot, ranked_labels), plan, scale)
    order = leaderboard.order() if leaderboard else _NO_ORDER
    scope = _scope(plot, rows, eval_set)
    # A baseline that is there only to scale by is in the leaderboard, and not in the picture.
    rows = plot.selection.listed(rows.lazy()).collect()
    facet = Facet(labels, eval_set.name, title, scope, rows, plan, leaderboard, order, in_order(order.models, rows))
    if leaderboard and (fresh or plot.ranks_other_forecasts) and _has_other_tasks(plot, leaderboard, rows):
        return replace(facet, ranked_on=_scope(plot, leaderboard.rows, eval_set) or ["all forecasts"])
    return facet


def _has_other_tasks(plot: PlotData, leaderboard: Leaderboard, rows: pl.DataFrame) -> bool:
    """A composition's members are scored together, so they tell no tasks apart."""
    members = plot.store.about.target(leaderboard.plan.target).members
    unit = [name for name in plot.selection.unit if name not in members]
    return not leaderboard.rows.join(rows, on=unit, how="anti", nulls_equal=True).is_empty()


def _scope(plot: PlotData, rows: pl.DataFrame, eval_set: EvalSet) -> list[str]:
    """The span of the rounds stands for any conditions on dates."""
    conditions = [parse_condition(text) for text in eval_set.where]
    conditions = [condition for condition in conditions if condition.column not in ("forecast_date", "season")]
    return [*captions.rounds(rows), *captions.in_words(conditions, plot.locations)]


def facet_title(plot: PlotData, labels: Mapping[str, Any], with_units: bool = True) -> str:
    others = dict(labels)
    target = others.pop("target_type")
    scale = others.get("scale", "natural")
    if scale != "natural":
        others["scale"] = scale_label(scale, plot.plan(target).offset)
    name_of = captions.target_title if with_units and scale == "natural" else captions.target_name
    return ", ".join(filter(None, [name_of(plot.store.about, target), name_values(others, plot.locations)]))


def _scores_of(plot: PlotData, labels: Mapping[str, Any]) -> pl.DataFrame:
    """Those that rank a facet of forecasts."""
    if not plot.ranked_by:
        return pl.DataFrame()
    columns = plot.ranking_columns()
    in_facet = having({name: value for name, value in labels.items() if name in columns})
    in_set = within(plot.evaluation, plot.sets, otherwise=False)
    return plot.ranked_by.rows.filter(in_facet, in_set).select(columns).collect()


def _rank(plot: PlotData, scores: pl.DataFrame, plan: EvalPlan, scale: str) -> Leaderboard | None:
    """By the metric that was asked for, if it can rank; else by the main one. The scores are those of the set."""
    if scores.is_empty():
        return None
    weighted = WEIGHTED if plot.options.threshold is not None else ()
    usual = metric_names(scores["output_type"][0])
    metric = rankable(scores, [*plot.options.metric[:1], *weighted, *usual, *plot.scored().metrics])
    return rank(scores, replace(plan, metric=metric), scale=scale) if metric else None
