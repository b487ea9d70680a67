"""One leaderboard, with the tables that go with it."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from hubeval.compare.pairwise import skill_names
from hubeval.compare.summary import thinned
from hubeval.errors import some
from hubeval.evaluation.contests import Judging
from hubeval.evaluation.derived_sets import RECENT
from hubeval.evaluation.parts import leaderboards_by, skills_by
from hubeval.evaluation.sentences import checks, findings, who_is_regular
from hubeval.evaluation.standing import Standing
from hubeval.notices import count
from hubeval.plots.tallies import present
from hubeval.reporting.commands import commands, part_command
from hubeval.reporting.content import Board, View
from hubeval.reporting.packing import packed, rounded
from hubeval.reporting.pairs import pairs
from hubeval.reporting.wording import for_readers
from hubeval.wording import labels

FEATURED = 6
# Of the ratios and shares of single rounds, which are most of a view's numbers.
ROUND_DIGITS = 4


def view(judging: Judging, board: Board, standing: Standing) -> View:
    notes = [*standing.eval_set.reasons, *who_is_regular(judging, standing), *_gaps(board, standing)]
    few = too_few(judging, standing)
    notes += [f"Left out, because the model's share is too small: {some(few)}."] * bool(few)
    kept = ~pl.col("model").is_in(few)
    table, days = standing.table.filter(kept), standing.rows.select(pl.col("forecast_date").filter(kept)).to_series()
    span: Any = days.drop_nulls().unique()
    tables = {"pairs": pairs(standing, judging.options).filter(kept, ~pl.col("compare_against").is_in(few))}
    columns, means = present(standing.tournament.targets, ["horizon", "location"]), [board.metric, *board.headline]
    for column in columns:
        # A model that is left out of the whole may be regular in a part.
        tables[column] = leaderboards_by(judging, standing, column, means).filter(
            kept | (pl.col("status") == "regular")
        )
    if present(standing.tournament.targets, ["forecast_date"]):
        tables["forecast_date"] = _by_round(standing, means).filter(kept)
    return View(
        scale=standing.scale,
        scale_label=labels.scale_label(standing.scale, standing.contest.offset),
        eval_set=standing.eval_set.name,
        recent=standing.eval_set.name.startswith(RECENT),
        first=span.min(),
        last=span.max(),
        rounds=len(span),
        forecasts=len(days),
        leaderboard=table,
        verdict=findings(judging, standing),
        checks=for_readers(checks(judging, standing)),
        skill=standing.skill,
        scaled=standing.scaled,
        featured=_featured(table, [board.baseline, judging.ensemble]),
        notes=for_readers(notes),
        commands=commands(judging, standing),
        part_command=part_command(judging, standing),
        tables=packed({name: rounded(each) for name, each in tables.items()}),
    )


def too_few(judging: Judging, standing: Standing) -> list[str]:
    """The models that `--min-coverage` leaves out. The baseline always stays."""
    few = standing.table.filter(pl.col("share") < standing.least_share - 1e-12)["model"]
    return [model for model in few if judging.options.min_coverage and model != standing.contest.baseline]


def _by_round(standing: Standing, means: list[str]) -> pl.DataFrame:
    unused = set(skill_names(standing.contest.metric)) - {standing.skill}
    shares = pl.col(standing.skill, *(name for name in means if name == "bias" or labels.nominal(name)))
    return skills_by(standing, "forecast_date", means).drop(unused).with_columns(shares.round_sig_figs(ROUND_DIGITS))


def _featured(table: pl.DataFrame, hubs_own: list[str | None]) -> list[str]:
    """The baseline, the hub's ensemble and the best regular models, in the leaderboard's order."""
    models, regular = table["model"].to_list(), table.filter(status="regular")["model"]
    chosen = list(dict.fromkeys(model for model in (*hubs_own, *regular) if model in models))[:FEATURED]
    return [model for model in models if model in chosen]


def _gaps(board: Board, standing: Standing) -> Iterator[str]:
    ranked = standing.rows
    if lacking := thinned(ranked, ["model"], board.headline):
        listed = ", ".join(f"{n:,} for {labels.phrase(name)}" for name, n in lacking.items())
        yield f"Each mean skips the forecasts for which that score is not defined: {listed}."
    if "log_score" in board.headline and (infinite := int(ranked["log_score"].is_infinite().sum())):
        yield f"The log score is infinite for {count(infinite, 'forecast')} that gave the observation no probability."
    if standing.table["n"].n_unique() > 1:
        yield "Models made different forecasts, so compare them by skill, not by mean score. Skill allows for the gaps."
