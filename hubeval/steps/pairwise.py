"""`pairwise`: ratios, p-values and relative skill."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from hubeval.compare.pairs import without
from hubeval.compare.pairwise import skill_names
from hubeval.compare.significance import BLOCK_TESTS
from hubeval.compare.timeline import date_column
from hubeval.errors import DataError, UsageError, some, suggest
from hubeval.evaluation import skill_findings
from hubeval.evaluation.groups import Group, findings_of_groups, rank_groups, tabulate
from hubeval.evaluation.pair_tests import ALPHA, about_untested, each_pair_once
from hubeval.evaluation.plan import EvalPlan, Preset, Uncertainty
from hubeval.notices import say
from hubeval.options.compare import PairwiseOptions
from hubeval.output.result import Display, Result
from hubeval.parallel.workers import map_partitions
from hubeval.query.compare_groups import REAL_MODEL, column_scores
from hubeval.query.scores import Scored, select_scores
from hubeval.steps.planning import groups_as_selected, with_min_share
from hubeval.store.store import reading
from hubeval.wording import captions, labels
from hubeval.wording.findings import rankings


def pairwise(options: PairwiseOptions) -> Result:
    compared = options.compare
    by = list(options.by)
    if compared in by:
        if options.by != PairwiseOptions.by:
            raise UsageError(
                f"--by {compared}: {compared}s are compared within each group, so leave {compared} out of --by."
            )
        by.remove(compared)
    with reading(options.store) as store:
        columns = [*by, compared] if compared in store.unit else by
        scored = select_scores(store, options, columns, [options.metric] if options.metric else [])
        scored.selection.require_columns([compared], "--compare")
        _check_averaging(options, scored.selection.unit)
        by = list(dict.fromkeys([*by, *scored.strata]))
        groups = _groups(scored, by, options)
    plan = groups[0].leaderboard.plan
    reference = _reference(groups, options, plan.baseline)
    groups = with_min_share(groups)
    if reference is not None:
        groups = _with_reference(groups, reference)
    if plan.missing != "drop":
        _account_for_filling(groups, plan)
    say(*findings_of_groups(groups, compared))
    if options.ranking:
        table, display = _ranking(groups, options, plan.metric)
    else:
        table, display = _pairs(groups, options, plan.metric, reference)
    if compared != "model":
        table = table.rename({"model": compared, REAL_MODEL: "model"}, strict=False)
    description = captions.of_pairwise(plan.metric, compared, plan.baseline, options.ci)
    return Result(table, replace(display, sections=by), description=description)


def _groups(scored: Scored, by: list[str], options: PairwiseOptions) -> list[Group]:
    metric = scored.metrics[0]
    uncertainty = Uncertainty(options.ci, options.rounds, options.seed, options.test, options.adjust)
    if options.compare == "model":
        return groups_as_selected(
            scored, by, metric, options.baseline, options.min_coverage, options.missing, uncertainty
        )
    scores = column_scores(scored, options.compare, by, metric)
    say(*skill_findings.about_metric(metric))
    names = scores.rows["model"].unique().sort().to_list()
    given = options.baseline
    if given and given not in (*names, "none", "auto"):
        raise UsageError(f"--baseline {given}: there is no such {options.compare}. {suggest(given, names)}")
    plan = EvalPlan(
        Preset.AS_SELECTED,
        metric,
        scores.unit,
        baseline=given if given in names else None,
        min_share=options.min_coverage,
        missing=options.missing,
        uncertainty=uncertainty,
    )
    return rank_groups(scores.rows, scores.by, plan)


def _reference(groups: Sequence[Group], options: PairwiseOptions, baseline: str | None) -> str | None:
    """What --against names. The word "baseline" means the baseline, unless a model has that very name."""
    given = options.against
    names = sorted({model for group in groups for model in group.leaderboard.eligibility.everyone.models})
    if given is None or given in names:
        return given
    if given != "baseline":
        raise UsageError(f"--against {given}: no such {options.compare} has scores here. {suggest(given, names)}")
    if baseline is None:
        raise UsageError("--against baseline needs a baseline. Name one with --baseline.")
    if baseline not in names:
        raise UsageError(f"--against baseline: {baseline} has no scores here. Widen the selection to include it.")
    return baseline


def _with_reference(groups: Sequence[Group], reference: str) -> list[Group]:
    with_reference = [group for group in groups if reference in group.leaderboard.tournament.models]
    if not with_reference:
        raise DataError(f"--min-coverage leaves out {reference}, which --against needs. Lower it.")
    if lacking := [group.name for group in groups if reference not in group.leaderboard.tournament.models]:
        say(rankings.reference_absent(reference, lacking))
    return with_reference


def _account_for_filling(groups: Sequence[Group], plan: EvalPlan) -> None:
    if plan.missing == "baseline" and not plan.baseline:
        raise UsageError("--missing baseline needs a baseline. Name one with --baseline.")
    tournaments = [group.leaderboard.tournament for group in groups]
    n_filled = sum(int(tournament.has_score.sum() - tournament.submitted.sum()) for tournament in tournaments)
    say(rankings.scores_filled_in(plan.missing, n_filled))
    n_gaps = sum(int((~tournament.has_score & tournament.possible).sum()) for tournament in tournaments)
    if plan.missing == "baseline" and plan.baseline and n_gaps:
        say(rankings.gaps_not_filled(n_gaps, plan.baseline))


def _ranking(groups: Sequence[Group], options: PairwiseOptions, metric: str) -> tuple[pl.DataFrame, Display]:
    table = tabulate(groups, lambda leaderboard: leaderboard.ranking)
    skill, scaled = skill_names(metric)
    if options.test in ("permutation", *BLOCK_TESTS):
        say(rankings.ranking_has_no_pvalues(options.test))
    notes = []
    if options.ci is None:
        headings = {}
        columns = ["rank", options.compare, skill, scaled, "n", "share", metric]
    else:
        say(*skill_findings.about_intervals([table], metric))
        headings = {
            f"{skill}_lower": "skill\nfrom",
            f"{skill}_upper": "\nto",
            "rank_lower": "rank\nfrom",
            "rank_upper": "\nto",
            "in_confidence_set": "not\nbeaten",
        }
        columns = ["rank", options.compare, skill, *headings, "share", scaled, "n", metric]
        notes.append(f"{labels.level(options.ci)} intervals, from a block bootstrap of the forecast dates.")
    if table["model"].is_in(groups[0].leaderboard.plan.derived_models).any():
        notes.append("A derived model's rank is the place it would take among the hub's models.")
    return table, Display(order=[skill], columns=columns, headings=headings, caption="\n".join(notes))


def _pairs(
    groups: Sequence[Group], options: PairwiseOptions, metric: str, reference: str | None
) -> tuple[pl.DataFrame, Display]:
    by_group = map_partitions(
        lambda group: group.leaderboard.pairs(reference, options.average_over), groups, "Comparing"
    )
    table = pl.concat(group.labelled(pairs.table) for group, pairs in zip(groups, by_group, strict=True))
    if options.test in ("permutation", *BLOCK_TESTS):
        _account_for_pvalues(each_pair_once(table, reference), options)
    if contrary := [pair for pairs in by_group for pair in pairs.contrary]:
        say(rankings.pvalues_against_ratio(contrary))
    skill, _ = skill_names(metric)
    columns = [options.compare, "compare_against", "mean_scores_ratio", "adj_pval", "n_overlap", "pval", skill]
    caption = str(rankings.pvalues_too_small()) if options.test in ("wilcoxon", "permutation") else ""
    return table, Display(order=[skill, options.compare, "mean_scores_ratio"], columns=columns, caption=caption)


def _check_averaging(options: PairwiseOptions, unit: Sequence[str]) -> None:
    known = [name for name in unit if name not in options.by]
    if wrong := [name for name in options.average_over if name not in known]:
        raise UsageError(f"--average-over {wrong[0]}: no such column identifies tasks. {suggest(wrong[0], known)}")
    dates = date_column(unit)
    if options.test in BLOCK_TESTS and dates and dates not in without(unit, options.average_over):
        raise UsageError(
            f"--average-over {some(options.average_over)} leaves no dates for --test {options.test} to work on."
        )


def _account_for_pvalues(pairs: pl.DataFrame, options: PairwiseOptions) -> None:
    """Say which pairs have no p-value, or one that cannot be small enough."""
    say(*about_untested(pairs, options.test))
    if options.test == "permutation":
        at_floor = pairs.filter(pl.col("pval") == 1 / (options.rounds + 1), pl.col("adj_pval") > ALPHA)
        if at_floor.height:
            say(rankings.pvalues_at_floor(at_floor.height, options.rounds))
