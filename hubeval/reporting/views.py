"""One leaderboard, with the tables that go with it."""

import shlex
from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from hubeval.compare.summary import thinned
from hubeval.compare.tournament import Tournament
from hubeval.errors import some
from hubeval.notices import count
from hubeval.options.ranking import RankingOptions
from hubeval.options.shared import ScoreQuery
from hubeval.plots import comparisons, words
from hubeval.plots.option_notes import flags, given_of
from hubeval.plots.standings import breakdown, featured, recalibrated
from hubeval.plots.tallies import present
from hubeval.reporting.content import Board, View
from hubeval.reporting.packing import packed
from hubeval.scoring.metric import SHARES
from hubeval.verdict.contests import Judging
from hubeval.verdict.derived_sets import RECENT
from hubeval.verdict.sentences import how_tested, sentences, who_is_regular
from hubeval.verdict.standing import Standing

FEATURED = 6
# Outside the leaderboards, numbers keep this many digits. All seventeen would double the size of the page.
DIGITS = 7


def view(judging: Judging, board: Board, standing: Standing) -> View:
    rows, tournament, table = standing.rows, standing.tournament, standing.table
    notes = [*standing.eval_set.reasons, *who_is_regular(judging, standing), *_gaps(board, rows)]
    notes += [how_tested(judging.options)] * standing.tested
    few = table.filter(pl.col("share") < standing.least_share - 1e-12)["model"]
    if judging.options.min_coverage and len(few := few.filter(few.ne_missing(standing.contest.baseline))):
        notes.append(f"Left out, because the model's share is too small: {some(few)}.")
        kept = np.array([model not in few for model in tournament.models])
        rows, table = (each.filter(~pl.col("model").is_in(few.implode())) for each in (rows, table))
        tournament = tournament.only(kept)
    pair_notes: list[str] = []
    days: Any = rows["forecast_date"].drop_nulls()
    baseline, copies = standing.contest.baseline, recalibrated(judging.selection.store)
    pairs = comparisons.pairs(tournament, board.metric, judging.options.test, judging.options, pair_notes.append)
    tables = {"pairs": pairs, **dict(_tables(board, rows, tournament, baseline))}
    return View(
        scale=standing.scale,
        scale_label=words.scale_label(standing.scale, standing.contest.offset),
        eval_set=standing.eval_set.name,
        recent=standing.eval_set.name.startswith(RECENT),
        first=days.min(),
        last=days.max(),
        rounds=days.n_unique(),
        forecasts=rows.height,
        leaderboard=table,
        verdict=sentences(judging, standing),
        skill=standing.skill,
        scaled=standing.scaled,
        baseline=baseline,
        featured=featured(table["model"].to_list(), rows, FEATURED, baseline, copies),
        notes=notes,
        pair_notes=pair_notes,
        commands=_commands(judging, board, standing),
        tables=packed({name: rounded(each) for name, each in tables.items()}),
    )


def rounded(table: pl.DataFrame, digits: int = DIGITS) -> pl.DataFrame:
    return table.with_columns(pl.selectors.float().round_sig_figs(digits))


def _tables(
    board: Board, rows: pl.DataFrame, tournament: Tournament, baseline: str | None
) -> Iterator[tuple[str, pl.DataFrame]]:
    for column in present(tournament.targets, ["horizon", "location", "forecast_date"]):
        yield column, breakdown(rows, tournament, column, [board.metric, *board.headline], baseline)


def _gaps(board: Board, ranked: pl.DataFrame) -> Iterator[str]:
    if lacking := thinned(ranked, ["model"], board.headline):
        listed = ", ".join(f"{n:,} for {words.phrase(name)}" for name, n in lacking.items())
        yield f"Each mean skips the forecasts for which that score is not defined: {listed}."
    if "log_score" in board.headline and (infinite := int(ranked["log_score"].is_infinite().sum())):
        yield f"The log score is infinite for {count(infinite, 'forecast')} that gave the observation no probability."
    if ranked["model"].value_counts()["count"].n_unique() > 1:
        yield "Models made different forecasts, so compare them by skill, not by mean score. Skill allows for the gaps."


def _commands(judging: Judging, board: Board, standing: Standing) -> list[str]:
    options, offset = judging.options, standing.contest.offset
    where = [*options.where, f"target_type={board.target}"]
    where += [f"output_type={board.output_type}"] * (not options.as_ and board.output_type != SHARES)
    own = {"scale": standing.scale, "offset": f"{offset:g}" if standing.scale == "log" and offset != 1 else None}
    ranking = {"eval-set": standing.eval_set.name, "metric": board.metric, "where": where, **own}
    ranking["baseline"] = standing.contest.baseline or "none"
    joint = board.output_type == "sample" and judging.selection.store.manifest.scoring.get("joint_across")
    summary = {"where": [*where, *standing.eval_set.where], **own}
    summary["metric"] = ",".join(board.metrics) if joint or board.output_type == SHARES else None
    calls = {
        "leaderboard": given_of(options, RankingOptions) | ranking,
        "summarise": given_of(options, ScoreQuery) | summary,
    }
    return [
        shlex.join(["hubeval", name, *flags({key: value for key, value in given.items() if value is not None})])
        for name, given in calls.items()
    ]
