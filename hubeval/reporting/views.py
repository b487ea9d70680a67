"""One leaderboard, with the tables that go with it."""

import shlex
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

import polars as pl

from hubeval.compare.pairwise import skill_names
from hubeval.compare.summary import summary_table, thinned
from hubeval.compare.tournament import Tournament
from hubeval.errors import some
from hubeval.notices import count
from hubeval.options.drawing import DrawingOptions, ReportOptions
from hubeval.options.shared import ScoreQuery
from hubeval.plots import comparisons, words
from hubeval.plots.option_notes import flags, given_of
from hubeval.plots.standings import breakdown, featured, recalibrated
from hubeval.plots.tallies import present
from hubeval.query.selection import Selection
from hubeval.query.tournaments import covering, inversion, split
from hubeval.reporting.content import Board, View
from hubeval.reporting.packing import packed

FEATURED = 6
# Outside the leaderboards, numbers keep this many digits. All seventeen would double the size of the page.
DIGITS = 7


@dataclass(frozen=True)
class ReportScope:
    """What all the boards of a report share."""

    selection: Selection
    options: ReportOptions
    baseline: str | None


def view(scope: ReportScope, board: Board, scores: pl.DataFrame, since: date | None) -> View | None:
    """`scores` are on one scale. With `since`, the view is of the recent period."""
    options, baseline, metric = scope.options, scope.baseline, board.metric
    observed = scores.filter(pl.col("forecast_date") >= since) if since else scores
    scored = observed.drop_nulls(metric)
    if scored.is_empty():
        return None
    groups = split(scored, ["target_type"], scope.selection.unit, metric, scope.selection.derived_models)
    tournament = covering(groups, options.min_coverage)[0].tournament
    rows = scored.filter(pl.col("model").is_in(tournament.models))
    ranking = comparisons.ranking(tournament, metric, baseline, options)
    means = summary_table(rows, ["model"], board.metrics, ["mean"]).drop("n")
    leaderboard = ranking.drop(metric).join(means, on="model", maintain_order="left")
    skill = comparisons.skill_column(tournament, metric, baseline)
    notes = [*comparisons.caveats(tournament, ranking, metric, baseline), *_gaps(board, observed, scored, rows)]
    if (close := ranking["in_confidence_set"].sum()) > 1:
        judged = ranking["in_confidence_set"].count()
        among = f"{judged} models{' with an interval' * (judged < ranking.height)}"
        notes.insert(0, f"At the {100 * options.ci:g}% level, {close} of the {among} may be the best.")
    days: Any = rows["forecast_date"].drop_nulls()
    return View(
        scale=rows["scale"][0],
        period="recent" if since else "all",
        first=days.min(),
        last=days.max(),
        rounds=days.n_unique(),
        forecasts=rows.height,
        leaderboard=leaderboard,
        skill=skill,
        scaled=skill == skill_names(metric)[1],
        featured=featured(ranking["model"].to_list(), rows, FEATURED, baseline, recalibrated(scope.selection.store)),
        notes=notes,
        commands=_commands(scope, board, rows["scale"][0], since),
        tables=packed({name: rounded(table) for name, table in _tables(scope, board, rows, tournament)}),
    )


def rounded(table: pl.DataFrame, digits: int = DIGITS) -> pl.DataFrame:
    return table.with_columns(pl.selectors.float().round_sig_figs(digits))


def _tables(
    scope: ReportScope, board: Board, rows: pl.DataFrame, tournament: Tournament
) -> Iterator[tuple[str, pl.DataFrame]]:
    yield "pairs", comparisons.pairs(tournament, board.metric, scope.options.test, scope.options)
    for column in present(tournament.targets, ["horizon", "location", "forecast_date"]):
        yield column, breakdown(rows, tournament, column, [board.metric, *board.headline], scope.baseline)


def _gaps(board: Board, observed: pl.DataFrame, scored: pl.DataFrame, ranked: pl.DataFrame) -> Iterator[str]:
    if text := inversion(board.metric):
        yield text
    if lost := observed.height - scored.height:
        yield f"Left out: {count(lost, 'forecast')} with no {words.phrase(board.metric)} on this scale."
    if lost := scored.height - ranked.height:
        models = sorted(set(scored["model"].unique()) - set(ranked["model"].unique()))
        yield f"Left out, because the model's share is too small: {count(lost, 'forecast')} of {some(models)}."
    if lacking := thinned(ranked, ["model"], board.headline):
        listed = ", ".join(f"{n:,} for {words.phrase(name)}" for name, n in lacking.items())
        yield f"Each mean skips the forecasts for which that score is not defined: {listed}."
    if "log_score" in board.headline and (infinite := int(ranked["log_score"].is_infinite().sum())):
        yield f"The log score is infinite for {count(infinite, 'forecast')} that gave the observation no probability."
    if board.metric == "wis" and ranked["n_levels"].n_unique() > 1:
        sizes = some(ranked["n_levels"].unique().sort(), 10)
        yield f"Forecasts differ in their number of quantiles ({sizes}), and a WIS depends on its levels."
    if ranked["model"].value_counts()["count"].n_unique() > 1:
        yield "Models made different forecasts, so compare them by skill, not by mean score. Skill allows for the gaps."


def _commands(scope: ReportScope, board: Board, scale: str, since: date | None) -> list[str]:
    options = scope.options
    given, chosen = given_of(options, DrawingOptions), given_of(options, ScoreQuery)
    where = [*options.where, f"target_type={board.target}"]
    where += [f"output_type={board.output_type}"] * (not options.as_) + [f"forecast_date>={since}"] * bool(since)
    shared = flags(chosen | {"where": where, "scale": scale})
    ranking = {"ranking": True, "ci": options.ci, "metric": board.metric, "baseline": scope.baseline or "none"}
    ranking |= {key: given[key] for key in ("min-coverage", "rounds", "seed") if key in given}
    joint = board.output_type == "sample" and scope.selection.store.manifest.scoring.get("joint_across")
    summarise = ["summarise", *flags({"metric": ",".join(board.metrics)} if joint else {})]
    return [shlex.join(["hubeval", *start, *shared]) for start in (["pairwise", *flags(ranking)], summarise)]
