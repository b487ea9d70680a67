"""What every kind of plot starts from: the chosen scores or forecasts, cut into panels, and the notes so far."""

import shlex
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import polars as pl

from hubeval.compare.tournament import Tournament
from hubeval.errors import UsageError, suggest
from hubeval.notices import count, note
from hubeval.options.drawing import PlotOptions
from hubeval.options.shared import SelectOptions
from hubeval.plots import words
from hubeval.plots.charts.figure import Chart
from hubeval.plots.charts.palette import Look
from hubeval.plots.curves import location_names, name_values
from hubeval.plots.option_notes import flags, given_of
from hubeval.plots.standings import BROAD, by_skill, featured, in_order, model_looks, rankable, recalibrated
from hubeval.query.baseline import choose_baseline
from hubeval.query.scores import Scored, converted_forecasts, select_scores
from hubeval.query.sets import select
from hubeval.scoring.registry import is_metric, metric_names
from hubeval.store.store import Store

MOST_PANELS = 12


@dataclass(frozen=True)
class Panel:
    # The values of the facets.
    labels: dict[str, Any]
    title: str
    rows: pl.DataFrame
    # Its models, best first.
    order: list[str]

    def labelled(self, table: pl.DataFrame) -> pl.DataFrame:
        own = (self.rows[name].new_from_index(0, table.height) for name in self.labels if name not in table.columns)
        return pl.DataFrame([*own, *table])


@dataclass(frozen=True)
class Drawing:
    title: str
    rows: Sequence[Sequence[Chart]]
    # The numbers that were drawn.
    tables: Sequence[pl.DataFrame]


