"""What every kind of plot starts from: the scores or forecasts of an evaluation set, and the caption so far."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import polars as pl

from hubeval.errors import UsageError
from hubeval.notices import say
from hubeval.options.drawing import PlotOptions
from hubeval.plots import captions
from hubeval.plots.charts.figure import Chart
from hubeval.plots.charts.layout import PADDING, PAGE_WIDTH
from hubeval.plots.eval_sets import MAIN, lifted, sets_to_draw, within
from hubeval.plots.rules import PlotRules, TargetTerms
from hubeval.query.converted import converted_forecasts
from hubeval.query.location_names import display_names
from hubeval.query.on_request import threshold_finding
from hubeval.query.scores import Scored, select_scores
from hubeval.query.selection import Selection
from hubeval.query.sets import select
from hubeval.schema.columns import DESCRIPTIVE, LISTS, UNIT
from hubeval.schema.eval_sets import EVERYTHING, EvalSet
from hubeval.schema.findings import Finding
from hubeval.scoring.metric import SHARES
from hubeval.scoring.registry import is_metric, metric_names
from hubeval.store.store import Store
from hubeval.wording.findings import plots as findings


@dataclass(frozen=True)
class Drawing:
    title: str
    rows: Sequence[Sequence[Chart]]
    # The numbers that were drawn.
    tables: Sequence[pl.DataFrame]
    # How to read it.
    guide: str = ""


def plot_selection(store: Store, options: PlotOptions) -> Selection:
    by = dict.fromkeys(["target_type", *options.facet, *([options.by] if options.by else [])])
    return select(store, options, by=list(by))


class PlotData:
    def __init__(self, selection: Selection, options: PlotOptions, rules: PlotRules) -> None:
        self.store, self.selection, self.options, self.rules = selection.store, selection, options, rules
        self.width = (options.width or PAGE_WIDTH) - 2 * PADDING
        self.facet_columns = list(dict.fromkeys(["target_type", *options.facet]))
        self.selection.require_columns(self.facet_columns, "--facet", also=["scale"])
        # These are known once there are scores or forecasts. Models are ranked by `ranked_by`, within `sets`.
        self.ranked_by: Scored | None = None
        self.terms: dict[str, TargetTerms] = {}
        self.sets: dict[str, EvalSet] = {}
        self._forecasts = pl.LazyFrame()
        self._source = ""
        self._findings: list[Finding] = []
        self._left_out: list[Finding] = []

    def say(self, finding: Finding) -> None:
        """In the caption, and on the terminal."""
        if finding not in self._findings:
            self._findings.append(finding)
            say(finding)

    def leave_out(self, finding: Finding) -> None:
        """As `say`, for a count of what is not drawn. The caption ends with those."""
        self._left_out.append(finding)
        say(finding)

    def caption(self, guide: str) -> str:
        sentences = [guide, *(finding.sentence for finding in self._findings), self._source]
        sentences += [finding.sentence for finding in self._left_out]
        return " ".join(filter(None, sentences))

    @cached_property
    def locations(self) -> dict[str, str]:
        return display_names(self.store)

    def scored(self, metrics: Sequence[str] = ()) -> Scored:
        if self.ranked_by is None:
            self.ranked_by = self._score(self.options, self.options.metric or metrics)
        return self.ranked_by

    def scores(self, needed: Sequence[str], also: Sequence[str] = ()) -> pl.DataFrame:
        """Every score of the forecasts that have any of the `needed` ones."""
        scored = self.scored()
        have = scored.rows.collect_schema()
        self.facet_columns = list(dict.fromkeys([*self.facet_columns, *scored.strata]))
        inside = replace(scored, rows=self._inside(scored.rows, self.sets, len(scored.scales)))
        keys = ["model", "output_type", "scale", *self.facet_columns, *self.selection.unit, *also]
        rows = inside.collect([*(name for name in keys if name in have), *filter(is_metric, have)], needed)
        self._describe(rows)
        if threshold := threshold_finding(self.store, self.options, needed):
            self.say(threshold)
        if set(rows["target_type"].unique()) & set(self.rules.composed) and scored.metrics[0] not in metric_names(
            SHARES
        ):
            self.say(findings.single_shares_drawn())
        lost = inside.rows.select(pl.len()).collect().item() - rows.height
        if lost:
            self.leave_out(findings.unscored_forecasts_not_drawn(lost, needed[0]))
        return rows

    def forecasts(self, metrics: Sequence[str] = (), unrestricted: Collection[str] = ()) -> pl.DataFrame:
        """The chosen forecasts, of one output type: the main one that has these metrics. See also `with_values`.

        A main evaluation set does not restrict the columns in `unrestricted`.
        """
        options, selection = self.options, self.selection
        if options.scale or "scale" in self.facet_columns:
            raise UsageError(f"plot {options.kind} is made from forecasts, not scores, so it takes no scale.")
        selection = selection if options.as_ else selection.main_type(metrics)
        if not options.as_ and len(selection.output_types) > 1:
            raise UsageError(f"plot {options.kind} draws one output type. Choose it with --where output_type=NAME.")
        lazy = converted_forecasts(selection, options.as_).lazy() if options.as_ else selection.forecasts()
        if lazy.head(1).collect().is_empty():
            raise selection.empty()
        kind = options.as_ or selection.output_types[0]
        if any(part.scoreable for part in selection.parts):
            together = self._composition_metric()
            where = options.where if options.as_ or together else (*options.where, f"output_type={kind}")
            self.ranked_by = self._score(replace(options, where=where), together or metric_names(kind)[:1])
        elif options.eval_set not in (None, MAIN, EVERYTHING.name):
            raise selection.nothing_scored()
        sets = {
            target: lifted(each, unrestricted if options.eval_set in (None, MAIN) else ())
            for target, each in self.sets.items()
        }
        self._forecasts = self._inside(lazy, sets)
        unused = {*LISTS, *DESCRIPTIVE, "truth_source"} - {*self.facet_columns, *self.selection.unit}
        rows = self._forecasts.drop(unused, strict=False).collect()
        self._describe(rows)
        return rows

    def with_values(self, rows: pl.DataFrame) -> pl.LazyFrame:
        """Some of the rows of `forecasts`, with their levels and values. Those are large, and few are drawn."""
        keys = ["model", *self.selection.unit]
        own = self._forecasts.filter(pl.col("model").is_in(rows["model"].unique().implode()))
        return own.join(rows.lazy().select(keys), on=keys, how="semi", nulls_equal=True)

    def _composition_metric(self) -> list[str]:
        """The score of shares that are ranked together, if all are."""
        targets = {part.target_type for part in self.selection.parts}
        members = {column for name in targets for column in self.store.about.target(name).members}
        together = targets <= set(self.rules.composed) and not {"output_type", *members} & set(self.facet_columns)
        return metric_names(SHARES)[:1] if together else []

    def _score(self, options: PlotOptions, metrics: Sequence[str]) -> Scored:
        """This also settles each target's baseline and evaluation set."""
        scored = select_scores(self.store, options, self.selection.by, metrics, offsets=self.rules.offsets or None)
        shares = scored.metrics[0] in metric_names(SHARES)
        kinds = scored.rows.group_by("target_type").agg(pl.col("output_type").unique()).sort("target_type").collect()
        for target, own in kinds.rows():
            together = shares and target in self.rules.composed
            kind = SHARES if together else next(kind for kind in scored.output_types if kind in own)
            self.terms[target] = self.rules.terms(scored, target, kind) or TargetTerms((), self.rules.baseline)
        split_by = [*self.facet_columns, *([options.by] if options.by and options.by not in UNIT else [])]
        split_by += ["forecast_date"] * bool(options.dates) + ["horizon"] * (options.horizon is not None)
        asked = options.eval_set if options.follows_leaderboard else EVERYTHING.name
        self.sets = sets_to_draw(self.terms, asked, split_by)
        if not options.follows_leaderboard and any(each.where for own in self.terms.values() for each in own.sets[:1]):
            self.say(findings.all_forecasts_drawn())
        return scored

    def _inside(self, rows: pl.LazyFrame, sets: dict[str, EvalSet], scales: int = 1) -> pl.LazyFrame:
        inside = within(self.selection, sets, otherwise=self.options.eval_set in (None, MAIN, EVERYTHING.name))
        outside = rows.filter(inside.ne_missing(True)).select(pl.len()).collect().item() // scales
        if outside:
            self.leave_out(findings.forecasts_outside_drawn_set(outside))
        if lacking := sorted(self.terms.keys() - sets.keys()):
            say(findings.targets_outside_drawn_set(lacking, self.options.eval_set or MAIN))
        return rows.filter(inside)

    def _describe(self, rows: pl.DataFrame) -> None:
        kinds, parts = rows["output_type"].unique().sort().to_list(), self.selection.parts
        having = {model for part in parts if part.output_type in kinds for model in part.models}
        absent = {model for part in parts for model in part.models} - having
        if absent and not self.options.as_ and not any(each.column == "model" for each in self.selection.conditions):
            self.leave_out(findings.other_output_types_not_drawn(sorted(absent), kinds))
        source = captions.source(kinds, self.store.about.title)
        self._source = captions.sentence([source, *captions.choices(self.options, self.locations)])
