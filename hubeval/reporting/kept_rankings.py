"""The rankings of an evaluation set, kept from a config's last run. Those of a closed season serve every week."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from hubeval.digests import content_digest
from hubeval.evaluation.derived_sets import reasons_for
from hubeval.evaluation.evaluation import Evaluation
from hubeval.evaluation.plan import EvalPlan, Preset, Uncertainty
from hubeval.evaluation.profiles import Profiles
from hubeval.evaluation.summary import LeaderboardSummary
from hubeval.options.base import plain
from hubeval.options.shared import NOT_RECORDED
from hubeval.reporting.content import Piece, View
from hubeval.reporting.ranking_jobs import ByScale, Ranked, RankingPlan
from hubeval.reporting.views import sentences
from hubeval.reuse.cache import Cache
from hubeval.reuse.codec import Codec
from hubeval.reuse.keys import program_digest
from hubeval.schema.eval_sets import EvalSet
from hubeval.store.manifest import fingerprint

_CODEC = Codec(Ranked, LeaderboardSummary, EvalPlan, Preset, Uncertainty, EvalSet, Profiles, View, Piece)


def keys_of(evaluation: Evaluation, ranking_plan: RankingPlan, sets: Sequence[EvalSet]) -> list[str]:
    """Of all that `ranked_by_scale` reads for each set: its scores, their labels, the plan, and what words it."""
    plan = ranking_plan.target.plan
    source = evaluation.source
    common = [
        program_digest(),
        [_without_sets(plan), ranking_plan.scales, ranking_plan.measures],
        [plain(source.options, NOT_RECORDED), source.about_threshold(plan.metric)],
        [evaluation.hub.place_names, evaluation.selection.store.manifest.scoring],
    ]
    scores = {scale: _score_digests(ranking_plan, sets, scale) for scale in ranking_plan.ranked_scales}
    keys = []
    for eval_set in sets:
        of_set = {scale: digests[eval_set] for scale, digests in scores.items()}
        keys.append(fingerprint([common, of_set, eval_set.name, eval_set.where, eval_set in ranking_plan.shown]))
    return keys


def _score_digests(ranking_plan: RankingPlan, sets: Sequence[EvalSet], scale: str) -> dict[EvalSet, str]:
    """The scores are read once for all the sets. The order of their rows does not count."""
    scores = ranking_plan.target.scores[scale]
    filters = ranking_plan.target.plan.filters
    labels = [label.alias(f"_{name}") for name, label in ranking_plan.labels.items()]
    flags = {eval_set: f"_set {number}" for number, eval_set in enumerate(sets)}
    in_sets = [(filters[eval_set] if eval_set.where else pl.lit(True)).alias(flags[eval_set]) for eval_set in sets]
    hashed = (
        scores.select(*in_sets, _hash=pl.struct(pl.all(), *labels).hash()).collect(engine="streaming").sort("_hash")
    )
    columns = str([scores.collect_schema(), list(ranking_plan.labels)]).encode()
    return {
        eval_set: content_digest(columns + hashed["_hash"].filter(hashed[flag]).to_numpy().tobytes())
        for eval_set, flag in flags.items()
    }


def kept_ranking(cache: Cache, key: str, eval_set: EvalSet) -> ByScale | None:
    content = cache.read(key)
    if content is None:
        return None
    return {scale: _in_set(ranked, eval_set) for scale, ranked in _CODEC.decode(content).items()}


def keep_ranking(cache: Cache, key: str, eval_set: EvalSet, by_scale: ByScale) -> None:
    bare_set = replace(eval_set, reasons=())
    cache.write(key, _CODEC.encode({scale: _in_set(ranked, bare_set) for scale, ranked in by_scale.items()}))


def _without_sets(plan: EvalPlan) -> EvalPlan:
    """The other sets change from week to week, and have no bearing on this one."""
    return replace(plan, sets=(), filters={})


def _in_set(ranked: Ranked, eval_set: EvalSet) -> Ranked:
    """The reasons for a set count forecasts of every season, so they are not kept."""
    summary = replace(ranked.summary, plan=_without_sets(ranked.summary.plan), eval_set=eval_set)
    profiles = ranked.profiles and replace(ranked.profiles, summary=summary)
    view = ranked.view and replace(ranked.view, set_notes=sentences(reasons_for(eval_set)))
    return Ranked(summary, profiles, view)
