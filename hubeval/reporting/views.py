"""One leaderboard as the page holds it, with the tables that go with it."""

from collections.abc import Iterable, Iterator
from typing import Any

import polars as pl

from hubeval.compare.pairwise import skill_names
from hubeval.compare.summary import thinned
from hubeval.evaluation.derived_sets import RECENT, reasons_for
from hubeval.evaluation.eligibility import REGULAR
from hubeval.evaluation.evaluation import Evaluation, ScoredTarget
from hubeval.evaluation.leaderboard import Leaderboard
from hubeval.evaluation.robustness import checks
from hubeval.evaluation.verdict import verdict, who_is_regular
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


def view(evaluation: Evaluation, target: ScoredTarget, leaderboard: Leaderboard, headline: list[str]) -> View:
    """`headline` are the metrics that get a column beside the one that ranks."""
    plan = leaderboard.plan
    options = evaluation.source.options
    is_shown = ~pl.col("model").is_in(leaderboard.left_out)
    table = leaderboard.table.filter(is_shown)
    days = leaderboard.rows.select(pl.col("forecast_date").filter(is_shown)).to_series()
    rounds: Any = days.drop_nulls().unique()
    tables = _tables(leaderboard, [plan.metric, *headline], is_shown)
    return View(
        scale=leaderboard.scale,
        scale_label=labels.scale_label(leaderboard.scale, plan.offset),
        eval_set=leaderboard.eval_set.name,
        recent=leaderboard.eval_set.name.startswith(RECENT),
        first=rounds.min(),
        last=rounds.max(),
        rounds=len(rounds),
        forecasts=len(days),
        leaderboard=table,
        verdict=sentences(verdict(leaderboard)),
        checks=sentences(checks(evaluation, target, leaderboard)),
        skill=leaderboard.skill_column,
        scaled=leaderboard.scaled,
        featured=_featured(table, [plan.baseline, plan.ensemble]),
        notes=sentences(_notes(leaderboard, headline)),
        commands=commands(evaluation.selection.store, options, leaderboard),
        part_command=part_command(options, leaderboard),
        tables=packed({name: rounded(rows) for name, rows in tables.items()}),
    )


def sentences(findings: Iterable[Finding]) -> list[str]:
    """Without their hints: the reader of the page has no terminal."""
    return [finding.sentence for finding in findings]


def _tables(leaderboard: Leaderboard, means: list[str], is_shown: pl.Expr) -> dict[str, pl.DataFrame]:
    tasks = leaderboard.tournament.tasks
    pairs = leaderboard.pair_verdicts()
    tables = {"pairs": pairs.filter(is_shown, ~pl.col("compare_against").is_in(leaderboard.left_out))}
    for column in present(tasks, ["horizon", "location"]):
        # A model that is left out of the whole may be regular in a part.
        tables[column] = leaderboard.reranked_by(column, means).filter(is_shown | (pl.col("status") == REGULAR))
    if present(tasks, ["forecast_date"]):
        tables["forecast_date"] = _by_round(leaderboard, means).filter(is_shown)
    return tables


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


def _notes(leaderboard: Leaderboard, headline: list[str]) -> Iterator[Finding]:
    rows = leaderboard.rows
    yield from reasons_for(leaderboard.eval_set)
    yield from who_is_regular(leaderboard)
    if undefined := thinned(rows, ["model"], headline):
        yield report.means_skip_undefined(undefined)
    n_infinite = int(rows["log_score"].is_infinite().sum()) if "log_score" in headline else 0
    if n_infinite:
        yield infinite_log_score(n_infinite)
    if leaderboard.table["n"].n_unique() > 1:
        yield report.compare_by_skill()
    if leaderboard.left_out:
        yield report.share_too_small(leaderboard.left_out)
