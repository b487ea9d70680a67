"""A leaderboard in parts: one for each location, horizon or round."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from hubeval.compare.pairwise import skill_names
from hubeval.compare.standardised_rank import mean_standardised_rank
from hubeval.compare.summary import summary_table
from hubeval.compare.tournament import Tournament, number_rows
from hubeval.evaluation import comparisons, skill_findings
from hubeval.evaluation.eligibility import eligibility_in_part
from hubeval.evaluation.plan import EvalPlan
from hubeval.schema.findings import Finding

# Gives columns, with a value for each model of a part.
Figures = Callable[[Tournament], dict[str, Any]]


def skills_by(
    tournament: Tournament, plan: EvalPlan, columns: Sequence[str], inferred: Sequence[pl.Expr] = ()
) -> pl.DataFrame:
    if inferred:
        tournament = replace(tournament, tasks=tournament.tasks.with_columns(inferred))
    return _in_parts(tournament, columns, lambda part: _skills(part, plan))


def skills_and_findings_by(
    tournament: Tournament, plan: EvalPlan, columns: Sequence[str]
) -> tuple[pl.DataFrame, list[Finding]]:
    findings: list[Finding] = []

    def figures(part: Tournament) -> dict[str, Any]:
        findings.extend(skill_findings.about_ratios({"": part}))
        return _skills(part, plan)

    table = _in_parts(tournament, columns, figures)
    return table, list(dict.fromkeys(findings))


def rankings_by(
    tournament: Tournament, plan: EvalPlan, column: str, inferred: Sequence[pl.Expr] = (), judged: bool = False
) -> pl.DataFrame:
    """Who is eligible is decided afresh in each part. If `judged`, scaled skills get intervals and verdicts.

    A hub may have ten provisional models for each regular one. To save time, such a model is judged only in a
    part where it is regular.
    """
    if inferred:
        tournament = replace(tournament, tasks=tournament.tasks.with_columns(inferred))
    always_judged = [*tournament.of_compared.models, *plan.derived_models, *filter(None, plan.references.values())]

    def figures(part: Tournament) -> dict[str, Any]:
        decided = eligibility_in_part(part, plan)
        columns: dict[str, Any] = {"status": decided.statuses, "share": decided.shares}
        if judged:
            columns |= _judgements(part, decided.tournament, plan, always_judged)
        if decided.tournament is None:
            names = (*skill_names(plan.metric), "rank", "standardised_rank")
            return columns | dict.fromkeys(names, np.full(len(part.models), np.nan))
        columns |= _skills(decided.tournament, plan)
        columns["rank"] = decided.tournament.rank
        columns["standardised_rank"] = mean_standardised_rank(decided.tournament)
        return columns

    table = _in_parts(tournament, [column], figures, with_tasks=judged).with_columns(pl.col("rank").cast(pl.UInt32))
    return table.with_columns(pl.col("verdict_baseline").replace("", None)) if judged else table


def _judgements(part: Tournament, ranked: Tournament | None, plan: EvalPlan, also: Sequence[str]) -> dict[str, Any]:
    """The scaled skill's bounds and the verdict, for the part's regular models and `also` these. Else NaN and ""."""
    bounds = np.full((2, len(part.models)), np.nan)
    verdicts = np.full(len(part.models), "", object)
    if ranked and plan.baseline in part.models:
        chosen = ranked.compared | np.isin(ranked.models, also)
        # A test's correction depends on how many models are tested.
        if plan.uncertainty.test_decides:
            chosen[:] = True
        judged = ranked.only(chosen)
        intervals = comparisons.intervals_of(judged, plan, with_ranks=False)
        compared = comparisons.against(judged, plan, intervals, plan.baseline)
        bounds[:, chosen] = compared.select("skill_lower", "skill_upper").to_numpy().T
        verdicts[chosen] = compared["verdict"].fill_null("").to_list()
    _, scaled = skill_names(plan.metric)
    return {f"{scaled}_lower": bounds[0], f"{scaled}_upper": bounds[1], "verdict_baseline": verdicts.tolist()}


def with_means(rows: pl.DataFrame, column: str, means: Sequence[str], figures: pl.DataFrame) -> pl.DataFrame:
    """For each model of the rows and value of the column: n, the mean scores, and any figures that it has there."""
    summary = summary_table(rows, ["model", column], means, ["mean"])
    return summary.join(figures, on=["model", column], how="left", nulls_equal=True, maintain_order="left")


def _skills(part: Tournament, plan: EvalPlan) -> dict[str, Any]:
    relative, scaled = skill_names(plan.metric)
    return {relative: part.skill, scaled: part.scaled_skill(plan.baseline)}


def _in_parts(
    tournament: Tournament, columns: Sequence[str], figures: Figures, with_tasks: bool = False
) -> pl.DataFrame:
    """A row for each combination of the columns, and each model that has a score there.

    Parts are quicker to cut without their tasks' labels, which only intervals need.
    """
    part_numbers, example_tasks = number_rows(tournament.tasks, columns)
    whole = tournament if with_tasks else replace(tournament, tasks=pl.DataFrame())
    by_part = []
    for number in range(len(example_tasks)):
        part = whole.on(part_numbers == number)
        part = part.only(part.has_score.sum(axis=1) > 0)
        by_part.append({"model": np.array(part.models, str), **figures(part)})
    # The parts are joined as arrays, because a frame for each would be slow.
    arrays = {name: np.concatenate([part[name] for part in by_part]) for name in by_part[0]}
    task_of_row = np.repeat(example_tasks, [len(part["model"]) for part in by_part])
    labels = [tournament.tasks[column][task_of_row] for column in columns]
    return pl.DataFrame(arrays, nan_to_null=True).with_columns(labels)
