"""Choosing the constants of `postprocess --method auto`, and how the choice holds on a data set that it has not seen.

Each candidate corrects every data set. The best on some data sets is the one that breaks the limits by least, and
among those that keep them all, the one with the lowest mean log WIS ratio.
"""

import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks import data_sets as sets
from benchmarks.harness import Bench, Figure
from hubeval.derive.inputs import input_selection
from hubeval.derive.recipes import learning_tasks, recipes_of
from hubeval.derive.training import TrainingData
from hubeval.models.judging import judged
from hubeval.models.recalibration.auto import Auto, Tuning
from hubeval.models.recalibration.recalibrate import level_sets
from hubeval.options.derive import PostprocessOptions
from hubeval.store.store import reading

CANDIDATES = [Tuning(*each) for each in itertools.product((20, 30, 40), (3, 4), (3, 6), (3, 5), (50, 100))]


def measure(bench: Bench) -> Iterator[Figure]:
    results = pl.concat(outcomes(name, scores(sets.store_of(bench, name))) for name in sets.NAMES)
    for name in sets.NAMES:
        chosen = best(results, [other for other in sets.NAMES if other != name])
        held_out = results.filter(data=name, candidate=chosen).row(0, named=True)
        yield Figure(f"{name}, left out: mean WIS ratio", np.exp(held_out["log_ratio"]), 1, str(CANDIDATES[chosen]))
        yield Figure(f"{name}, left out: beyond the limits by", held_out["excess"], None, held_out["broken"])
    chosen = CANDIDATES[best(results, sets.NAMES)]
    yield Figure("the best on all six is not the default", float(chosen != Tuning()), 0, str(chosen))


def best(results: pl.DataFrame, names: Sequence[str]) -> int:
    means = results.filter(pl.col("data").is_in(names)).group_by("candidate").agg(pl.mean("excess", "log_ratio"))
    return means.sort("excess", "log_ratio", "candidate")["candidate"][0]


def scores(path: Path) -> pl.DataFrame:
    """Sums of scores by candidate, target, model and round. Candidate -1 is the raw forecasts."""
    options, sums = PostprocessOptions(), []
    (recipe,) = recipes_of(options)
    with reading(path) as store:
        models = {model for source in store.ingested for model in source.models}
        selection, truth = input_selection(store, options, ()), TrainingData(store, options)
        for partition, (target,) in learning_tasks(selection, truth, [recipe], models, options.min_history):
            for group, _ in level_sets(partition.read(), target):
                seen = group.forecasts["observed"].is_not_null()
                labels = group.forecasts.select("target_type", "model", "forecast_date")
                observed, auto = group.forecasts["observed"].to_numpy(), Auto(group, recipe)
                for number, each in enumerate([None, *CANDIDATES] if seen.any() else [], -1):
                    values = auto.corrected(each)[0] if each else group.values
                    rows = labels.hstack(judged(observed, values, group.levels, target.offset)).filter(seen)
                    counts = {"n": pl.len(), "n_90": pl.count("interval_coverage_90"), "candidate": pl.lit(number)}
                    sums.append(rows.group_by(labels.columns).agg(pl.all().sum(), **counts))
    return pl.concat(sums)


def outcomes(name: str, sums: pl.DataFrame) -> pl.DataFrame:
    """For each candidate: its mean `log_ratio` over targets and scales, and how far it is beyond which limits."""

    def ratios(*by: str) -> pl.DataFrame:
        totals = [
            pl.sum("wis", "wis_log", "n", "n_90", "interval_coverage_90"),
            pl.n_unique("forecast_date").alias("rounds"),
        ]
        rows = sums.group_by("candidate", *by).agg(totals)
        rows = rows.filter(pl.col("candidate") >= 0).join(rows.filter(candidate=-1), on=by, suffix="_raw")
        both = [pl.col(score) / pl.col(f"{score}_raw") for score in ("wis", "wis_log")]
        return rows.with_columns(worse=pl.max_horizontal(both), log_ratio=(both[0] * both[1]).log() / 2)

    targets, models = ratios("target_type"), ratios("target_type", "model")
    coverage, worse = pl.col("interval_coverage_90") / pl.col("n_90"), pl.col("worse")
    limits = {
        "target": (targets, worse - sets.TARGET),
        "ensemble": (models.filter(model=sets.ENSEMBLES.get(name, "")), worse - sets.ENSEMBLE),
        "model": (models.filter(pl.col("n") >= sets.ENOUGH_FORECASTS), worse - sets.MODEL),
        "coverage": (
            targets.filter(pl.col("rounds") >= sets.ENOUGH_ROUNDS),
            pl.max_horizontal(sets.COVERAGE[0] - coverage, coverage - sets.COVERAGE[1]),
        ),
    }
    beyond = pl.concat(rows.select("candidate", limit=pl.lit(key), by=by) for key, (rows, by) in limits.items())
    broken = beyond.filter(pl.col("by") > 0).group_by("candidate")
    broken = broken.agg(excess=pl.sum("by"), broken=pl.col("limit").unique().sort().str.join(", "))
    found = targets.group_by("candidate").agg(pl.mean("log_ratio")).join(broken, on="candidate", how="left")
    return found.with_columns(pl.col("excess").fill_null(0), pl.col("broken").fill_null(""), data=pl.lit(name))
