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
from hubeval.derive.recipes import recalibration_jobs, recipes_of
from hubeval.derive.training import TrainingData
from hubeval.models.quantile_scores import quantile_scores
from hubeval.models.recalibration.auto import Auto, Tuning
from hubeval.models.recalibration.recalibrate import level_sets
from hubeval.options.derive import PostprocessOptions
from hubeval.store.store import reading

CANDIDATES = [Tuning(*constants) for constants in itertools.product((20, 30, 40), (3, 4), (3, 6), (3, 5), (50, 100))]


def measure(bench: Bench) -> Iterator[Figure]:
    results = pl.concat(outcomes(name, scores(sets.store_of(bench, name))) for name in sets.NAMES)
    for name in sets.NAMES:
        chosen = best(results, [other for other in sets.NAMES if other != name])
        held_out = results.filter(data=name, candidate=chosen).row(0, named=True)
        yield Figure(f"{name}, left out: mean WIS ratio", np.exp(held_out["log_ratio"]), 1, str(CANDIDATES[chosen]))
        yield Figure(f"{name}, left out: beyond the limits by", held_out["excess"], None, held_out["broken"])
    overall = CANDIDATES[best(results, sets.NAMES)]
    yield Figure("the best on all six is not the default", float(overall != Tuning()), 0, str(overall))


def best(results: pl.DataFrame, names: Sequence[str]) -> int:
    means = results.filter(pl.col("data").is_in(names)).group_by("candidate").agg(pl.mean("excess", "log_ratio"))
    return means.sort("excess", "log_ratio", "candidate")["candidate"][0]


def scores(path: Path) -> pl.DataFrame:
    """Sums of scores by candidate, target, model and round. Candidate -1 is the raw forecasts."""
    options = PostprocessOptions()
    sums = []
    (recipe,) = recipes_of(options)
    with reading(path) as store:
        models = {model for source in store.ingested for model in source.models}
        selection = input_selection(store, options, ())
        truth = TrainingData(store, options)
        for partition, (target,) in recalibration_jobs(selection, truth, [recipe], models, options.min_history):
            for group, _ in level_sets(partition.read(), target):
                is_observed = group.forecasts["observed"].is_not_null()
                if not is_observed.any():
                    continue
                labels = group.forecasts.select("target_type", "model", "forecast_date")
                observed = group.forecasts["observed"].to_numpy()
                auto = Auto(group, recipe)
                for number, tuning in enumerate([None, *CANDIDATES], -1):
                    values = auto.corrected(tuning)[0] if tuning else group.values
                    rows = labels.hstack(quantile_scores(observed, values, group.levels, target.offset)).filter(
                        is_observed
                    )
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
        natural = pl.col("wis") / pl.col("wis_raw")
        log = pl.col("wis_log") / pl.col("wis_log_raw")
        return rows.with_columns(worse=pl.max_horizontal(natural, log), log_ratio=(natural * log).log() / 2)

    targets = ratios("target_type")
    models = ratios("target_type", "model")
    coverage = pl.col("interval_coverage_90") / pl.col("n_90")
    lowest_coverage, highest_coverage = sets.COVERAGE_LIMITS
    worse = pl.col("worse")
    limits = {
        "target": (targets, worse - sets.TARGET_LIMIT),
        "ensemble": (models.filter(model=sets.ENSEMBLES.get(name, "")), worse - sets.ENSEMBLE_LIMIT),
        "model": (models.filter(pl.col("n") >= sets.ENOUGH_FORECASTS), worse - sets.MODEL_LIMIT),
        "coverage": (
            targets.filter(pl.col("rounds") >= sets.ENOUGH_ROUNDS),
            pl.max_horizontal(lowest_coverage - coverage, coverage - highest_coverage),
        ),
    }
    beyond = pl.concat(rows.select("candidate", limit=pl.lit(key), by=by) for key, (rows, by) in limits.items())
    breaches = beyond.filter(pl.col("by") > 0)
    broken = breaches.group_by("candidate").agg(
        excess=pl.sum("by"), broken=pl.col("limit").unique().sort().str.join(", ")
    )
    candidates = targets.group_by("candidate").agg(pl.mean("log_ratio")).join(broken, on="candidate", how="left")
    return candidates.with_columns(pl.col("excess").fill_null(0), pl.col("broken").fill_null(""), data=pl.lit(name))
