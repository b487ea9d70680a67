"""A leaderboard in parts: one for each location, horizon or round."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl

from hubeval.compare.breakdown import breakdown, skills
from hubeval.compare.pairwise import skill_names
from hubeval.compare.regulars import among
from hubeval.compare.standardised_rank import mean_standardised_rank
from hubeval.compare.tournament import Tournament
from hubeval.evaluation.contests import Judging
from hubeval.evaluation.standing import Standing, ranked, regulars_of, statuses


def leaderboards_by(judging: Judging, standing: Standing, column: str, means: Sequence[str]) -> pl.DataFrame:
    """For each value of the column, what `standing` gives for those forecasts alone, without intervals and tests.

    Each has its own regular models. Where `--min-coverage` leaves none, no model has a skill.
    """
    contest, derived = standing.contest, judging.selection.derived_models

    def figures(part: Tournament) -> dict[str, Any]:
        submitted = np.array([model not in derived for model in part.models])
        everyone = among(part, submitted if submitted.any() else ~submitted)
        regulars = regulars_of(judging, contest, everyone)
        found = {"status": statuses(everyone, regulars), "share": regulars.shares}
        names = (*skill_names(contest.metric), "rank", "standardised_rank")
        if not regulars.chosen.any():
            return found | dict.fromkeys(names, np.full(len(part.models), np.nan))
        own = among(everyone, regulars.chosen)
        values = (own.skill, own.scaled_skill(contest.baseline), own.rank, mean_standardised_rank(own))
        return found | dict(zip(names, values, strict=True))

    table = breakdown(standing.rows, standing.tournament, column, means, figures)
    return ranked(table.with_columns(pl.col("rank").cast(pl.UInt32)), contest.metric, [column])


def skills_by(standing: Standing, column: str, means: Sequence[str]) -> pl.DataFrame:
    """For each value of the column, the skills against the regular models of the whole leaderboard."""
    figures = skills(standing.contest.metric, standing.contest.baseline)
    return breakdown(standing.rows, standing.tournament, column, means, figures)
