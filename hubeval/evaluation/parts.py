"""A leaderboard's skills in parts of its tasks, each against the regular models of the whole."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from hubeval.compare.pairwise import skill_names
from hubeval.compare.summary import summary_table
from hubeval.compare.tournament import Tournament, number_rows
from hubeval.evaluation import skill_findings
from hubeval.evaluation.plan import EvalPlan
from hubeval.schema.findings import Finding

# One part's rows of a table. The parts are joined as arrays, because a frame for each would be slow.
Columns = dict[str, NDArray[Any]]


def skills_by(
    tournament: Tournament, plan: EvalPlan, columns: Sequence[str], inferred: Sequence[pl.Expr] = ()
) -> pl.DataFrame:
    """A row for each combination of the columns, and each model that has a score there."""
    labels, parts = cut(tournament, columns, inferred)
    return labelled(labels, [_skills(part, plan) for part in parts])


def skills_and_findings_by(
    tournament: Tournament, plan: EvalPlan, columns: Sequence[str]
) -> tuple[pl.DataFrame, list[Finding]]:
    labels, parts = cut(tournament, columns)
    findings: list[Finding] = []
    skills = []
    for part in parts:
        findings += skill_findings.about_ratios({"": part})
        skills.append(_skills(part, plan))
    return labelled(labels, skills), list(dict.fromkeys(findings))


def with_means(rows: pl.DataFrame, columns: Sequence[str], means: Sequence[str], figures: pl.DataFrame) -> pl.DataFrame:
    """For each model of the rows and values of the columns: n, the mean scores, and any figures that it has there."""
    keys = ["model", *columns]
    summary = summary_table(rows, keys, means, ["mean"])
    return summary.join(figures, on=keys, how="left", nulls_equal=True, maintain_order="left")


def cut(
    tournament: Tournament, columns: Sequence[str], inferred: Sequence[pl.Expr] = (), with_tasks: bool = False
) -> tuple[pl.DataFrame, Iterator[Tournament]]:
    """Each combination of the columns, and its tournament among the models that have a score there.

    Parts are quicker to cut without their tasks' other labels.
    """
    tasks = tournament.tasks.with_columns(inferred)
    part_numbers, example_tasks = number_rows(tasks, columns)
    # A frame without columns would have no rows.
    other_labels = tasks.drop(columns) if tasks.width > len(columns) else tasks
    whole = replace(tournament, tasks=other_labels if with_tasks else pl.DataFrame())

    def part_of(number: int) -> Tournament:
        part = whole.on(part_numbers == number)
        return part.only(part.has_score.sum(axis=1) > 0)

    labels = pl.DataFrame([tasks[column][example_tasks] for column in columns])
    return labels, map(part_of, range(len(example_tasks)))


def labelled(labels: pl.DataFrame, parts: Sequence[Columns]) -> pl.DataFrame:
    """The parts' rows in one table, each with its part's row of `labels`."""
    table = pl.DataFrame([_joined(name, parts) for name in parts[0]])
    part_of_row = np.repeat(np.arange(len(parts)), [len(part["model"]) for part in parts])
    return table.with_columns(column[part_of_row] for column in labels)


def _joined(name: str, parts: Sequence[Columns]) -> pl.Series:
    values = np.concatenate([part[name] for part in parts])
    if values.dtype.kind in "OU":
        return pl.Series(name, values.tolist(), pl.String)
    return pl.Series(name, values, nan_to_null=True)


def _skills(part: Tournament, plan: EvalPlan) -> Columns:
    relative, scaled = skill_names(plan.metric)
    return {"model": np.array(part.models), relative: part.skill, scaled: part.scaled_skill(plan.baseline)}
