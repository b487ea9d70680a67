"""Each model's skill divided by another's, with its interval and the verdict that is read off that interval."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from hubeval.compare.bootstrap import Intervals, intervals, ratio_bounds
from hubeval.compare.pairwise import pair_table
from hubeval.compare.tournament import Tournament
from hubeval.compare.verdicts import WORSE, Comparison, read_off
from hubeval.evaluation import pair_tests
from hubeval.evaluation.plan import EvalPlan
from hubeval.schema.arrays import Floats, Words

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
    return _table(tournament.models, *figures_against(tournament, plan, bounds, reference))


def figures_against(
    tournament: Tournament, plan: EvalPlan, bounds: Intervals | None, reference: str | None
) -> tuple[Floats, Words]:
    """What `against` holds: a row of skills and a row for each bound, and the verdicts."""
    figures = _figures(tournament, bounds, reference)
    if plan.uncertainty.test_decides:
        return figures, pair_tests.verdicts_against(tournament, reference, plan.uncertainty)["verdict"].to_numpy()
    verdicts = read_off(*figures[1:])
    if reference in tournament.models:
        verdicts[tournament.models.index(reference)] = None
    return figures, verdicts


def lead_is_clear(tournament: Tournament, plan: EvalPlan, bounds: Intervals | None, leader: str) -> bool | None:
    """Whether every other regular model is clearly worse than the leader. None if too few rounds leave that open."""
    _, verdicts = figures_against(tournament, plan, bounds, leader)
    is_rival = tournament.compared & (np.array(tournament.models) != leader)
    outcomes = set(verdicts[is_rival])
    if outcomes - {WORSE, None}:
        return False
    return None if None in outcomes else True


def all_pairs(tournament: Tournament, plan: EvalPlan, bounds: Intervals | None) -> pl.DataFrame:
    """A row for each two models that share a forecast: their ratio of mean scores, and what `against` gives.

    Only two regular models have a verdict. Where a test decides, they also have its p-values.
    """
    pair = ["model", "compare_against"]
    table = pair_table(tournament, plan.metric, None).select(*pair, "n_overlap", "mean_scores_ratio")
    table = table.filter(pl.col("n_overlap") > 0, pl.col("model") != pl.col("compare_against"))
    figures = _against_each(tournament, bounds)
    if plan.uncertainty.test_decides:
        by_test = pair_tests.tests_against_each(tournament, plan)
        figures = figures.drop("verdict").join(by_test, on=pair, how="left")
    return table.join(figures, on=pair, how="left", maintain_order="left")


def regular_verdicts(tournament: Tournament, plan: EvalPlan, bounds: Intervals | None) -> Words:
    """Only the verdicts of `all_pairs`: a row for each regular model, against the one of each column."""
    regular = tournament.of_compared.models
    if plan.uncertainty.test_decides:
        verdicts = np.full((len(regular), len(regular)), None, object)
        tested = pair_tests.tests_against_each(tournament, plan).select("model", "compare_against", "verdict")
        for model, other, verdict in tested.rows():
            verdicts[regular.index(model), regular.index(other)] = verdict
        return verdicts
    _, lower, upper = _figures_against_each(tournament, bounds)
    return read_off(lower, upper).reshape(len(regular), len(regular)).T


def _against_each(tournament: Tournament, bounds: Intervals | None) -> pl.DataFrame:
    regular = tournament.of_compared.models
    figures = _figures_against_each(tournament, bounds)
    return _table(regular * len(regular), figures, read_off(*figures[1:])).with_columns(
        pl.Series("compare_against", np.repeat(regular, len(regular)), pl.String)
    )


def _figures_against_each(tournament: Tournament, bounds: Intervals | None) -> Floats:
    """Those of the regular models, against each of them in turn."""
    regular = tournament.of_compared.models
    return np.hstack([_figures(tournament, bounds, model)[:, tournament.compared] for model in regular])


def _figures(tournament: Tournament, bounds: Intervals | None, reference: str | None) -> Floats:
    """A row of skills, and a row for each bound."""
    figures = np.full((len(ENDS), len(tournament.models)), np.nan)
    figures[0] = tournament.scaled_skill(reference)
    if bounds:
        figures[1:] = ratio_bounds(tournament, bounds.margins, reference)
    return figures


def _table(models: list[str], figures: Floats, verdicts: Words) -> pl.DataFrame:
    columns = dict(zip(with_bounds("skill"), figures, strict=True))
    verdict = pl.Series(verdicts.tolist(), dtype=pl.String)
    return pl.DataFrame({"model": models, **columns, "verdict": verdict}, nan_to_null=True)