class PlotData:
    def __init__(self, store: Store, options: PlotOptions) -> None:
        self.store, self.options = store, options
        self.facets = list(dict.fromkeys(["target_type", *options.facet]))
        self.notes: list[str] = []
        self.locations: dict[str, str] = {}
        self._scored: Scored | None = None
        self.selection = select(store, options, by=[*self.facets, *([options.by] if options.by else [])])
        self.selection.require_columns(self.facets, "--facet", also=["scale"])
        if options.baseline not in (None, "auto", "none", *self.looks):
            raise UsageError(
                f"--baseline {options.baseline}: there is no such model. {suggest(str(options.baseline), self.looks)}"
            )

    def say(self, text: str) -> None:
        """On the picture, and on standard error."""
        if text not in self.notes:
            self.notes.append(text)
            note(text)

    @cached_property
    def looks(self) -> dict[str, Look]:
        return model_looks(self.store)

    def baseline(self, rows: pl.DataFrame) -> str | None:
        """For plots whose numbers depend on it."""
        return choose_baseline(self.store, self.options.baseline, rows["model"].unique().sort().to_list())

    def scored(self, metrics: Sequence[str] = ()) -> Scored:
        if self._scored is None:
            self._scored = select_scores(self.store, self.options, self.selection.by, self.options.metric or metrics)
        return self._scored

    def scores(self, needed: Sequence[str], also: Sequence[str] = ()) -> pl.DataFrame:
        """Every score of the forecasts that have any of the `needed` ones."""
        scored = self.scored()
        have = scored.rows.collect_schema()
        self.facets = list(dict.fromkeys([*self.facets, *scored.strata]))
        keys = ["model", "output_type", *self.facets, *self.selection.unit, *also, "location_name"]
        rows = scored.collect([*(name for name in keys if name in have), *filter(is_metric, have)], needed)
        offset = self.store.log_offset if self.options.offset is None else self.options.offset
        scales = " and ".join(words.scale_label(scale, offset) for scale in scored.scales)
        self._describe(rows, f", scored on the {scales} scale{'s' * (len(scored.scales) > 1)}")
        if lost := scored.rows.select(pl.len()).collect().item() - rows.height:
            self.notes.append(f"Left out: {count(lost, 'forecast')} with no {words.phrase(needed[0])}.")
        return rows

    def forecasts(self, metrics: Sequence[str] = (), keep: pl.Expr | None = None, what: str = "") -> pl.DataFrame:
        """The chosen forecasts, of one output type: the main one that has these metrics."""
        options, selection = self.options, self.selection
        if options.scale or "scale" in self.facets:
            raise UsageError(f"plot {options.kind} is made from forecasts, not scores, so it takes no scale.")
        selection = selection if options.as_ else selection.main_type(metrics)
        if not options.as_ and len(selection.output_types) > 1:
            raise UsageError(f"plot {options.kind} draws one output type. Choose it with --where output_type=NAME.")
        lazy = selection.forecasts()
        if options.as_:
            lazy = converted_forecasts(selection, options.as_).lazy()
        rows = lazy.filter(True if keep is None else keep).collect()
        if rows.height:
            self._describe(rows, what)
        elif lazy.head(1).collect().is_empty():
            raise selection.empty()
        return rows

    def _describe(self, rows: pl.DataFrame, what: str) -> None:
        self.locations = location_names(rows)
        chosen = shlex.join(flags(given_of(self.options, SelectOptions)))
        kinds = " and ".join(rows["output_type"].unique().sort())
        text = f"{kinds.capitalize()} forecasts{what}." + f" Chosen with {chosen}." * bool(chosen)
        self.notes.insert(0, text)

    def tournament(self, rows: pl.DataFrame, metric: str) -> Tournament:
        unit = [*self.selection.unit, *(["output_type"] if "output_type" in self.facets else [])]
        return Tournament.of(rows.drop_nulls(metric), unit, metric, self.selection.derived_models)

    def skill_order(self, scores: pl.DataFrame) -> list[str]:
        """By the metric that was asked for, if it can rank; else by the main one."""
        kind = scores["output_type"][0] if scores.height else "quantile"
        metric = rankable(scores, [*self.options.metric[:1], *metric_names(kind), *self.scored().metrics])
        return by_skill(self.tournament(scores, metric)) if metric else []

    def order_of(self, forecasts: pl.DataFrame) -> list[str]:
        """The models of some forecasts of one target, by their skill on these."""
        kind, unit = forecasts["output_type"][0], self.selection.unit
        if not any(part.scoreable for part in self.selection.parts_of([kind]) or self.selection.parts):
            return []
        if self._scored is None:
            where = (*self.options.where, *([] if self.options.as_ else [f"output_type={kind}"]))
            self._scored = select_scores(
                self.store, replace(self.options, where=where), self.facets, metric_names(kind)[:1]
            )
        rows = self._scored.rows.filter(target_type=forecasts["target_type"][0])
        rows = rows.select(*dict.fromkeys(["model", "output_type", *unit]), *metric_names(kind))
        return self.skill_order(
            rows.collect().join(forecasts.select(unit).unique(), on=unit, how="semi", nulls_equal=True)
        )

    def panels(
        self, rows: pl.DataFrame, order: Callable[[pl.DataFrame], list[str]], most: int = MOST_PANELS
    ) -> list[Panel]:
        """One for each combination of the facets. Of too many, those with the most forecasts, evenly over targets."""
        facets = [name for name in self.facets if name != "model" or self.options.kind == "correlations"]
        sizes = rows.group_by(facets).len().sort(facets, nulls_last=True).with_row_index("_place")
        turn = pl.col("len").rank("ordinal", descending=True).over("target_type")
        fullest = sizes.sort(turn, "len", "_place", descending=[False, True, False])
        kept = fullest.head(self.options.panels or most).sort("_place")
        if kept.height < sizes.height:
            self.say(f"Showing the {kept.height} of {sizes.height:,} panels with the most forecasts. See --panels.")
        pieces = rows.partition_by(facets, as_dict=True)
        return [
            Panel(labels, name_values(labels, self.locations), own, in_order(order(own), own))
            for labels in kept.select(facets).iter_rows(named=True)
            for own in [pieces[tuple(labels.values())]]
        ]

    def pick(self, order: Sequence[str], rows: pl.DataFrame, most: int, share: float = BROAD) -> tuple[list[str], str]:
        """The models to draw, and what to say if that is not all. Models named with --where are all drawn."""
        everyone = in_order(order, rows)
        most = self.options.top or (len(everyone) if self.options.named("model") else most)
        if len(everyone) <= most:
            return everyone, ""
        grey = next((model for model, look in self.looks.items() if look.is_baseline), None)
        baseline = self.options.baseline if self.options.baseline in self.looks else grey
        copies = recalibrated(self.store)
        models = featured(order, rows, most, baseline, copies, share)
        also = ", counting the baseline" * (baseline in models and most > 2)
        also += "; recalibrated models are picked last" * (0 < len(copies.keys() & everyone) < len(everyone))
        self.say(f"Showing the best {len(models)} of the models that forecast regularly{also}. --top N shows more.")
        return models, f"{len(models)} of {len(everyone)} models."


def tips(table: pl.DataFrame, describe: Callable[[dict[str, Any]], Sequence[str]]) -> pl.Series:
    """For each row, the lines that interactive HTML shows under the pointer."""
    return pl.Series("tip", ["\n".join(describe(row)) for row in table.iter_rows(named=True)], pl.String)


def texts(values: pl.Series, write: Callable[[Any], str], name: str = "text") -> pl.Series:
    return pl.Series(name, [write(value) for value in values], pl.String)
