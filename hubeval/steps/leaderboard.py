"""`leaderboard`: the regular models of each target in rank order, and what that shows."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from hubeval.compare.pairwise import skill_names
from hubeval.errors import DataError, UsageError, some
from hubeval.evaluation.absent_models import merged_over_targets
from hubeval.evaluation.chosen import chosen_sets, main_targets
from hubeval.evaluation.derived_sets import reasons_for
from hubeval.evaluation.evaluation import Evaluation, ScoredTarget
from hubeval.evaluation.leaderboard import Leaderboard
from hubeval.evaluation.robustness import caveats_of
from hubeval.evaluation.summary import LeaderboardSummary
from hubeval.evaluation.tables import joined, leaderboard_rows
from hubeval.evaluation.verdict import Verdict, scale_beside, who_is_regular
from hubeval.notices import say
from hubeval.options.ranking import LeaderboardOptions
from hubeval.output.leaderboard_paper import MEDIAN_ERROR, PUBLISHED, description, published_columns, telling_apart
from hubeval.output.leaderboard_text import caption, text_table
from hubeval.output.result import Display, Result
from hubeval.parallel.workers import map_partitions
from hubeval.query.comparable import require_ratios
from hubeval.query.scores import chosen_scales
from hubeval.schema.eval_sets import EvalSet
from hubeval.steps.planning import evaluation_of
from hubeval.store.store import reading
from hubeval.wording.findings import outputs, plans


@dataclass(frozen=True)
class Leaderboards(Result):
    """With each leaderboard's verdict, which also has the plan that `evaluate` writes down."""

    verdicts: tuple[Verdict, ...] = ()


def leaderboard(options: LeaderboardOptions) -> Leaderboards:
    with reading(options.store) as store:
        evaluation = evaluation_of(store, options)
        try:
            verdicts = _verdicts(evaluation, options)
        finally:
            say(*evaluation.findings)
        summaries = [verdict.ranked for verdict in verdicts]
        if options.against and not any("against" in summary.references for summary in summaries):
            raise UsageError(f"--against {options.against}: that model has no scores in what is ranked. Name another.")
        say(*merged_over_targets(reason for summary in summaries for reason in reasons_for(summary.eval_set)))
        for summary in summaries:
            if options.min_coverage is None:
                say(*who_is_regular(summary))
        if not options.exclude_unscored and store.lists_unscored:
            say(plans.unscored_dates_kept())
        table = _table(evaluation, verdicts, options.columns)
    if options.output and options.output.suffix.lower() in (".md", ".tex") and not options.columns:
        say(outputs.columns_for_a_paper(table.width))
    published = published_columns(summaries, table)
    shown = [*options.columns, *published] if PUBLISHED in options.columns else options.columns or table.columns
    unnamed = [name for name in telling_apart(table) if name not in shown]
    if unnamed:
        say(outputs.leaderboards_not_told_apart(len(summaries), unnamed))
    return Leaderboards(
        table,
        Display(caption=caption(verdicts)),
        panels=[text_table(verdict) for verdict in verdicts],
        column_sets={PUBLISHED: published},
        description=description(summaries, shown, bool(evaluation.selection.model_conditions)),
        verdicts=tuple(verdicts),
    )


def _table(evaluation: Evaluation, verdicts: Sequence[Verdict], columns: Sequence[str]) -> pl.DataFrame:
    """With any columns that it has only on request: other scores, their skills, and the models' metadata."""
    also = [*columns, *skill_names(MEDIAN_ERROR)] if PUBLISHED in columns else columns
    table = joined(leaderboard_rows(verdict, also) for verdict in verdicts)
    selection = evaluation.selection
    metadata = selection.model_columns(columns)
    for name in metadata:
        say(*selection.inferred(name).findings)
    return table.with_columns(selection.inferred_columns(metadata))


def _verdicts(evaluation: Evaluation, options: LeaderboardOptions) -> list[Verdict]:
    scales = chosen_scales(evaluation.selection, options.scale)
    targets = [target.load_scores(scales) for target in main_targets(evaluation, scales)]
    wanted = chosen_sets(evaluation, targets, options.eval_set)
    by_set = map_partitions(lambda job: _of_set(evaluation, *job, scales, options.columns), wanted, "Ranking")
    verdicts = [verdict for of_set in by_set for verdict in of_set]
    if not verdicts:
        raise DataError(f"no forecast has a score on the {some(scales)} scale. Choose another with --scale.")
    return verdicts


def _of_set(
    evaluation: Evaluation, target: ScoredTarget, eval_set: EvalSet, scales: list[str], columns: Sequence[str]
) -> list[Verdict]:
    """One for each of the scales on which the set has scores."""
    summaries = {}
    caveats = {}
    for scale in scales:
        ranked = target.leaderboard(eval_set, scale) if scale in target.scores else None
        if ranked:
            summaries[scale] = LeaderboardSummary.of(ranked, _other_metrics(ranked, columns))
            caveats[scale] = caveats_of(evaluation, ranked, summaries[scale])
    for scale in {scale_beside(scale) for scale in summaries} - set(scales):
        if beside := target.leaderboard_beside(eval_set, scale):
            summaries[scale] = LeaderboardSummary.of(beside)
    return [Verdict.of(summaries[scale], summaries.get(scale_beside(scale)), caveats[scale]) for scale in caveats]


def _other_metrics(ranked: Leaderboard, columns: Sequence[str]) -> list[str]:
    """The scores whose skill `--columns` asks for, besides the one that ranks."""
    asked = []
    for metric in ranked.plan.metrics:
        is_published = metric == MEDIAN_ERROR and PUBLISHED in columns
        if metric != ranked.plan.metric and (is_published or set(skill_names(metric)) & set(columns)):
            require_ratios(ranked.rows[metric])
            asked.append(metric)
    return asked
