"""How well the verdicts do on the European hub: how many are clear, and how many of those are wrong.

Each target is cut into half-years, and each is ranked as `leaderboard` would. A comparison is one regular model against
the baseline or the ensemble. A clear verdict is reversed if the next half-year's skill is on the other side of 1. For
false alarms, the models' names are shuffled in runs of rounds. That keeps real scores, and makes all models equal.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.harness import Bench, Figure, check
from hubeval.compare.verdicts import BETTER, UNCLEAR
from hubeval.evaluation.chosen import main_targets
from hubeval.evaluation.leaderboard import Leaderboard
from hubeval.evaluation.plan import EvalPlan
from hubeval.evaluation.ranking import rank, scores_in
from hubeval.options.ranking import LeaderboardOptions
from hubeval.steps.planning import evaluation_of
from hubeval.store.store import reading

SCALES = ("log", "natural")
# Names are shuffled in runs of so many rounds. The targets are for the first.
RUNS = (4, 8)
SHUFFLES = 40
# In per cent, for verdicts that are read off the intervals on the log scale.
LEAST_CLEAR = 38
MOST_REVERSED = 12
MOST_FALSE_ALARMS = 10
_DAY = pl.col("forecast_date")


@dataclass(frozen=True)
class Period:
    """One target's scores in one half-year."""

    plan: EvalPlan
    scores: pl.DataFrame

    def ranked(self, test_decides: bool) -> Leaderboard:
        uncertainty = replace(self.plan.uncertainty, test_decides=test_decides)
        if not test_decides:
            uncertainty = replace(uncertainty, test="none")
        leaderboard = rank(self.scores, replace(self.plan, metrics=[], uncertainty=uncertainty))
        if leaderboard is None:
            raise ValueError("a period has no scores")
        return leaderboard


def measure(bench: Bench) -> Iterator[Figure]:
    for scale in SCALES:
        by_target = half_years(bench.store, scale)
        for test_decides in (False, True):
            rule = "scaled-block test with Holm's correction" if test_decides else "90% interval"
            has_targets = scale == "log" and not test_decides
            yield from _figures(f"{rule}, {scale} scale", by_target, test_decides, has_targets)


def _figures(name: str, by_target: list[list[Period]], test_decides: bool, has_targets: bool) -> Iterator[Figure]:
    claims = pl.concat(checked_claims(periods, test_decides) for periods in by_target)
    clear = claims.filter(pl.col("verdict") != UNCLEAR)
    checked = clear.drop_nulls("next_skill")
    check(checked.height > 0, "no verdict could be checked in the next half-year")
    n_reversed = checked.filter((pl.col("verdict") == BETTER) != (pl.col("next_skill") < 1)).height
    least = LEAST_CLEAR if has_targets else None
    yield Figure(f"{name}: clear, %", 100 * clear.height / claims.height, least, _of(clear.height, claims), True)
    most = MOST_REVERSED if has_targets else None
    yield Figure(f"{name}: reversed, %", 100 * n_reversed / checked.height, most, _of(n_reversed, checked))
    for run in RUNS:
        periods = [period for periods in by_target for period in periods]
        shuffled = shuffled_claims(periods, run, SHUFFLES, test_decides)
        n_false = shuffled.filter(pl.col("verdict") != UNCLEAR).height
        most = MOST_FALSE_ALARMS if has_targets and run == RUNS[0] else None
        what = f"{name}: false alarms in runs of {run}, %"
        yield Figure(what, 100 * n_false / shuffled.height, most, _of(n_false, shuffled))


def _of(n: int, claims: pl.DataFrame) -> str:
    return f"{n:,} of {claims.height:,}"


def half_years(path: Path, scale: str) -> list[list[Period]]:
    """For each target, its main evaluation set in half-years, in order."""
    half_year = (2 * _DAY.dt.year() + (_DAY.dt.month() > 6)).alias("half_year")
    by_target = []
    with reading(path) as store:
        evaluation = evaluation_of(store, LeaderboardOptions(store=path))
        for target in main_targets(evaluation, [scale]):
            plan = target.plan
            scores = scores_in(plan.sets[0], target.scores[scale], plan).drop_nulls(plan.metric)
            pieces = scores.with_columns(half_year).sort("half_year").partition_by("half_year", include_key=False)
            by_target.append([Period(plan, piece) for piece in pieces])
    return by_target


def claims_of(leaderboard: Leaderboard) -> pl.DataFrame:
    """Each regular `model` against each `reference`, with its `skill` and `verdict`, which may be null.

    The baseline and the ensemble are compared once.
    """
    references = list(leaderboard.references.values())
    regular = leaderboard.tournament.of_compared.models
    tables = [pl.DataFrame(schema={"model": str, "reference": str, "skill": float, "verdict": str})]
    for number, reference in enumerate(references):
        models = set(regular) - set(references[: number + 1])
        compared = leaderboard.against(reference).filter(pl.col("model").is_in(models)).drop_nulls("skill")
        tables.append(compared.select("model", pl.lit(reference).alias("reference"), "skill", "verdict"))
    return pl.concat(tables)


def checked_claims(periods: Sequence[Period], test_decides: bool) -> pl.DataFrame:
    """With each claim's `next_skill`, if the model is regular in the next period too."""
    claims = [claims_of(period.ranked(test_decides)) for period in periods]
    checked = []
    for now, later in pairwise([*claims, claims[0].clear()]):
        outcomes = later.select("model", "reference", next_skill="skill")
        checked.append(now.join(outcomes, on=["model", "reference"], how="left"))
    return pl.concat(checked)


def shuffled_claims(periods: Sequence[Period], run: int, shuffles: int, test_decides: bool) -> pl.DataFrame:
    """Those that have a verdict. Every clear one is false."""
    random = np.random.default_rng(0)
    claims = []
    for period in periods:
        regular = period.ranked(test_decides).tournament.of_compared.models
        scores = period.scores.filter(pl.col("model").is_in(regular))
        for _ in range(shuffles):
            shuffled = Period(period.plan, with_shuffled_names(scores, run, random))
            claims.append(claims_of(shuffled.ranked(test_decides)))
    return pl.concat(claims).drop_nulls("verdict")


def with_shuffled_names(scores: pl.DataFrame, run: int, random: np.random.Generator) -> pl.DataFrame:
    """In each run of rounds, each model gets another's forecasts, or its own. The gaps move with the forecasts."""
    models = scores["model"].unique().sort()
    in_runs = scores.with_columns(run=(_DAY.rank("dense") - 1) // run)
    renamed = []
    for rows in in_runs.sort("run").partition_by("run", include_key=False):
        renamed.append(
            rows.with_columns(pl.col("model").replace_strict(models, models[random.permutation(len(models))]))
        )
    return pl.concat(renamed)
