"""A tournament's tables: one row a model, or one row a pair."""

import numpy as np
import polars as pl

from hubeval.compare.bootstrap import Intervals
from hubeval.compare.pairs import Findings
from hubeval.compare.tournament import Tournament
from hubeval.schema.arrays import Floats


def skill_names(metric: str) -> tuple[str, str]:
    return f"{metric}_relative_skill", f"{metric}_scaled_relative_skill"


def skill_table(tournament: Tournament, metric: str, baseline: str | None) -> pl.DataFrame:
    skills = map(_column, skill_names(metric), (tournament.skill, tournament.scaled_skill(baseline)))
    return pl.DataFrame([pl.Series("model", tournament.models, pl.String), *skills])


def ranking_table(
    tournament: Tournament, metric: str, baseline: str | None, intervals: Intervals | None = None
) -> pl.DataFrame:
    """`n` and `share` count a model's own forecasts. Its mean score includes any that were filled in."""
    model, *skills = skill_table(tournament, metric, baseline)
    columns = [
        model,
        _whole("rank", tournament.rank),
        _whole("n", tournament.submitted.sum(axis=1)),
        _column("share", tournament.share),
        _column(metric, np.array([row[~np.isnan(row)].mean() for row in tournament.scores])),
        *skills,
    ]
    if intervals:
        for name, bounds in zip(skill_names(metric), (intervals.skill, intervals.scaled_skill), strict=True):
            columns += map(_column, (f"{name}_lower", f"{name}_upper"), bounds)
        lower, upper = map(_whole, ("rank_lower", "rank_upper"), intervals.rank)
        columns += [lower, upper, (lower == 1).alias("in_confidence_set")]
    return pl.DataFrame(columns)


def pair_table(
    tournament: Tournament, metric: str, baseline: str | None, found: Findings | None = None
) -> pl.DataFrame:
    size = len(tournament.models)
    first, second = np.divmod(np.arange(size * size), size)
    skills = skill_table(tournament, metric, baseline)
    model, *own = skills[first]
    raw, adjusted = (found.raw, found.adjusted) if found else np.full((2, size, size), np.nan)
    figures = map(_column, ("mean_scores_ratio", "pval", "adj_pval"), (tournament.ratios, raw, adjusted))
    against = skills["model"][second].alias("compare_against")
    return pl.DataFrame([model, against, _whole("n_overlap", tournament.overlap), *figures, *own])


def _column(name: str, values: Floats) -> pl.Series:
    return pl.Series(name, values.ravel().astype(float), nan_to_null=True)


def _whole(name: str, values: Floats) -> pl.Series:
    return _column(name, values).cast(pl.UInt32)
