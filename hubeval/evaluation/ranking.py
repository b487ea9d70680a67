"""`rank`: the one way from scores to a leaderboard. Every table, plot and page that shows a skill starts here."""

import polars as pl

from hubeval.compare.missing import filled
from hubeval.compare.tournament import Tournament
from hubeval.evaluation.eligibility import eligibility
from hubeval.evaluation.leaderboard import Leaderboard
from hubeval.evaluation.plan import EvalPlan
from hubeval.schema.eval_sets import EVERYTHING, EvalSet


def rank(
    scores: pl.DataFrame | pl.LazyFrame, plan: EvalPlan, eval_set: EvalSet = EVERYTHING, scale: str = "natural"
) -> Leaderboard | None:
    """The leaderboard of those scores that are in the set, or None if none is. It reads nothing and says nothing.

    `scores` are all on the scale `scale`. They have a row for each forecast: its `model`, the plan's unit and metrics.
    """
    in_set = scores_in(eval_set, scores, plan)
    if plan.unlisted:
        # Of a model that is there only to scale by, the tasks that no listed model forecast do not count.
        is_listed = ~pl.col("model").is_in(plan.unlisted) & pl.col(plan.metric).is_not_null()
        shared = is_listed.any().over(plan.unit) if plan.unit else is_listed.any()
        in_set = in_set.filter(~pl.col("model").is_in(plan.unlisted) | shared)
    rows = in_set.drop_nulls(plan.metric)
    if rows.is_empty():
        return None
    decided = eligibility(Tournament.of(rows, plan.unit, plan.metric, plan.not_compared), plan)
    tournament = decided.tournament
    if tournament and plan.missing != "drop":
        tournament = filled(tournament, plan.missing, plan.baseline)
    return Leaderboard(plan, eval_set, scale, rows, in_set.height - rows.height, decided, tournament)


def scores_in(eval_set: EvalSet, scores: pl.DataFrame | pl.LazyFrame, plan: EvalPlan) -> pl.DataFrame:
    if isinstance(scores, pl.DataFrame) and not eval_set.where:
        return scores
    return plan.within(eval_set, scores.lazy()).collect(engine="in-memory")
