"""A tournament in parts: one for each location, horizon or round."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from hubeval.compare.pairwise import skill_names
from hubeval.compare.summary import summary_table
from hubeval.compare.tournament import Tournament, number_rows

# Gives columns, with a value for each model of a part.
Figures = Callable[[Tournament], dict[str, Any]]


def breakdown(
    rows: pl.DataFrame, tournament: Tournament, column: str, means: Sequence[str], figures: Figures
) -> pl.DataFrame:
    """For each model of the rows and value of a column of the unit: the `means`, and any figures that it has there."""
    numbers, examples = number_rows(tournament.targets, [column])
    bare = replace(tournament, targets=pl.DataFrame())
    parts = (bare.on(numbers == i) for i in range(len(examples)))
    present = (part.only(part.made.sum(axis=1) > 0) for part in parts)
    found = [{"model": np.array(part.models, str), **figures(part)} for part in present]
    # The parts are joined as arrays, because a frame for each would be slow.
    table = pl.DataFrame({name: np.concatenate([each[name] for each in found]) for name in found[0]}, nan_to_null=True)
    table = table.with_columns(tournament.targets[column][np.repeat(examples, [len(each["model"]) for each in found])])
    summary = summary_table(rows, ["model", column], means, ["mean"])
    return summary.join(table, on=["model", column], how="left", nulls_equal=True, maintain_order="left")


def skills(metric: str, baseline: str | None) -> Figures:
    """The figures of `pairwise --by COLUMN`."""
    return lambda part: dict(zip(skill_names(metric), (part.skill, part.scaled_skill(baseline)), strict=True))
