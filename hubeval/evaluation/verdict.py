"""What a leaderboard shows, in a few sentences. Each is read off the table, so none can contradict it."""

import math
import statistics
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from hubeval.compare.verdicts import BETTER, WORSE, Comparison
from hubeval.evaluation.calibration import inner_and_outer, width_of
from hubeval.evaluation.comparisons import comparison_in
from hubeval.evaluation.eligibility import PROVISIONAL, USUAL_SHARE
from hubeval.evaluation.pair_tests import ALPHA
from hubeval.evaluation.plan import Uncertainty
from hubeval.evaluation.summary import LeaderboardSummary, Row
from hubeval.schema.columns import coverage_name
from hubeval.schema.findings import Finding
from hubeval.wording.findings import caveats, peaks, plans, verdicts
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

    @classmethod
    def without_intervals(cls, ranked: LeaderboardSummary, further_caveats: Sequence[Finding] = ()) -> "Verdict":
        """Of a leaderboard whose intervals were not worked out, though its rounds may allow them."""
        findings = [_first_place(ranked), *_coverage(ranked), verdicts.intervals_not_worked_out(), *further_caveats]
        return cls(ranked, None, findings[:MOST_SENTENCES], findings[MOST_SENTENCES:])


def verdict_rule(uncertainty: Uncertainty) -> Finding:
    """What "clear" means."""
    if uncertainty.test_decides:
        return verdicts.how_tested(uncertainty.test, uncertainty.adjust, ALPHA)
    return verdicts.how_judged(uncertainty.level)


def who_is_regular(summary: LeaderboardSummary) -> list[Finding]:
    """Said where it matters: if a model is provisional, or the share is under the usual one."""
    min_share = summary.min_share
    if PROVISIONAL not in _known(summary.rows.values(), "status") and min_share >= USUAL_SHARE:
        return []
    if summary.plan.min_share is None and min_share < USUAL_SHARE:
        return [plans.regular_share_lowered(summary.plan.target, min_share)]
    return [plans.regular_share(min_share)]


def _answers(ranked: LeaderboardSummary, beside: LeaderboardSummary | None) -> Iterator[Finding]:
    if ranked.table.height > 1 or (ranked.scaled and ranked.plan.ensemble in ranked.rows):
        yield _ensemble(ranked, beside)
    elif ranked.scaled:
        yield _lone_model(ranked, beside)
    if ranked.table.height > 1 or not ranked.scaled:
        yield _first_place(ranked)
    if len(ranked.regular_rows) > 1 and ranked.leaders:
        yield from _how_many_beat(ranked, beside)
    if ranked.plan.is_peak and _is_judged(ranked):
        yield peaks.one_peak_for_all_rounds()
    yield from _coverage(ranked)


def _is_judged(summary: LeaderboardSummary) -> bool:
    """Whether it shows any interval or verdict."""
    columns = [f"{summary.skill_column}_lower", *(f"verdict_{role}" for role in summary.references)]
    return summary.lead_is_clear is not None or any(_known(summary.rows.values(), column) for column in columns)


def _first_place(ranked: LeaderboardSummary) -> Finding:
    regular = ranked.regular_rows
    if not regular:
        return verdicts.no_regular_model(ranked.min_share)
    if len(regular) == 1:
        return verdicts.one_regular_model(regular[0]["model"], ranked.table.height)
    return _lead(ranked) if ranked.leaders else verdicts.no_leader()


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
    is_infinite = comparison.skill == float("inf")
    place = Place(row["rank"] or row["would_rank"], len(ranked.regular_rows), row["status"], row["share"], is_infinite)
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
    return bool(_known(summary.regular_rows, f"{summary.skill_column}_lower"))


def _known(rows: Iterable[Row], column: str) -> list[Any]:
    """The column's values, without the missing ones."""
    return [row[column] for row in rows if row.get(column) is not None]


def _behind_leader(summary: LeaderboardSummary) -> list[tuple[str, float]]:
    """The other regular models in rank order, each with its skill divided by the leader's."""
    column = summary.skill_column
    best = summary.row(summary.leaders[0])[column]
    rivals = [row for row in summary.regular_rows if (row["rank"] or 0) > 1 and row[column] is not None]
    return [(row["model"], row[column] / best if best else math.inf) for row in rivals]


