"""One leaderboard as the page holds it, with the tables that go with it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import polars as pl

from hubeval.compare.pairwise import skill_names
from hubeval.compare.summary import thinned
from hubeval.evaluation.derived_sets import RECENT, reasons_for
from hubeval.evaluation.eligibility import REGULAR
from hubeval.evaluation.evaluation import Evaluation
from hubeval.evaluation.leaderboard import Leaderboard
from hubeval.evaluation.profiles import outer_interval
from hubeval.evaluation.robustness import caveats_of
from hubeval.evaluation.summary import LeaderboardSummary
from hubeval.evaluation.tables import with_log_scale, with_scale_beside
from hubeval.evaluation.verdict import Verdict, who_is_regular
from hubeval.plots.tallies import present
from hubeval.reporting.commands import commands, part_command
from hubeval.reporting.content import View
from hubeval.reporting.packing import packed, rounded
from hubeval.schema.findings import Finding
from hubeval.wording import labels
from hubeval.wording.findings import report
from hubeval.wording.findings.scoring import infinite_log_score

FEATURED = 6
# Of the ratios and shares of single rounds, which are most of a view's numbers.
ROUND_DIGITS = 4


@dataclass(frozen=True)
class ViewDraft:
    """The part of a view that needs the scores. The rest is made from summaries, once both scales are ranked."""

    n_forecasts: int
    # The forecast dates of the models that are shown.
    rounds: Any
    caveats: list[Finding]
    notes: list[str]
    commands: list[str]
    part_command: str
    tables: str


def draft_view(
    evaluation: Evaluation,
    leaderboard: Leaderboard,
    summary: LeaderboardSummary,
    parts: Mapping[str, pl.DataFrame],
    headline: list[str],
) -> ViewDraft:
    """`parts` are its `leaderboards_of_parts`. `headline` are the metrics with a column beside the one that ranks."""
    options = evaluation.source.options
    is_shown = ~pl.col("model").is_in(leaderboard.left_out)
    days = leaderboard.listed(leaderboard.rows).select(pl.col("forecast_date").filter(is_shown)).to_series()
    pairs = leaderboard.pair_verdicts()
    tables = {"pairs": pairs.filter(is_shown, ~pl.col("compare_against").is_in(leaderboard.left_out))}
    for column, table in parts.items():
        # A model that is left out of the whole may be regular in a part.
        tables[column] = table.filter(is_shown | (pl.col("status") == REGULAR))
    if present(leaderboard.tournament.tasks, ["forecast_date"]):
        tables["forecast_date"] = _by_round(leaderboard, [leaderboard.plan.metric, *headline]).filter(is_shown)
    return ViewDraft(
        n_forecasts=len(days),
        rounds=days.drop_nulls().unique(),
        caveats=caveats_of(evaluation, leaderboard, summary),
        notes=sentences(_notes(leaderboard, summary, headline)),
        commands=commands(evaluation.selection.store, options, leaderboard),
        part_command=part_command(options, leaderboard),
        tables=packed({name: rounded(rows) for name, rows in tables.items()}),
    )


def view(draft: ViewDraft, verdict: Verdict, profiles: str) -> View:
    summary = verdict.ranked
    plan = summary.plan
    table = with_scale_beside(with_log_scale(summary, verdict.beside), verdict)
    table = table.filter(~pl.col("model").is_in(summary.left_out))
    return View(
        scale=summary.scale,
        scale_label=labels.scale_label(summary.scale, plan.offset),
        eval_set=summary.eval_set.name,
        recent=summary.eval_set.name.startswith(RECENT),
        first=draft.rounds.min(),
        last=draft.rounds.max(),
        rounds=len(draft.rounds),
        forecasts=draft.n_forecasts,
        leaderboard=table,
        verdict=sentences(verdict.sentences),
        checks=sentences(verdict.further),
        beside=verdict.beside.scale if verdict.beside else None,
        skill=summary.skill_column,
        scaled=summary.scaled,
        featured=_featured(table, [plan.baseline, plan.ensemble]),
        notes=draft.notes,
        commands=draft.commands,
        part_command=draft.part_command,
        tables=draft.tables,
        profiles=profiles,
        profile_interval=outer_interval(summary),
    )


def leaderboards_of_parts(leaderboard: Leaderboard, means: list[str]) -> dict[str, pl.DataFrame]:
    """By `horizon`, with intervals, and by `location`, where the forecasts have these."""
    columns = present(leaderboard.tournament.tasks, ["horizon", "location"])
    return {column: leaderboard.reranked_by(column, means, judged=column == "horizon") for column in columns}


def sentences(findings: Iterable[Finding]) -> list[str]:
    """Without their hints: the reader of the page has no terminal."""
    return [finding.sentence for finding in findings]


def _by_round(leaderboard: Leaderboard, means: list[str]) -> pl.DataFrame:
    other_skill = set(skill_names(leaderboard.plan.metric)) - {leaderboard.skill_column}
    unitless = pl.col(leaderboard.skill_column, *(name for name in means if name == "bias" or labels.nominal(name)))
    return leaderboard.by("forecast_date", means).drop(other_skill).with_columns(unitless.round_sig_figs(ROUND_DIGITS))


def _featured(table: pl.DataFrame, hub_models: list[str | None]) -> list[str]:
    """The baseline, the hub's ensemble and the best regular models, in the leaderboard's order."""
    models = table["model"].to_list()
    regular = table.filter(status=REGULAR)["model"]
    chosen = list(dict.fromkeys(model for model in (*hub_models, *regular) if model in models))[:FEATURED]
    return [model for model in models if model in chosen]


def _notes(leaderboard: Leaderboard, summary: LeaderboardSummary, headline: list[str]) -> Iterator[Finding]:
    rows = leaderboard.rows
    yield from reasons_for(leaderboard.eval_set)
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
