"""How a picture's numbers differ from the leaderboard's. Each difference is said only if it affects what is drawn."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from hubeval.evaluation.leaderboard import Leaderboard
from hubeval.evaluation.plan import Preset
from hubeval.evaluation.ranking import rank
from hubeval.plots import captions
from hubeval.plots.facets import Facet
from hubeval.plots.plot_data import PlotData
from hubeval.query.output_types import ranked_output_type
from hubeval.schema.conditions import parse_condition
from hubeval.wording.findings import plots as findings


def say_differences(plot: PlotData, facets: Sequence[Facet], draws_skill: bool) -> None:
    """`draws_skill` is whether it draws skills or p-values. Only those depend on the models compared."""
    drawn = _Drawn(plot, facets)
    drawn.say_forecasts()
    if draws_skill:
        drawn.say_models()
    drawn.say_offsets()
    drawn.say_output_types()
    if draws_skill:
        drawn.say_metrics()


class _Drawn:
    """The facets of a picture. Targets that differ from the leaderboard in the same way share a sentence."""

    def __init__(self, plot: PlotData, facets: Sequence[Facet]) -> None:
        self.plot = plot
        self.targets = {facet.target for facet in facets}
        self.leaderboards = [facet.leaderboard for facet in facets if facet.leaderboard]
        self.as_selected = [
            leaderboard for leaderboard in self.leaderboards if leaderboard.plan.preset is Preset.AS_SELECTED
        ]

    def say_forecasts(self) -> None:
        plot = self.plot
        targets_by_conditions = defaultdict(set)
        for leaderboard in self.as_selected:
            main_set = plot.main_set(leaderboard.plan.target)
            if plot.evaluation.sizes([main_set], leaderboard.rows.lazy()) != [leaderboard.rows.height]:
                targets_by_conditions[main_set.where].add(leaderboard.plan.target)
        for where, targets in targets_by_conditions.items():
            conditions = [captions.plain_condition(parse_condition(text), plot.locations) for text in where]
            plot.say_difference(findings.leaderboard_has_fewer_forecasts(*self._named(targets), conditions))

    def say_models(self) -> None:
        targets = set()
        models = set()
        for leaderboard in self.as_selected:
            if differing := _compared(leaderboard) ^ _compared(self._as_a_hub_would(leaderboard)):
                targets.add(leaderboard.plan.target)
                models |= differing
        if targets:
            min_coverage = self.plot.options.min_coverage
            finding = findings.leaderboard_compares_other_models(*self._named(targets), sorted(models), min_coverage)
            self.plot.say_difference(finding)

    def say_offsets(self) -> None:
        targets_by_offsets = defaultdict(set)
        for leaderboard in self.as_selected:
            hub_offset = self.plot.hub_plan(leaderboard.plan.target).offset
            if leaderboard.scale == "log" and leaderboard.plan.offset != hub_offset:
                targets_by_offsets[leaderboard.plan.offset, hub_offset].add(leaderboard.plan.target)
        for (offset, hub_offset), targets in targets_by_offsets.items():
            self.plot.say_difference(findings.leaderboard_has_other_offset(*self._named(targets), offset, hub_offset))

    def say_output_types(self) -> None:
        """A plot takes one output type for all its targets, and a leaderboard takes one for each."""
        evaluation = self.plot.evaluation
        if evaluation.source.chooses_output_type:
            return
        drawn_types = defaultdict(set)
        for leaderboard in self.leaderboards:
            drawn_types[leaderboard.plan.target].add(leaderboard.rows["output_type"][0])
        targets_by_type = defaultdict(set)
        for target, output_types in drawn_types.items():
            parts = [part for part in evaluation.selection.parts if part.scoreable and part.target_type == target]
            if parts and target not in evaluation.composed:
                ranked_type = ranked_output_type(parts, next(iter(self.plot.options.metric), None))
                if ranked_type not in output_types:
                    targets_by_type[ranked_type].add(target)
        for output_type, targets in targets_by_type.items():
            self.plot.say_difference(findings.leaderboard_has_other_output_type(*self._named(targets), output_type))

    def say_metrics(self) -> None:
        """A file of evaluation sets may name a target's metric, which only the options override."""
        options = self.plot.options
        if options.metric or options.threshold is not None:
            return
        targets_by_metrics = defaultdict(set)
        for leaderboard in self.leaderboards:
            hub_plan = self.plot.hub_plan(leaderboard.plan.target)
            if (
                leaderboard.rows["output_type"][0] == hub_plan.output_type
                and leaderboard.plan.metric != hub_plan.metric
            ):
                targets_by_metrics[leaderboard.plan.metric, hub_plan.metric].add(leaderboard.plan.target)
        for (metric, hub_metric), targets in targets_by_metrics.items():
            self.plot.say_difference(findings.leaderboard_has_other_metric(*self._named(targets), metric, hub_metric))

    def _as_a_hub_would(self, leaderboard: Leaderboard) -> Leaderboard | None:
        """What `--eval-set main` makes of the same scores."""
        in_main_set = self.plot.evaluation.condition(self.plot.main_set(leaderboard.plan.target))
        rows = (
            leaderboard.rows.lazy().filter(in_main_set).select("model", *leaderboard.plan.unit, leaderboard.plan.metric)
        )
        return rank(rows, replace(leaderboard.plan, preset=Preset.HUB), scale=leaderboard.scale)

    def _named(self, targets: set[str]) -> tuple[list[str], list[str]]:
        """The targets, and what the picture calls them. A difference that holds for all of its targets names none."""
        names = sorted(targets)
        if targets == self.targets:
            return names, []
        return names, [captions.target_name(self.plot.store.about, name) for name in names]


def _compared(leaderboard: Leaderboard | None) -> set[str]:
    """The models that skill is measured against."""
    return set(leaderboard.eligibility.models_where(leaderboard.eligibility.regular)) if leaderboard else set()
