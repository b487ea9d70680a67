"""What a leaderboard shows, in a few sentences. Each is read off the table, so none can contradict it."""

import statistics
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from hubeval.compare.verdicts import BETTER, WORSE, Comparison
from hubeval.evaluation.calibration import inner_and_outer, width_of
from hubeval.evaluation.comparisons import comparison_in
from hubeval.evaluation.eligibility import PROVISIONAL, USUAL_SHARE
from hubeval.evaluation.pair_tests import ALPHA
from hubeval.evaluation.plan import Uncertainty
from hubeval.evaluation.summary import LeaderboardSummary
from hubeval.schema.columns import coverage_name
from hubeval.schema.findings import Finding
from hubeval.wording.findings import caveats, plans, verdicts
from hubeval.wording.findings.verdicts import Beaten, IntervalCoverage, Place, Wins

MOST_SENTENCES = 5
# A model is close to the leader if its skill is at most so much higher.
CLOSE = 0.1
# Two rankings of more than a few models disagree on the order if their correlation is under this.
LEAST_CORRELATION = 0.5
FEW_MODELS = 3


def scale_beside(scale: str) -> str:
    """The scale whose figures stand beside those of the scale that ranks."""
    return "natural" if scale == "log" else "log"


@dataclass(frozen=True)
class Verdict:
    ranked: LeaderboardSummary
    # The same forecasts on `scale_beside`, if they have scores there.
    beside: LeaderboardSummary | None
    # The sentences to quote, and any caveats that these have no room for.
    sentences: list[Finding]
    further: list[Finding]

    @classmethod
    def of(
        cls, ranked: LeaderboardSummary, beside: LeaderboardSummary | None, further_caveats: Sequence[Finding] = ()
    ) -> "Verdict":
        findings = [*_answers(ranked, beside), *_scales(ranked, beside), *further_caveats]
        return cls(ranked, beside, findings[:MOST_SENTENCES], findings[MOST_SENTENCES:])


def verdict_rule(uncertainty: Uncertainty) -> Finding:
    """What "clear" means."""
    if uncertainty.test_decides:
        return verdicts.how_tested(uncertainty.test, uncertainty.adjust, ALPHA)
    return verdicts.how_judged(uncertainty.level)


def who_is_regular(summary: LeaderboardSummary) -> list[Finding]:
    """Said where it matters: if a model is provisional, or the share is under the usual one."""
    min_share = summary.min_share
    if PROVISIONAL not in summary.table["status"] and min_share >= USUAL_SHARE:
        return []
    if summary.plan.min_share is None and min_share < USUAL_SHARE:
        return [plans.regular_share_lowered(summary.plan.target, min_share)]
    return [plans.regular_share(min_share)]


def _answers(ranked: LeaderboardSummary, beside: LeaderboardSummary | None) -> Iterator[Finding]:
    if ranked.table.height > 1 or (ranked.scaled and ranked.plan.ensemble in ranked.table["model"]):
        yield _ensemble(ranked, beside)
    elif ranked.scaled:
        yield _lone_model(ranked, beside)
    if ranked.regular.height == 1:
        if ranked.table.height > 1 or not ranked.scaled:
            yield verdicts.one_regular_model(ranked.regular["model"][0], ranked.table.height)
    elif not ranked.leaders:
        yield verdicts.no_leader()
    else:
        yield _lead(ranked)
        yield from _how_many_beat(ranked, beside)
    yield from _coverage(ranked)


def _ensemble(ranked: LeaderboardSummary, beside: LeaderboardSummary | None) -> Finding:
    """Whether the hub's ensemble beat the baseline, or why that cannot be said."""
    plan = ranked.plan
    ensemble = ranked.references.get("ensemble")
    row = ranked.row(ensemble) if ensemble else {}
    comparison = _skill_of(ranked, ensemble)
    if not ensemble or not comparison or ensemble == plan.baseline:
        if ranked.scaled:
            return verdicts.no_hub_ensemble(plan.ensemble, str(plan.baseline))
        return verdicts.no_baseline_or_ensemble(plan.baseline, plan.ensemble)
    place = Place(row["rank"] or row["would_rank"], ranked.regular.height, row["status"], row["share"])
    if not ranked.scaled:
        return verdicts.ensemble_without_baseline(ensemble, plan.baseline, comparison.skill, place)
    by_scale = _on_both_scales(ranked, beside, ensemble)
    level = plan.uncertainty.level
    return verdicts.ensemble_against_baseline(ensemble, by_scale, level, _deciding_test(ranked), _wins(row), place)


def _lone_model(ranked: LeaderboardSummary, beside: LeaderboardSummary | None) -> Finding:
    """For one model that was chosen with `--where`, and a baseline that was named."""
    row = ranked.table.row(0, named=True)
    by_scale = _on_both_scales(ranked, beside, row["model"])
    level = ranked.plan.uncertainty.level
    return verdicts.lone_model_against_baseline(row["model"], by_scale, level, _deciding_test(ranked), _wins(row))


def _on_both_scales(ranked: LeaderboardSummary, beside: LeaderboardSummary | None, model: str) -> dict[str, Comparison]:
    """Against the baseline."""
    summaries = [summary for summary in (ranked, beside) if summary and summary.scaled]
    return {summary.scale: comparison for summary in summaries if (comparison := _skill_of(summary, model))}


def _wins(row: Mapping[str, Any]) -> Wins:
    return Wins(*(row[name] for name in Wins._fields))


def _skill_of(summary: LeaderboardSummary, model: str | None) -> Comparison | None:
    return comparison_in(summary.row(model), summary.skill_column, "verdict_baseline") if model else None


