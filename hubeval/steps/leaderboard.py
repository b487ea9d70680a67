"""`leaderboard`: the regular models of each target in rank order, and what that shows."""

from dataclasses import dataclass

from hubeval.errors import DataError, UsageError, some
from hubeval.evaluation.chosen import chosen_sets, joint_table, main_targets
from hubeval.evaluation.derived_sets import reasons_for
from hubeval.evaluation.evaluation import Evaluation, ScoredTarget
from hubeval.evaluation.leaderboard import Leaderboard
from hubeval.evaluation.robustness import checks
from hubeval.evaluation.verdict import verdict, who_is_regular
from hubeval.notices import say
from hubeval.options.ranking import LeaderboardOptions
from hubeval.output.leaderboard_text import caption, text_table
from hubeval.output.result import Display, Result
from hubeval.parallel.workers import map_partitions
from hubeval.query.scores import chosen_scales
from hubeval.schema.eval_sets import EvalSet
from hubeval.schema.findings import Finding
from hubeval.steps.planning import evaluation_of
from hubeval.store.store import reading
from hubeval.wording.findings import plans


@dataclass(frozen=True)
class Leaderboards(Result):
    """With the leaderboards themselves, whose plans `evaluate` writes down, and what stands under each."""

    leaderboards: tuple[Leaderboard, ...] = ()
    verdicts: tuple[list[Finding], ...] = ()


def leaderboard(options: LeaderboardOptions) -> Leaderboards:
    with reading(options.store) as store:
        evaluation = evaluation_of(store, options)
        try:
            by_target = _ranked(evaluation, options)
        finally:
            say(*evaluation.findings)
        leaderboards = tuple(ranked for _, ranked in by_target)
        if options.against and not any("against" in ranked.references for ranked in leaderboards):
            raise UsageError(f"--against {options.against}: that model has no scores in what is ranked. Name another.")
        for ranked in leaderboards:
            say(*reasons_for(ranked.eval_set))
            if options.min_coverage is None:
                say(*who_is_regular(ranked))
        if not options.exclude_unscored and any("unscored" in source.tables for source in store.ingested):
            say(plans.unscored_dates_kept())
        verdicts = tuple([*verdict(ranked), *checks(evaluation, target, ranked)] for target, ranked in by_target)
    return Leaderboards(
        joint_table(leaderboards),
        Display(caption=caption(leaderboards)),
        panels=[text_table(ranked, findings) for ranked, findings in zip(leaderboards, verdicts, strict=True)],
        leaderboards=leaderboards,
        verdicts=verdicts,
    )


def _ranked(evaluation: Evaluation, options: LeaderboardOptions) -> list[tuple[ScoredTarget, Leaderboard]]:
    scales = chosen_scales(evaluation.selection, options.scale)
    targets = [target.load_scores(scales) for target in main_targets(evaluation, scales)]
    wanted = [
        (target, eval_set, scale)
        for target, eval_set in chosen_sets(evaluation, targets, options.eval_set)
        for scale in scales
        if scale in target.scores
    ]
    leaderboards = map_partitions(lambda arguments: _with_table(*arguments), wanted, "Ranking")
    by_target = [(target, ranked) for (target, _, _), ranked in zip(wanted, leaderboards, strict=True) if ranked]
    if not by_target:
        raise DataError(f"no forecast has a score on the {some(scales)} scale. Choose another with --scale.")
    return by_target


def _with_table(target: ScoredTarget, eval_set: EvalSet, scale: str) -> Leaderboard | None:
    """The table is most of the work, so it is made here, in the worker's thread."""
    ranked = target.leaderboard(eval_set, scale)
    return ranked if ranked and ranked.table.height else None
