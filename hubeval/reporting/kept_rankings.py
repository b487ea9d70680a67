"""The rankings of an evaluation set, kept from a config's last run. Those of a closed season serve every week."""

from dataclasses import dataclass, replace

from hubeval.evaluation.derived_sets import reasons_for
from hubeval.evaluation.evaluation import Evaluation
from hubeval.evaluation.plan import EvalPlan, Preset, Uncertainty
from hubeval.evaluation.profiles import Profiles
from hubeval.evaluation.summary import LeaderboardSummary
from hubeval.options.base import plain
from hubeval.options.shared import NOT_RECORDED
from hubeval.reporting.content import Piece, View
from hubeval.reporting.ranking_jobs import Ranked, RankingJob, ranked_by_scale
from hubeval.reporting.views import sentences
from hubeval.reuse.cache import Cache
from hubeval.reuse.codec import Codec
from hubeval.reuse.keys import program_digest, rows_digest
from hubeval.schema.eval_sets import EvalSet
from hubeval.store.manifest import fingerprint

_CODEC = Codec(Ranked, LeaderboardSummary, EvalPlan, Preset, Uncertainty, EvalSet, Profiles, View, Piece)


@dataclass(frozen=True)
class Outcome:
    by_scale: dict[str, Ranked]
    # Under which it is kept, if it is.
    key: str = ""
    is_reused: bool = False


def kept_or_ranked(evaluation: Evaluation, cache: Cache | None, job: RankingJob) -> Outcome:
    if cache is None:
        return Outcome(ranked_by_scale(evaluation, job))
    key = _key(evaluation, job)
    if content := cache.read(key):
        kept: dict[str, Ranked] = _CODEC.decode(content)
        return Outcome({scale: _in_set(ranked, job.eval_set) for scale, ranked in kept.items()}, key, is_reused=True)
    by_scale = ranked_by_scale(evaluation, job)
    bare_set = replace(job.eval_set, reasons=())
    cache.write(key, _CODEC.encode({scale: _in_set(ranked, bare_set) for scale, ranked in by_scale.items()}))
    return Outcome(by_scale, key)


def _key(evaluation: Evaluation, job: RankingJob) -> str:
    """Of all that `ranked_by_scale` reads: the set's scores, their tasks' labels, the plan, and what words it."""
    ranking_plan, eval_set = job
    plan = ranking_plan.target.plan
    labels = [label.alias(f"_{name}") for name, label in ranking_plan.labels.items()]
    scores = {}
    for scale in ranking_plan.ranked_scales:
        rows = plan.within(eval_set, ranking_plan.target.scores[scale]).collect(engine="in-memory")
        scores[scale] = rows_digest(rows.with_columns(labels))
    source = evaluation.source
    return fingerprint(
        [
            program_digest(),
            scores,
            [_without_sets(plan), eval_set.name, eval_set.where, eval_set in ranking_plan.shown],
            [ranking_plan.scales, ranking_plan.measures],
            [plain(source.options, NOT_RECORDED), source.about_threshold(plan.metric)],
            [evaluation.hub.place_names, evaluation.selection.store.manifest.scoring],
        ]
    )


def _without_sets(plan: EvalPlan) -> EvalPlan:
    """The other sets change from week to week, and have no bearing on this one."""
    return replace(plan, sets=(), filters={})


def _in_set(ranked: Ranked, eval_set: EvalSet) -> Ranked:
    """The reasons for a set count forecasts of every season, so they are not kept."""
    summary = replace(ranked.summary, plan=_without_sets(ranked.summary.plan), eval_set=eval_set)
    profiles = ranked.profiles and replace(ranked.profiles, summary=summary)
    view = ranked.view and replace(ranked.view, set_notes=sentences(reasons_for(eval_set)))
    return Ranked(summary, profiles, view)