def _deciding_test(summary: LeaderboardSummary) -> str | None:
    uncertainty = summary.plan.uncertainty
    return uncertainty.test if uncertainty.test_decides else None


def _lead(ranked: LeaderboardSummary) -> Finding:
    leader = ranked.leaders[0]
    roles = {model: role for role, model in ranked.references.items() if role != "against"}
    rivals = _behind_leader(ranked)
    return verdicts.leader(
        ranked.leaders,
        role=roles.get(leader),
        skill=ranked.row(leader)[ranked.skill_column],
        scaled=ranked.scaled,
        is_clear=ranked.lead_is_clear,
        too_few_rounds=ranked.lead_is_clear is None and _has_intervals(ranked) and _deciding_test(ranked) != "none",
        margin=CLOSE,
        close=[model for model, ratio in rivals if ratio <= 1 + CLOSE],
        runner_up=rivals[0] if rivals else None,
    )


def _has_intervals(summary: LeaderboardSummary) -> bool:
    return summary.regular[f"{summary.skill_column}_lower"].count() > 0


def _behind_leader(summary: LeaderboardSummary) -> list[tuple[str, float]]:
    """The other regular models in rank order, each with its skill divided by the leader's."""
    skill = pl.col(summary.skill_column)
    ratios = summary.regular.select("model", "rank", ratio=skill / skill.min())
    return ratios.filter(pl.col("rank") > 1, pl.col("ratio").is_not_nan()).select("model", "ratio").rows()


def _how_many_beat(ranked: LeaderboardSummary, beside: LeaderboardSummary | None) -> Iterator[Finding]:
    uncertainty = ranked.plan.uncertainty
    if not _has_intervals(ranked):
        skills = ranked.regular[ranked.skill_column]
        # Skills of 0 or infinity have no interval either, and a caveat says so.
        if (skills.is_finite() & (skills > 0)).all():
            yield verdicts.order_may_be_chance(len(ranked.rounds))
        return
    # A model that has two roles is counted under the first.
    roles: dict[str, str] = {}
    for role, model in ranked.references.items():
        roles.setdefault(model, role)
    beaten = [counts for role in roles.values() if (counts := _beaten(ranked, beside, role))]
    if beaten:
        other_scale = beside.scale if beside else None
        yield verdicts.models_that_beat(beaten, other_scale, uncertainty.level, _deciding_test(ranked))


def _beaten(ranked: LeaderboardSummary, beside: LeaderboardSummary | None, role: str) -> Beaten | None:
    """None if no regular model has a verdict against the reference of that role."""
    reference = ranked.references[role]
    column = f"verdict_{role}"
    others = ranked.regular.filter(pl.col("model") != reference)
    outcomes = others[column]
    if not outcomes.count():
        return None
    n_better_beside = None
    if beside and beside.regular[column].count():
        n_better_beside = beside.regular.filter(pl.col(column) == BETTER).height
    return Beaten(
        role,
        reference,
        better=others.filter(outcomes == BETTER)["model"].to_list(),
        n_worse=int((outcomes == WORSE).sum()),
        n_judged=outcomes.count(),
        n_unjudged=outcomes.null_count(),
        n_better_beside=n_better_beside,
    )


def _coverage(ranked: LeaderboardSummary) -> Iterator[Finding]:
    """Of the hub's ensemble, and of the typical one of the other regular models."""
    ranges = inner_and_outer(ranked.regular)
    if not ranges:
        return
    columns = [coverage_name(percent) for percent in ranges]
    ensemble = ranked.references.get("ensemble")

    def coverage_of(rows: pl.DataFrame) -> IntervalCoverage | None:
        rows = rows.drop_nulls(columns[-1])
        if rows.is_empty():
            return None
        held = {percent: rows[column].drop_nulls().to_list() for percent, column in zip(ranges, columns, strict=True)}
        medians = {percent: statistics.median(shares) for percent, shares in held.items() if shares}
        return IntervalCoverage(medians, width_of(medians, int(rows["n"].to_numpy().max())), rows.height)

    others = ranked.regular.filter(~pl.col("model").is_in([ensemble or "", ranked.plan.baseline or ""]))
    of_ensemble = coverage_of(ranked.table.filter(model=ensemble or ""))
    of_others = coverage_of(others)
    if of_ensemble or of_others:
        yield verdicts.interval_coverage(of_ensemble, of_others)


def _scales(ranked: LeaderboardSummary, beside: LeaderboardSummary | None) -> Iterator[Finding]:
    """Only where they disagree on the leader or on the order."""
    if not beside or not ranked.leaders or not beside.leaders or ranked.regular.height == 1:
        return
    ranks = ranked.regular.select("model", "rank").join(beside.regular.select("model", other="rank"), "model")
    if ranks.height < ranked.regular.height:
        yield caveats.scales_not_comparable(beside.scale)
        return
    leader = ranked.leaders[0]
    if not set(ranked.leaders) & set(beside.leaders):
        n_close = sum(ratio <= 1 + CLOSE for _, ratio in _behind_leader(beside))
        rank = beside.row(leader)["rank"]
        yield caveats.scales_disagree_on_leader(beside.scale, beside.leaders[0], CLOSE, n_close, leader, rank)
        return
    correlation = ranks.select(pl.corr("other", "rank", method="spearman")).item()
    if ranks.height > FEW_MODELS and correlation < LEAST_CORRELATION:
        moves = ranks.drop_nulls().with_columns(move=(pl.col("rank").cast(pl.Int64) - pl.col("other")).abs())
        model, rank, other_rank, _ = moves.sort("move", "rank", descending=[True, False]).row(0)
        yield caveats.scales_disagree_on_order(beside.scale, model, rank, other_rank)
