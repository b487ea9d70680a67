"""Leaderboards as the rows that a step returns. Scripts rely on these columns, so a new one goes at the end."""

from collections.abc import Collection, Iterable, Sequence

import polars as pl

from hubeval.compare.pairwise import skill_names
from hubeval.compare.wins import WIN_COLUMNS
from hubeval.evaluation.comparisons import with_bounds
from hubeval.evaluation.summary import LeaderboardSummary
from hubeval.evaluation.verdict import Verdict
from hubeval.schema.columns import coverage_percent

# These follow all others, in this order, even where targets differ in their scores' columns.
LAST_COLUMNS = (
    *with_bounds("ensemble_skill"),
    *with_bounds("log_skill"),
    *("log_rank", "log_verdict_baseline", "log_verdict_ensemble"),
    *WIN_COLUMNS,
    *with_bounds("log_ensemble_skill"),
    *with_bounds("against_skill"),
)
_LOG_TYPES = {"log_rank": pl.UInt32, "log_verdict_baseline": pl.String, "log_verdict_ensemble": pl.String}


def with_log_scale(ranked: LeaderboardSummary, beside: LeaderboardSummary | None) -> pl.DataFrame:
    """The leaderboard's table with the log scale's columns. They are empty where there is no log scale."""
    _, scaled = skill_names(ranked.plan.metric)
    names = dict(zip(with_bounds(scaled), with_bounds("log_skill"), strict=True))
    for name in ("rank", "verdict_baseline", "verdict_ensemble", *with_bounds("ensemble_skill")):
        names[name] = f"log_{name}"
    on_log_scale = ranked if ranked.scale == "log" else beside
    if on_log_scale is None:
        return ranked.table.with_columns(
            pl.lit(None, _LOG_TYPES.get(name, pl.Float64)).alias(name) for name in names.values()
        )
    figures = on_log_scale.table.select("model", *names).rename(names)
    return ranked.table.join(figures, on="model", how="left", maintain_order="left")


def with_scale_beside(table: pl.DataFrame, verdict: Verdict) -> pl.DataFrame:
    """For a reader: with `beside_skill`, its bounds, `beside_verdict` and `beside_rank`, of the other scale.

    The skill is of the same kind as the one that is shown: scaled, or else relative.
    """
    beside = verdict.beside
    if beside is None or beside.skill_column != verdict.ranked.skill_column:
        return table
    figures = columns_beside(beside.table, beside.skill_column, ["model"])
    return table.join(figures, on="model", how="left", maintain_order="left")


def columns_beside(table: pl.DataFrame, skill: str, keys: Sequence[str]) -> pl.DataFrame:
    """Of the other scale's leaderboard, under the names that `with_scale_beside` gives them."""
    names = dict(zip(with_bounds(skill), with_bounds("beside_skill"), strict=True))
    names |= {"verdict_baseline": "beside_verdict", "rank": "beside_rank"}
    return table.select(*keys, *names).rename(names)


def joined(tables: Iterable[pl.DataFrame]) -> pl.DataFrame:
    table = pl.concat(tables, how="diagonal_relaxed")
    last = [name for name in LAST_COLUMNS if name in table.columns]
    return table.select(pl.exclude(last), *last)


def leaderboard_rows(verdict: Verdict, also: Collection[str] = ()) -> pl.DataFrame:
    """Those of the step `leaderboard`. `also` may name more of its table's columns, such as other mean scores."""
    ranked = verdict.ranked
    plan = ranked.plan
    relative, scaled = skill_names(plan.metric)
    rows = with_log_scale(ranked, verdict.beside).select(
        pl.lit(ranked.eval_set.name).alias("eval_set"),
        pl.lit(plan.target).alias("target_type"),
        *("model", "rank", "share", "n", plan.metric),
        *with_bounds(scaled),
        *(name for name in plan.metrics if coverage_percent(name)),
        pl.selectors.starts_with("verdict_"),
        pl.selectors.starts_with("pval_", "adj_pval_"),
        "standardised_rank",
        *with_bounds(relative),
        *("rank_lower", "rank_upper", "in_confidence_set", "status", "would_rank"),
        pl.lit(plan.output_type).alias("output_type"),
        pl.lit(ranked.scale).alias("scale"),
        pl.lit(plan.offset if ranked.scale == "log" else None, pl.Float64).alias("log_offset"),
        pl.selectors.by_name(LAST_COLUMNS, require_all=False),
    )
    return rows.with_columns(column for column in ranked.table if column.name in also and column.name not in rows)
