"""`pairwise`: ratios, p-values and relative skill."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from hubeval.compare.bootstrap import intervals
from hubeval.compare.missing import filled
from hubeval.compare.pairs import pvalues, without
from hubeval.compare.pairwise import pair_table, ranking_table, skill_names
from hubeval.compare.scaled_block import contrary_caution
from hubeval.compare.significance import BLOCK_TESTS, significance_test
from hubeval.compare.timeline import DATES_NEEDED, date_column
from hubeval.compare.tournament import Tournament
from hubeval.errors import DataError, UsageError, some, suggest
from hubeval.notices import count, note, warn
from hubeval.options.compare import PairwiseOptions
from hubeval.output.result import Display, Result
from hubeval.query.compare_groups import column_groups
from hubeval.query.scores import select_scores
from hubeval.query.tournaments import Group, covering, model_groups, tabulate, warn_of_groups
from hubeval.store.store import reading

CAUTION = "These p-values assume independent forecasts and are too small. See --test block"


def pairwise(options: PairwiseOptions) -> Result:
    rival = options.compare
    by = [name for name in options.by if name != rival or options.by != PairwiseOptions.by]
    if rival in by:
        raise UsageError(f"--by {rival}: {rival}s are compared within each group, so leave {rival} out of --by.")
    with reading(options.store) as store:
        grouping = [*by, *([rival] if rival in store.unit else [])]
        scored = select_scores(store, options, grouping, [options.metric] if options.metric else [])
        selection, metric = scored.selection, scored.metrics[0]
        selection.require_columns([rival], "--compare")
        _check_averaging(options, selection.unit)
        by = list(dict.fromkeys([*by, *scored.strata]))
        if rival == "model":
            groups, baseline = model_groups(scored, by, metric, options.baseline)
        else:
            groups, baseline = column_groups(scored, rival, by, metric, options.baseline)
    reference = _reference(groups, options, baseline)
    groups = covering(groups, options.min_coverage)
    if reference is not None:
        groups = _holding(groups, reference)
    if options.missing != "drop":
        groups = _filled(groups, options.missing, baseline)
    warn_of_groups(groups, baseline, rival)
    if options.ranking:
        table, display = _ranking(groups, options, metric, baseline)
    else:
        table, display = _pairs(groups, options, metric, baseline, reference)
    if rival != "model":
        table = table.rename({"model": rival, "_model": "model"}, strict=False)
    return Result(table, replace(display, sections=by))


def _reference(groups: Sequence[Group], options: PairwiseOptions, baseline: str | None) -> str | None:
    """What --against names. The word "baseline" means the baseline, unless a model has that very name."""
    given, names = options.against, sorted({model for group in groups for model in group.tournament.models})
    if given is None or given in names:
        return given
    if given != "baseline":
        raise UsageError(f"--against {given}: no such {options.compare} has scores here. {suggest(given, names)}")
    if baseline is None:
        raise UsageError("--against baseline needs a baseline. Name one with --baseline.")
    if baseline not in names:
        raise UsageError(f"--against baseline: {baseline} has no scores here. Widen the selection to include it.")
    return baseline


def _holding(groups: Sequence[Group], reference: str) -> list[Group]:
    """The groups that have the reference."""
    kept = [group for group in groups if reference in group.tournament.models]
    if not kept:
        raise DataError(f"--min-coverage leaves out {reference}, which --against needs. Lower it.")
    if lacking := [group.name for group in groups if reference not in group.tournament.models]:
        warn(f"no rows where {reference} has no scores, or too few for --min-coverage: {some(lacking, 3)}.")
    return kept


def _filled(groups: Sequence[Group], rule: str, baseline: str | None) -> list[Group]:
    if rule == "baseline" and not baseline:
        raise UsageError("--missing baseline needs a baseline. Name one with --baseline.")
    groups = [replace(group, tournament=filled(group.tournament, rule, baseline)) for group in groups]
    tournaments = [group.tournament for group in groups]
    added = sum(int(each.made.sum() - each.submitted.sum()) for each in tournaments)
    note(f"--missing {rule} filled in {count(added, 'score')}.")
    if rule == "baseline" and (gaps := sum(int((~each.made & each.possible).sum()) for each in tournaments)):
        warn(f"{count(gaps, 'gap')} could not be filled, because {baseline} has no score there either.")
    return groups


def _ranking(
    groups: Sequence[Group], options: PairwiseOptions, metric: str, baseline: str | None
) -> tuple[pl.DataFrame, Display]:
    def ranking(tournament: Tournament) -> pl.DataFrame:
        if options.ci is None:
            return ranking_table(tournament, metric, baseline)
        found = intervals(tournament, baseline, options.ci, options.rounds, options.seed)
        return ranking_table(tournament, metric, baseline, found)

    table = tabulate(groups, ranking)
    skill, scaled = skill_names(metric)
    if options.test in ("permutation", *BLOCK_TESTS):
        note(f"A ranking has no p-values, so --test {options.test} changes nothing. --ci 0.9 shows its uncertainty.")
    derived = any(not group.tournament.field.all() for group in groups)
    captions = ["A derived model's rank is the place it would take among the hub's models."] * derived
    if options.ci is None:
        columns = ["rank", options.compare, skill, scaled, "n", "share", metric]
        return table, Display(order=[skill], columns=columns, caption="\n".join(captions))
    if lacking := table.filter(pl.col(skill).is_finite() & (pl.col(skill) > 0) & pl.col("rank_lower").is_null()).height:
        warn(
            f"no intervals for {lacking:,} of {table.height:,} rows: too few forecast dates. They need {DATES_NEEDED}."
        )
    headings = {f"{skill}_lower": "skill\nfrom", f"{skill}_upper": "\nto", "rank_lower": "rank\nfrom"}
    headings |= {"rank_upper": "\nto", "in_confidence_set": "may be\nbest"}
    columns = ["rank", options.compare, skill, *headings, "share", scaled, "n", metric]
    captions.insert(0, f"{100 * options.ci:g}% intervals, from a block bootstrap of the forecast dates.")
    return table, Display(order=[skill], columns=columns, headings=headings, caption="\n".join(captions))


def _pairs(
    groups: Sequence[Group], options: PairwiseOptions, metric: str, baseline: str | None, reference: str | None
) -> tuple[pl.DataFrame, Display]:
    test = significance_test(options.test, options.rounds, options.seed)

    def pairs(tournament: Tournament) -> pl.DataFrame:
        found = test and pvalues(tournament, test, options.average_over, options.adjust, reference)
        table = pair_table(tournament, metric, baseline, found)
        table = table.with_columns(_contrary=found.contrary().ravel() if found else False)
        return table if reference is None else table.filter(compare_against=reference)

    table = tabulate(groups, pairs)
    model, other = pl.col("model"), pl.col("compare_against")
    each_once = table.filter(model < other if reference is None else model != other, pl.col("n_overlap") > 0)
    if options.test in ("permutation", *BLOCK_TESTS):
        _warn_of_pvalues(each_once, options)
    if options.test == "scaled-block" and (contrary := each_once.filter("_contrary")).height:
        warn(contrary_caution(contrary))
    table = table.drop("_contrary")
    skill, _ = skill_names(metric)
    columns = [options.compare, "compare_against", "mean_scores_ratio", "adj_pval", "n_overlap", "pval", skill]
    caption = CAUTION if options.test in ("wilcoxon", "permutation") else ""
    return table, Display(order=[skill, options.compare, "mean_scores_ratio"], columns=columns, caption=caption)


def _check_averaging(options: PairwiseOptions, unit: Sequence[str]) -> None:
    known = [name for name in unit if name not in options.by]
    if wrong := [name for name in options.average_over if name not in known]:
        raise UsageError(f"--average-over {wrong[0]}: no such column identifies targets. {suggest(wrong[0], known)}")
    dated = date_column(unit)
    if options.test in BLOCK_TESTS and dated and dated not in without(unit, options.average_over):
        raise UsageError(
            f"--average-over {some(options.average_over)} leaves no dates for --test {options.test} to work on."
        )


def _warn_of_pvalues(pairs: pl.DataFrame, options: PairwiseOptions) -> None:
    untested = pairs.filter(pl.col("pval").is_null())
    ratio = pl.col("mean_scores_ratio")
    few = untested.filter(ratio.is_finite() & (ratio != 0) & (ratio != 1)).height
    if options.test in BLOCK_TESTS and few:
        warn(f"no p-value for {few:,} of {count(pairs.height, 'pair')}: too few shared dates. Needed: {DATES_NEEDED}.")
    if other := untested.height - few * (options.test in BLOCK_TESTS):
        warn(f"no p-value for {count(other, 'pair')} whose scores are the same, or infinite.")
    at_floor = pairs.filter(pl.col("pval") == 1 / (options.rounds + 1), pl.col("adj_pval") > 0.05).height
    if options.test == "permutation" and at_floor:
        warn(
            f"{count(at_floor, 'pair')} have the lowest p-value that {options.rounds:,} rounds can give, but adj_pval "
            "is still above 0.05. Raise --rounds to 20 times the number of pairs tested in a group."
        )