def _how_many_beat(ranked: LeaderboardSummary, beside: LeaderboardSummary | None) -> Iterator[Finding]:
    uncertainty = ranked.plan.uncertainty
    if not _has_intervals(ranked):
        skills = _known(ranked.regular_rows, ranked.skill_column)
        # Skills of 0 or infinity have no interval either, and a caveat says so.
        if all(0 < skill < math.inf for skill in skills):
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
    others = [row for row in ranked.regular_rows if row["model"] != reference]
    outcomes = _known(others, column)
    if not outcomes:
        return None
    outcomes_beside = _known(beside.regular_rows, column) if beside else []
    return Beaten(
        role,
        reference,
        better=[row["model"] for row in others if row[column] == BETTER],
        n_worse=outcomes.count(WORSE),
        n_judged=len(outcomes),
        n_unjudged=len(others) - len(outcomes),
        n_better_beside=outcomes_beside.count(BETTER) if outcomes_beside else None,
    )


def _coverage(ranked: LeaderboardSummary) -> Iterator[Finding]:
    """Of the hub's ensemble, and of the typical one of the other regular models."""
    ranges = inner_and_outer(ranked.regular_rows)
    if not ranges:
        return
    ensemble = ranked.references.get("ensemble")

    def coverage_of(rows: list[Row]) -> IntervalCoverage | None:
        rows = [row for row in rows if row[coverage_name(ranges[-1])] is not None]
        if not rows:
            return None
        held = {percent: _known(rows, coverage_name(percent)) for percent in ranges}
        medians = {percent: statistics.median(shares) for percent, shares in held.items() if shares}
        return IntervalCoverage(medians, width_of(medians, max(_known(rows, "n"))), len(rows))

    of_ensemble = coverage_of([row for row in ranked.rows.values() if row["model"] == ensemble])
    of_others = coverage_of(
        [row for row in ranked.regular_rows if row["model"] not in (ensemble, ranked.plan.baseline)]
    )
    if of_ensemble or of_others:
        yield verdicts.interval_coverage(of_ensemble, of_others)


def _scales(ranked: LeaderboardSummary, beside: LeaderboardSummary | None) -> Iterator[Finding]:
    """Only where they disagree on the leader or on the order."""
    if not beside or not ranked.leaders or not beside.leaders or len(ranked.regular_rows) == 1:
        return
    ranks = {row["model"]: row["rank"] for row in ranked.regular_rows}
    other_ranks = {row["model"]: row["rank"] for row in beside.regular_rows}
    if not ranks.keys() <= other_ranks.keys():
        yield caveats.scales_not_comparable(beside.scale)
        return
    leader = ranked.leaders[0]
    if not set(ranked.leaders) & set(beside.leaders):
        n_close = sum(ratio <= 1 + CLOSE for _, ratio in _behind_leader(beside))
        rank = other_ranks[leader]
        yield caveats.scales_disagree_on_leader(beside.scale, beside.leaders[0], CLOSE, n_close, leader, rank)
        return
    models = [model for model in ranks if ranks[model] and other_ranks[model]]
    correlation = _rank_correlation([ranks[model] for model in models], [other_ranks[model] for model in models])
    if len(ranks) > FEW_MODELS and correlation < LEAST_CORRELATION:
        model = max(models, key=lambda model: abs(ranks[model] - other_ranks[model]))
        yield caveats.scales_disagree_on_order(beside.scale, model, ranks[model], other_ranks[model])


def _rank_correlation(first: Sequence[int], second: Sequence[int]) -> float:
    """Spearman's. It is NaN if all of either are equal."""
    ranks = [_mean_places(values) for values in (first, second)]
    try:
        return statistics.correlation(*ranks)
    except statistics.StatisticsError:
        return math.nan


def _mean_places(values: Sequence[int]) -> list[float]:
    """In their order. Equal values share their places."""
    ordered = sorted(values)
    return [(bisect_left(ordered, value) + bisect_right(ordered, value)) / 2 for value in values]
