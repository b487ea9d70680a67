"""What every kind of plot starts from: the scores or forecasts of an evaluation set, and the caption so far."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import polars as pl

from hubeval.errors import UsageError
from hubeval.evaluation.evaluation import Evaluation
from hubeval.evaluation.plan import EvalPlan
from hubeval.notices import say
from hubeval.options.choices import PLOT_KINDS
from hubeval.options.drawing import PlotOptions
from hubeval.plots import captions
from hubeval.plots.charts.figure import Chart
from hubeval.plots.charts.layout import PADDING, PAGE_WIDTH
from hubeval.plots.eval_sets import MAIN, lifted, main_set, sets_to_draw, within
from hubeval.query.comparable import refuse_groups_of_models
from hubeval.query.converted import converted_forecasts
from hubeval.query.location_names import display_names
from hubeval.query.offsets import scoring_offset
from hubeval.query.on_request import threshold_finding
from hubeval.query.scores import Scored, select_scores
from hubeval.query.selection import Selection
from hubeval.query.sets import select
from hubeval.schema.columns import COURSE_COLUMNS, DESCRIPTIVE, LISTS, UNIT, WEEKS_BEFORE_PEAK
from hubeval.schema.eval_sets import EVERYTHING, EvalSet
from hubeval.schema.findings import Finding
from hubeval.schema.frames import has_truth
from hubeval.scoring.metric import SHARES
from hubeval.scoring.registry import is_metric, metric_names
from hubeval.store.manifest import models_in
from hubeval.store.store import Store
from hubeval.wording.findings import plots as findings

_ABOUT_COURSE = (
    "phase_in_hindsight",
    "trend_from_revised_truth",
    "trend_partly_from_revised_truth",
    "weeks_before_peak_in_hindsight",
)


@dataclass(frozen=True)
class Drawing:
    title: str
    rows: Sequence[Sequence[Chart]]
    # The numbers that were drawn.
    tables: Sequence[pl.DataFrame]
    # How to read it.
    guide: str = ""


def plot_selection(store: Store, options: PlotOptions) -> Selection:
    by = ["target_type", *options.facet]
    if options.by:
        by.append(options.by)
    return select(store, options, by=list(dict.fromkeys(by)))


class PlotData:
    def __init__(
        self, selection: Selection, options: PlotOptions, evaluation: Evaluation, to_rank_by: PlotOptions | None = None
    ) -> None:
        """`to_rank_by` selects the forecasts of the evaluation, where those are more than the picture's own."""
        self.store = selection.store
        self.selection = selection
        self.options = options
        self.evaluation = evaluation
        self._to_rank_by = to_rank_by or options
        self.width = (options.width or PAGE_WIDTH) - 2 * PADDING
        self.facet_columns = list(dict.fromkeys(["target_type", *options.facet]))
        selection.require_columns(self.facet_columns, "--facet", also=["scale"])
        if options.relative or PLOT_KINDS[options.kind].ratios:
            refuse_groups_of_models(selection, self.facet_columns, "--facet")
        # These are known once there are scores or forecasts: the scores that rank the models, and for each target that
        # has any, the leaderboard's plan and the set that is drawn.
        self.ranked_by: Scored | None = None
        self._hub_plans: dict[str, EvalPlan] = {}
        self.sets: dict[str, EvalSet] = {}
        self._forecasts = pl.LazyFrame()
        # The parts of the caption.
        self._findings: list[Finding] = []
        self._source = ""
        self._left_out: list[Finding] = []
        self._differences: list[Finding] = []

    def say(self, finding: Finding) -> None:
        """In the caption, and on the terminal."""
        if finding not in self._findings:
            self._findings.append(finding)
            say(finding)

    def leave_out(self, finding: Finding) -> None:
        """As `say`, for a count of what is not drawn. These follow the caption's other sentences."""
        self._left_out.append(finding)
        say(finding)

    def say_difference(self, finding: Finding) -> None:
        """As `say`, for a difference from the leaderboard. These make the caption's last paragraph."""
        self._differences.append(finding)
        say(finding)

    def caption(self, guide: str) -> str:
        sentences = [guide, *(finding.sentence for finding in [*self._findings, *self._about_course()]), self._source]
        sentences += [finding.sentence for finding in self._left_out]
        paragraphs = [" ".join(filter(None, sentences)), " ".join(finding.sentence for finding in self._differences)]
        return "\n".join(paragraphs).strip()

    def _about_course(self) -> list[Finding]:
        """What a reader must know of any trend or phase that the picture is chosen or split by."""
        columns = (*COURSE_COLUMNS, WEEKS_BEFORE_PEAK)
        said = self.selection.findings_about(columns) + self.evaluation.selection.findings_about(columns)
        return [finding for finding in dict.fromkeys(said) if finding.code in _ABOUT_COURSE]

    @cached_property
    def locations(self) -> dict[str, str]:
        return display_names(self.store)

    @property
    def ranks_other_forecasts(self) -> bool:
        """Whether the models are ranked on more forecasts than were selected."""
        return self._to_rank_by != self.options

    def hub_plan(self, target: str) -> EvalPlan:
        """How the leaderboard would rank the target's scores."""
        if target in self._hub_plans:
            return self._hub_plans[target]
        return replace(self.evaluation.general_plan(target, metric=""), sets=())

    def plan(self, target: str) -> EvalPlan:
        """How this plot ranks them."""
        if self.options.follows_leaderboard:
            return self.hub_plan(target)
        return self.hub_plan(target).as_selected(scoring_offset(self.store, self.options.offset))

    def main_set(self, target: str) -> EvalSet:
        """The set that `--eval-set main` draws."""
        return main_set(self.hub_plan(target), self._split_by)

    def scored(self, metrics: Sequence[str] = ()) -> Scored:
        if self.ranked_by is None:
            self.ranked_by = self._score(self.options, self.options.metric or metrics)
        return self.ranked_by

    def ranking_columns(self, also: Sequence[str] = ()) -> list[str]:
        """The columns of `scored` that a ranking needs under either preset, and `also` these."""
        available = self.scored().rows.collect_schema()
        keys = ["model", "output_type", "scale", *self.facet_columns, *self.selection.unit, *also]
        for target in self._hub_plans:
            keys += self.evaluation.condition(self.main_set(target)).meta.root_names()
        metrics = filter(is_metric, available)
        return [name for name in dict.fromkeys([*keys, *metrics]) if name in available]

    def scores(self, needed: Sequence[str], also: Sequence[str] = ()) -> pl.DataFrame:
        """Every score of the forecasts that have any of the `needed` ones."""
        scored = self.scored()
        self.facet_columns = list(dict.fromkeys([*self.facet_columns, *scored.strata]))
        inside = replace(scored, rows=self._inside(scored.rows, self.sets, len(scored.scales)))
        rows = inside.collect(self.ranking_columns(also), needed)
        self._describe(rows)
        if threshold := threshold_finding(self.store, self.options, needed):
            self.say(threshold)
        has_composition = rows["target_type"].is_in(self.evaluation.composed).any()
        if has_composition and scored.metrics[0] not in metric_names(SHARES):
            self.say_difference(findings.leaderboard_scores_shares_together())
        n_unscored = inside.rows.select(pl.len()).collect().item() - rows.height
        if n_unscored:
            self.leave_out(findings.unscored_forecasts_not_drawn(n_unscored, needed[0]))
        return rows

    def forecasts(self, metrics: Sequence[str] = (), unrestricted: Collection[str] = ()) -> pl.DataFrame:
        """The chosen forecasts, of one output type: the main one that has these metrics. See also `with_values`.

        A main evaluation set does not restrict the columns in `unrestricted`.
        """
        options = self.options
        if options.scale or "scale" in self.facet_columns:
            raise UsageError(f"plot {options.kind} is made from forecasts, not scores, so it takes no scale.")
        selection = self.selection if options.as_ else self.selection.main_type(metrics)
        if not options.as_ and len(selection.output_types) > 1:
            raise UsageError(f"plot {options.kind} draws one output type. Choose it with --where output_type=NAME.")
        forecasts = converted_forecasts(selection, options.as_).lazy() if options.as_ else selection.forecasts()
        if forecasts.head(1).collect().is_empty():
            raise selection.empty()
        if self._can_rank(selection):
            self.ranked_by = self._score_forecasts(options.as_ or selection.output_types[0])
        elif self._names_a_set:
            raise selection.nothing_scored()
        sets = self.sets
        if options.eval_set in (None, MAIN):
            sets = {target: lifted(eval_set, unrestricted) for target, eval_set in sets.items()}
        # A set of other forecasts only chooses the models. A fresh round may lie outside it, as in a new season.
        self._forecasts = forecasts if self.ranks_other_forecasts else self._inside(forecasts, sets)
        unused = {*LISTS, *DESCRIPTIVE, "truth_source"} - {*self.facet_columns, *self.selection.unit}
        rows = self._forecasts.drop(unused, strict=False).collect()
        self._describe(rows)
        return rows

    def _can_rank(self, selection: Selection) -> bool:
        """A new model has no observed forecast, although its files in the store hold other models' that are."""
        if not self.ranks_other_forecasts and not any(part.scoreable for part in selection.parts):
            return False
        if not PLOT_KINDS[self.options.kind].before_truth:
            return True
        ranked = self.evaluation.selection if self.ranks_other_forecasts else selection
        return bool(ranked.forecasts().select(has_truth().any()).collect().item())

    def with_values(self, rows: pl.DataFrame) -> pl.LazyFrame:
        """Some of the rows of `forecasts`, with their levels and values. Those are large, and few are drawn."""
        keys = ["model", *self.selection.unit]
        of_models = self._forecasts.filter(pl.col("model").is_in(rows["model"].unique().implode()))
        return of_models.join(rows.lazy().select(keys), on=keys, how="semi", nulls_equal=True)

    @property
    def _names_a_set(self) -> bool:
        """Whether `--eval-set` names a set that a target may not have."""
        return self.options.eval_set not in (None, MAIN, EVERYTHING.name)

    @property
    def _split_by(self) -> list[str]:
        """The columns whose values the user asked to see apart, or named."""
        options = self.options
        columns = list(self.facet_columns)
        if options.by and options.by not in ("model", *UNIT):
            columns.append(options.by)
        if options.dates:
            columns.append("forecast_date")
        if options.horizon is not None:
            columns.append("horizon")
        return columns

    def _score_forecasts(self, output_type: str) -> Scored:
        """The scores that put the models of a picture of forecasts in order."""
        options = self._to_rank_by
        targets = {part.target_type for part in self.selection.parts}
        members = {column for name in targets for column in self.store.about.target(name).members}
        splits_compositions = {"output_type", *members} & set(self.facet_columns)
        if targets <= set(self.evaluation.composed) and not splits_compositions:
            return self._score(options, metric_names(SHARES)[:1])
        if not options.as_:
            options = replace(options, where=(*options.where, f"output_type={output_type}"))
        return self._score(options, metric_names(output_type)[:1])

    def _score(self, options: PlotOptions, metrics: Sequence[str]) -> Scored:
        """This also settles each target's plan and evaluation set."""
        as_a_hub = options.follows_leaderboard
        offsets = self.evaluation.offsets if as_a_hub else None
        scored = select_scores(self.store, options, self.selection.by, metrics, offsets=offsets or None)
        for target, output_type in self._ranked_types(scored).items():
            scored_target = self.evaluation.scored_target(scored, target, output_type)
            self._hub_plans[target] = scored_target.plan if scored_target else self.hub_plan(target)
        # An offset that the plot does not use is no choice of its own.
        say(*(finding for finding in self.evaluation.findings if as_a_hub or finding.code != "offset_of_share"))
        self.sets = sets_to_draw(self._hub_plans, options.eval_set if as_a_hub else EVERYTHING.name, self._split_by)
        return scored

    def _ranked_types(self, scored: Scored) -> dict[str, str]:
        """For each target that has scores, the output type that its plan is made for."""
        composed = self.evaluation.composed if scored.metrics[0] in metric_names(SHARES) else []
        by_target = scored.rows.group_by("target_type").agg(pl.col("output_type").unique()).sort("target_type")
        return {
            target: SHARES if target in composed else next(name for name in scored.output_types if name in present)
            for target, present in by_target.collect().rows()
        }

    def _inside(self, rows: pl.LazyFrame, sets: dict[str, EvalSet], n_scales: int = 1) -> pl.LazyFrame:
        inside = within(self.evaluation, sets, otherwise=not self._names_a_set)
        n_outside = rows.filter(inside.ne_missing(True)).select(pl.len()).collect().item() // n_scales
        if n_outside:
            self.leave_out(findings.forecasts_outside_drawn_set(n_outside))
        if without_set := sorted(self._hub_plans.keys() - sets.keys()):
            say(findings.targets_outside_drawn_set(without_set, self.options.eval_set or MAIN))
        return rows.filter(inside)

    def _describe(self, rows: pl.DataFrame) -> None:
        """Note for the caption what these forecasts are."""
        output_types = rows["output_type"].unique().sort().to_list()
        parts = self.selection.parts
        drawable = models_in(part for part in parts if part.output_type in output_types)
        absent = models_in(parts) - drawable
        if absent and not self.options.as_ and not self.selection.model_conditions:
            self.leave_out(findings.other_output_types_not_drawn(sorted(absent), output_types))
        source = captions.source(output_types, self.store.about.title)
        self._source = captions.sentence([source, *captions.choices(self.options, self.locations)])
