"""The report's leaderboards of one target in one evaluation set."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import polars as pl

from hubeval.evaluation.evaluation import Evaluation, ScoredTarget
from hubeval.evaluation.leaderboard import Leaderboard
from hubeval.evaluation.profiles import Profiles
from hubeval.evaluation.summary import LeaderboardSummary
from hubeval.evaluation.verdict import scale_beside
from hubeval.reporting.content import TargetOutput, View
from hubeval.reporting.measures import Measures
from hubeval.reporting.peak_pieces import peak_pieces
from hubeval.reporting.profiles import label_columns, profiles_of
from hubeval.reporting.shared_truth import SharedTruth
from hubeval.reporting.views import SplitLeaderboard, view_of
from hubeval.schema.eval_sets import EVERYTHING, EvalSet


@dataclass(frozen=True)
class RankingPlan:
    """Which leaderboards one target and output type has."""

    target_output: TargetOutput
    target: ScoredTarget
    measures: Measures
    # The scales and the evaluation sets that the page offers.
    scales: list[str]
    shown: list[EvalSet]
    # Whether no set holds all the forecasts. Python's `report` returns that leaderboard, which the page lacks.
    pooled: bool
    # Its `label_columns`.
    labels: Mapping[str, pl.Expr]

    @classmethod
    def of(
        cls,
        evaluation: Evaluation,
        target_output: TargetOutput,
        target: ScoredTarget,
        scales: list[str],
        truth: SharedTruth,
    ) -> "RankingPlan":
        """It fills in what `target_output` says of its scores."""
        plan = target.plan
        measures = Measures.of(target)
        target_output.metric = plan.metric
        target_output.metrics = list(plan.metrics)
        target_output.headline = measures.headline
        target_output.baseline = plan.baseline
        target_output.scored = {scale: target.counts[scale][plan.metric] for scale in scales}
        pooled = evaluation.choices.eval_config is None and all(eval_set.where for eval_set in plan.sets)
        shown = [EVERYTHING] if pooled and not plan.sets else list(plan.sets)
        labels = label_columns(evaluation, target_output, truth)
        return cls(target_output, target, measures, scales, shown, pooled, labels)

    @property
    def ranked_scales(self) -> list[str]:
        """Those that the page offers, and those whose figures stand beside them."""
        wanted = dict.fromkeys([*self.scales, *map(scale_beside, self.scales)])
        return [scale for scale in wanted if scale in self.target.scores]

    def ranked_sets(self, for_table: bool) -> list[EvalSet]:
        return [*self.target.plan.sets, EVERYTHING] if self.pooled and for_table else self.shown

    def leaderboard(self, eval_set: EvalSet, scale: str) -> Leaderboard | None:
        if scale in self.scales:
            return self.target.leaderboard(eval_set, scale)
        return self.target.leaderboard_beside(eval_set, scale)


class RankingJob(NamedTuple):
    """What one worker ranks at a time, on every scale."""

    ranking_plan: RankingPlan
    eval_set: EvalSet


@dataclass(frozen=True)
class Ranked:
    summary: LeaderboardSummary
    # None if the page does not offer its set.
    profiles: Profiles | None = None
    # None also if the page does not offer its scale.
    view: View | None = None


ByScale = dict[str, Ranked]


def ranked_by_scale(evaluation: Evaluation, job: RankingJob) -> ByScale:
    ranking_plan, eval_set = job
    measures = ranking_plan.measures
    results = {}
    shown = {}
    for scale in ranking_plan.ranked_scales:
        leaderboard = ranking_plan.leaderboard(eval_set, scale)
        if leaderboard and eval_set in ranking_plan.shown:
            shown[scale] = SplitLeaderboard.of(leaderboard, measures, is_offered=scale in ranking_plan.scales)
        elif leaderboard:
            results[scale] = Ranked(LeaderboardSummary.of(leaderboard))
        del leaderboard  # That of all forecasts is large, and must not be held while the next is made.
    for scale, ranked in shown.items():
        if scale in ranking_plan.scales:
            view = view_of(evaluation, ranked, shown.get(scale_beside(scale)), measures)
            view.pieces.extend(peak_pieces(ranked.leaderboard, ranked.extent, measures, ranking_plan.labels))
            results[scale] = Ranked(ranked.summary, profiles_of(ranked, ranking_plan.labels), view)
        else:
            results[scale] = Ranked(ranked.summary, profiles_of(ranked, labels={}))
    return results
