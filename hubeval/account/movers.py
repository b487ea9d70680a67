"""Who moved in each target's main leaderboard, and why.

The scores of the state before become today's in four steps: revised observations, edited submissions, forecasts that
are no longer selected, and new data. Each step is ranked, and a move is put down to those that moved the model so.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import polars as pl

from hubeval.account.difference import Difference
from hubeval.account.topic import Topic, list_rows, stacked
from hubeval.evaluation.evaluation import ScoredTarget
from hubeval.evaluation.plan import NO_UNCERTAINTY, EvalPlan
from hubeval.evaluation.ranking import rank, scores_in
from hubeval.schema.findings import Finding
from hubeval.wording.findings import changes as findings
from hubeval.wording.findings.changes import CAUSES, Move

Ranks = Mapping[str, int]
_LIST_TYPES = {"model": pl.String, "before": pl.Int64, "after": pl.Int64, "detail": pl.String}


def ranking_topic(
    earlier: Sequence[ScoredTarget], targets: Sequence[ScoredTarget], difference: Difference, scale: str
) -> Topic:
    by_kind = {(target.plan.target, target.plan.output_type): target for target in earlier}
    said: list[Finding] = []
    by_target = []
    tables = []
    for now in targets:
        plan = now.plan
        before = by_kind.get((plan.target, plan.output_type))
        name = plan.target if len(targets) > 1 else None
        if not plan.sets or scale not in now.scores:
            continue
        if not before or not before.plan.sets or scale not in before.scores:
            by_target.append(findings.first_ranking(name))
            continue
        said += _other_references(before.plan, plan)
        if (before.plan.sets[0].name, before.plan.metric) != (plan.sets[0].name, plan.metric):
            by_target.append(findings.other_ranking(name, plan.sets[0].name, plan.metric))
            continue
        moves = _moves(before, now, difference, scale)
        by_target.append(findings.models_moved(name, moves, findings.cases_per_target(len(targets))))
        rows = [(move.model, move.before, move.after, " and ".join(move.causes)) for move in moves]
        table = pl.DataFrame(rows, _LIST_TYPES, orient="row")
        tables.append(list_rows("moved", table.with_columns(target_type=pl.lit(plan.target))))
    return Topic("Ranking", [*dict.fromkeys(said), *findings.of_first_targets(by_target)], stacked(tables))


def _other_references(before: EvalPlan, now: EvalPlan) -> list[Finding]:
    """The state before has no derived model, so nothing is known of a role that one has."""
    return [
        findings.reference_changed(role, before.references[role], now.references[role])
        for role in ("baseline", "ensemble")
        if now.references[role] not in (before.references[role], *now.derived_models)
    ]


def _moves(before: ScoredTarget, now: ScoredTarget, difference: Difference, scale: str) -> list[Move]:
    """A new leader comes first, then the largest moves for their place in the ranking."""
    steps = _ranks_by_step(before, now, difference, scale)
    first = steps[0]
    last = steps[-1]
    moves = [
        Move(model, first.get(model), last.get(model), _causes(model, steps))
        for model in sorted({*first, *last})
        if first.get(model) != last.get(model)
    ]
    unranked = 1 + max(len(first), len(last))

    def weight(move: Move) -> tuple[bool, float]:
        higher, lower = sorted([move.before or unranked, move.after or unranked])
        return move.after == 1, (lower - higher) / (1 + higher)

    return sorted(moves, key=weight, reverse=True)


def _ranks_by_step(before: ScoredTarget, now: ScoredTarget, difference: Difference, scale: str) -> list[Ranks]:
    """Those of the state before, and those after each of the `CAUSES`."""
    plan = before.plan
    metric = plan.metric
    old = _main_scores(before, scale)
    new = _main_scores(now, scale)
    keys = [name for name in ("model", *plan.unit) if name in new.columns]
    scores = old.join(new.select(*keys, _now=metric).unique(keys), on=keys, how="left", nulls_equal=True)
    scores = _marked(scores, difference.revised, plan, difference, "_revised")
    scores = _marked(scores, difference.edited, plan, difference, "_edited")
    is_edited = pl.col("_edited").is_not_null()

    def updated(mark: str) -> pl.Expr:
        """A forecast that can still be scored, but is no longer selected, keeps its score for now."""
        return pl.when(mark).then(pl.coalesce("_now", metric)).when(pl.col(mark).is_null()).then(metric)

    after_revisions = scores.with_columns(pl.when(is_edited).then(metric).otherwise(updated("_revised")).alias(metric))
    after_edits = after_revisions.with_columns(updated("_edited").alias(metric))
    after_selection = scores.with_columns(pl.col("_now").alias(metric))
    ranks = [_ranks(old, plan, scale)]
    for earlier, later in pairwise([scores, after_revisions, after_edits, after_selection]):
        ranks.append(ranks[-1] if later[metric].equals(earlier[metric]) else _ranks(later, plan, scale))
    return [*ranks, _ranks(new, now.plan, scale)]


def _marked(
    scores: pl.DataFrame, changed: pl.DataFrame, plan: EvalPlan, difference: Difference, mark: str
) -> pl.DataFrame:
    """The column `mark` says whether a `changed` forecast can still be scored. It is null for the others."""
    changed = changed.filter(target_type=plan.target)
    # Converted forecasts and compositions are ranked under another output type than their own.
    if plan.output_type in difference.forecasts.filter(target_type=plan.target)["output_type"]:
        changed = changed.filter(output_type=plan.output_type)
    keys = [name for name in ("model", *plan.unit) if name in changed.columns]
    marks = changed.group_by(keys).agg(pl.col("_has_truth").fill_null(False).any().alias(mark))
    return scores.join(marks, on=keys, how="left", nulls_equal=True)


def _main_scores(target: ScoredTarget, scale: str) -> pl.DataFrame:
    plan = target.plan
    unused = [name for name in plan.metrics if name != plan.metric]
    return scores_in(plan.sets[0], target.scores[scale].drop(unused), plan)


def _ranks(scores: pl.DataFrame, plan: EvalPlan, scale: str) -> Ranks:
    """Of the regular models."""
    leaderboard = rank(scores, replace(plan, metrics=[plan.metric], uncertainty=NO_UNCERTAINTY), scale=scale)
    if not leaderboard or not leaderboard.is_ranked:
        return {}
    return dict(leaderboard.regular.select("model", "rank").drop_nulls().rows())


def _causes(model: str, steps: Sequence[Ranks]) -> list[str]:
    """The largest comes first."""
    unranked = 1 + max(len(ranks) for ranks in steps)
    places = [ranks.get(model, unranked) for ranks in steps]
    direction = 1 if places[-1] > places[0] else -1
    shifts = dict(zip(CAUSES, (direction * (later - earlier) for earlier, later in pairwise(places)), strict=True))
    return sorted((cause for cause in CAUSES if shifts[cause] > 0), key=lambda cause: -shifts[cause])
