"""A leaderboard in parts: one for each location, horizon or round."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from hubeval.compare.pairwise import skill_names
from hubeval.compare.regulars import among
from hubeval.compare.standardised_rank import mean_standardised_rank
from hubeval.compare.summary import summary_table
from hubeval.compare.tournament import Tournament, number_rows
from hubeval.verdict.contests import Judging
from hubeval.verdict.standing import Standing, ranked, regulars_of, statuses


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

    table = _by(standing, column, means, figures).with_columns(pl.col("rank").cast(pl.UInt32))
    return ranked(table, contest.metric, [column])


def skills_by(standing: Standing, column: str, means: Sequence[str]) -> pl.DataFrame:
    """For each value of the column, the skills against the regular models of the whole leaderboard."""

    def figures(part: Tournament) -> dict[str, Any]:
        skills = (part.skill, part.scaled_skill(standing.contest.baseline))
        return dict(zip(skill_names(standing.contest.metric), skills, strict=True))

    return _by(standing, column, means, figures)


def _by(
    standing: Standing, column: str, means: Sequence[str], figures: Callable[[Tournament], dict[str, Any]]
) -> pl.DataFrame:
    """`figures` gives columns with a value for each model of a part. They are joined as arrays, for speed."""
    targets = standing.tournament.targets
    numbers, examples = number_rows(targets, [column])
    bare = replace(standing.tournament, targets=pl.DataFrame())
    parts = (bare.on(numbers == i) for i in range(len(examples)))
    present = (part.only(part.made.sum(axis=1) > 0) for part in parts)
    found = [{"model": part.models, **figures(part)} for part in present]
    table = pl.DataFrame({name: np.concatenate([each[name] for each in found]) for name in found[0]}, nan_to_null=True)
    values = targets[column][np.repeat(examples, [len(each["model"]) for each in found])]
    summary = summary_table(standing.rows, ["model", column], means, ["mean"])
    return summary.join(table.with_columns(values), on=["model", column], nulls_equal=True, maintain_order="left")
