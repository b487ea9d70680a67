"""Each model's skill divided by another's, with its interval and the verdict that is read off that interval."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from hubeval.compare.bootstrap import Intervals, intervals, ratio_bounds
from hubeval.compare.pairwise import pair_table
from hubeval.compare.tournament import Tournament
from hubeval.compare.verdicts import Comparison, read_off
from hubeval.evaluation import pair_tests
from hubeval.evaluation.plan import EvalPlan
from hubeval.schema.arrays import Floats

# The names of a skill's columns end in these.
ENDS = ("", "_lower", "_upper")


def with_bounds(skill: str) -> list[str]:
    return [skill + end for end in ENDS]


def comparison_in(row: Mapping[str, Any], skill: str, verdict: str | None = None) -> Comparison | None:
    """From a row of a table, by the names of its columns. None if it has no such skill."""
    if row.get(skill) is None:
        return None
    return Comparison(row[skill], row.get(f"{skill}_lower"), row.get(f"{skill}_upper"), row.get(verdict or ""))


def intervals_of(tournament: Tournament, plan: EvalPlan, with_ranks: bool = True) -> Intervals | None:
    """None if the plan asks for none."""
    uncertainty = plan.uncertainty
    if uncertainty.level is None:
        return None
    return intervals(tournament, plan.baseline, uncertainty.level, uncertainty.resamples, uncertainty.seed, with_ranks)


def against(tournament: Tournament, plan: EvalPlan, bounds: Intervals | None, reference: str | None) -> pl.DataFrame:
    """`model`, `skill` with its bounds, and `verdict`. The reference itself has no verdict."""
    table = _by_interval(tournament, bounds, reference)
    if plan.uncertainty.test_decides:
        table = table.with_columns(pair_tests.verdicts_against(tournament, reference, plan.uncertainty)["verdict"])
    return table


def all_pairs(tournament: Tournament, plan: EvalPlan, bounds: Intervals | None) -> pl.DataFrame:
    """A row for each two models that share a forecast: their ratio of mean scores, and what `against` gives.

    Only two regular models have a verdict, and p-values.
    """
    pair = ["model", "compare_against"]
    table = pair_table(tournament, plan.metric, None).select(*pair, "n_overlap", "mean_scores_ratio")
    table = table.filter(pl.col("n_overlap") > 0, pl.col("model") != pl.col("compare_against"))
    by_interval = _against_each(tournament, bounds)
    by_test = pair_tests.tests_against_each(tournament, plan)
    if plan.uncertainty.test_decides:
        by_interval = by_interval.drop("verdict")
    else:
        by_test = by_test.drop("verdict")
    for figures in (by_test, by_interval):
        table = table.join(figures, on=pair, how="left", maintain_order="left")
    return table


def _against_each(tournament: Tournament, bounds: Intervals | None) -> pl.DataFrame:
    regular = tournament.of_compared.models
    figures = np.hstack([_figures(tournament, bounds, model)[:, tournament.compared] for model in regular])
    return _table(regular * len(regular), figures).with_columns(
        pl.Series("compare_against", np.repeat(regular, len(regular)), pl.String)
    )


def _by_interval(tournament: Tournament, bounds: Intervals | None, reference: str | None) -> pl.DataFrame:
    table = _table(tournament.models, _figures(tournament, bounds, reference))
    return table.with_columns(pl.when(pl.col("model").ne_missing(pl.lit(reference))).then("verdict"))


def _figures(tournament: Tournament, bounds: Intervals | None, reference: str | None) -> Floats:
    """A row of skills, and a row for each bound."""
    figures = np.full((len(ENDS), len(tournament.models)), np.nan)
    figures[0] = tournament.scaled_skill(reference)
    if bounds:
        figures[1:] = ratio_bounds(tournament, bounds.margins, reference)
    return figures


def _table(models: list[str], figures: Floats) -> pl.DataFrame:
    columns = dict(zip(with_bounds("skill"), figures, strict=True))
    table = pl.DataFrame({"model": models, **columns}, nan_to_null=True)
    return table.with_columns(verdict=read_off(pl.col("skill_lower"), pl.col("skill_upper")))
