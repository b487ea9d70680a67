"""A tournament's tables: one row a model, or one row a pair."""

import numpy as np
import polars as pl

from hubeval.compare.bootstrap import Intervals
from hubeval.compare.pairs import PValues
from hubeval.compare.tournament import Tournament
from hubeval.schema.arrays import Floats


def skill_names(metric: str) -> tuple[str, str]:
    return f"{metric}_relative_skill", f"{metric}_scaled_relative_skill"


def skill_table(tournament: Tournament, metric: str, baseline: str | None) -> pl.DataFrame:
    skill_name, scaled_name = skill_names(metric)
    return pl.DataFrame(
        [
            pl.Series("model", tournament.models, pl.String),
            _column(skill_name, tournament.skill),
            _column(scaled_name, tournament.scaled_skill(baseline)),
        ]
    )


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
        skill_bounds = (intervals.skill, intervals.scaled_skill)
        for name, (lower, upper) in zip(skill_names(metric), skill_bounds, strict=True):
            columns += [_column(f"{name}_lower", lower), _column(f"{name}_upper", upper)]
        best_rank = _whole("rank_lower", intervals.rank[0])
        worst_rank = _whole("rank_upper", intervals.rank[1])
        columns += [best_rank, worst_rank, (best_rank == 1).alias("in_confidence_set")]
    return pl.DataFrame(columns)


def pair_table(tournament: Tournament, metric: str, baseline: str | None, tests: PValues | None = None) -> pl.DataFrame:
    """One row for each ordered pair, with the skills of its first model."""
    size = len(tournament.models)
    first, second = np.divmod(np.arange(size * size), size)
    skills = skill_table(tournament, metric, baseline)
    untested = np.full((size, size), np.nan)
    return pl.DataFrame(
        [
            skills["model"][first],
            skills["model"][second].alias("compare_against"),
            _whole("n_overlap", tournament.overlap),
            _column("mean_scores_ratio", tournament.ratios),
            _column("pval", tests.raw if tests else untested),
            _column("adj_pval", tests.adjusted if tests else untested),
            *skills.drop("model")[first],
        ]
    )


def _column(name: str, values: Floats) -> pl.Series:
    return pl.Series(name, values.ravel().astype(float), nan_to_null=True)


def _whole(name: str, values: Floats) -> pl.Series:
    return _column(name, values).cast(pl.UInt32)
