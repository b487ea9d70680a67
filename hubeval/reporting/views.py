"""One leaderboard as the page holds it, with the tables that go with it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import polars as pl

from hubeval.compare.summary import thinned
from hubeval.evaluation.derived_sets import reasons_for
from hubeval.evaluation.evaluation import Evaluation
from hubeval.evaluation.leaderboard import Leaderboard
from hubeval.evaluation.profiles import outer_interval
from hubeval.evaluation.robustness import caveats_of
from hubeval.evaluation.summary import LeaderboardSummary
from hubeval.evaluation.tables import with_scale_beside
from hubeval.evaluation.verdict import Verdict, who_is_regular
from hubeval.plots.tallies import present
from hubeval.reporting.commands import commands, part_command
from hubeval.reporting.content import View
from hubeval.reporting.measures import Measures
from hubeval.reporting.packing import Packable
from hubeval.reporting.parts import Splits, pieces_of, splits_of
from hubeval.reporting.pieces import Extent
from hubeval.schema.findings import Finding
from hubeval.wording import labels
from hubeval.wording.findings import report
from hubeval.wording.findings.scoring import infinite_log_score


@dataclass(frozen=True)
class SplitLeaderboard:
    leaderboard: Leaderboard
    summary: LeaderboardSummary
    extent: Extent
    splits: Splits

    @classmethod
    def of(cls, leaderboard: Leaderboard, measures: Measures, is_offered: bool) -> "SplitLeaderboard":
        extent = Extent.of(leaderboard.tournament.tasks)
        splits = splits_of(leaderboard, extent, measures, is_offered)
        return cls(leaderboard, LeaderboardSummary.of(leaderboard), extent, splits)


def view_of(
    evaluation: Evaluation, ranked: SplitLeaderboard, beside: SplitLeaderboard | None, measures: Measures
) -> View:
    """Without its `profiles`, which also need the other evaluation sets."""
    leaderboard = ranked.leaderboard
    summary = ranked.summary
    options = evaluation.source.options
    caveats = caveats_of(evaluation, leaderboard, summary)
    verdict = Verdict.of(summary, beside.summary if beside else None, caveats)
    is_shown = ~pl.col("model").is_in(leaderboard.left_out)
    days: Any = leaderboard.listed(leaderboard.rows).select(pl.col("forecast_date").filter(is_shown)).to_series()
    whole = ranked.extent.piece([], _whole_tables(leaderboard, measures))
    parts = pieces_of(ranked.splits, beside.splits if beside else {}, ranked.extent, measures)
    return View(
        scale=summary.scale,
        scale_label=labels.scale_label(summary.scale, summary.plan.offset),
        eval_set=summary.eval_set.name,
        first=days.min(),
        last=days.max(),
        rounds=days.drop_nulls().n_unique(),
        values=ranked.extent.values,
        leaderboard=measures.shown(with_scale_beside(summary.table, verdict).filter(is_shown)),
        verdict=sentences(verdict.sentences),
        checks=sentences(verdict.further),
        beside=beside.summary.scale if beside else None,
        skill=summary.skill_column,
        scaled=summary.scaled,
        set_notes=sentences(reasons_for(leaderboard.eval_set)),
        notes=sentences(_notes(leaderboard, summary, measures.headline)),
        commands=commands(evaluation.selection.store, options, leaderboard),
        part_command=part_command(options, leaderboard),
        pieces=[whole, *parts],
        profile_interval=outer_interval(summary),
    )


def sentences(findings: Iterable[Finding]) -> list[str]:
    """Without their hints: the reader of the page has no terminal."""
    return [finding.sentence for finding in findings]


def _whole_tables(leaderboard: Leaderboard, measures: Measures) -> dict[str, Packable]:
    is_shown = ~pl.col("model").is_in(leaderboard.left_out)
    pairs = leaderboard.pair_verdicts().filter(is_shown, ~pl.col("compare_against").is_in(leaderboard.left_out))
    tables = {"pairs": Packable(pairs.sort("model", "compare_against"))}
    if present(leaderboard.tournament.tasks, ["forecast_date"]):
        rounds = leaderboard.by("forecast_date", measures.means).filter(is_shown)
        rounds = rounds.select("model", "forecast_date", "n", *measures.means, leaderboard.skill_column)
        tables["rounds"] = measures.packable(rounds)
    return tables


def _notes(leaderboard: Leaderboard, summary: LeaderboardSummary, headline: list[str]) -> Iterator[Finding]:
    rows = leaderboard.rows
    yield from who_is_regular(summary)
    if undefined := thinned(rows, ["model"], headline):
        yield report.means_skip_undefined(undefined)
    n_infinite = int(rows["log_score"].is_infinite().sum()) if "log_score" in headline else 0
    if n_infinite:
        yield infinite_log_score(n_infinite)
    if leaderboard.table["n"].n_unique() > 1:
        yield report.compare_by_skill()
    if leaderboard.left_out:
        yield report.share_too_small(leaderboard.left_out)
