"""Scores of arrays in memory, beside scoringrules with numba, warmed up."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
import scoringrules

from benchmarks.harness import Bench, Timing, check
from hubeval.scoring.convert import HUB_LEVELS
from hubeval.scoring.quantile import wis
from hubeval.scoring.sample import crps, sorted_blocks


def _clocked(function: Callable[[], object]) -> Timing:
    start = time.perf_counter()
    function()
    return Timing(time.perf_counter() - start, 0)


def _beside(bench: Bench, what: str, ours: Callable[[], np.ndarray], theirs: Callable[[], np.ndarray]):
    check(np.allclose(ours(), theirs(), rtol=1e-9), f"{what} differs from scoringrules'")
    what = f"{what}, beside scoringrules"
    yield from bench.ratio(what, partial(_clocked, ours), partial(_clocked, theirs), 1, runs=4 * bench.runs)


def measure(bench: Bench):
    rng, levels = np.random.default_rng(1), np.array(HUB_LEVELS)
    values, observed = np.sort(rng.lognormal(5, size=(350_000, 23))), rng.lognormal(5, size=350_000)
    median, lower, upper = (np.ascontiguousarray(a) for a in (values[:, 11], values[:, :11], values[:, :11:-1]))
    theirs = partial(scoringrules.weighted_interval_score, observed, median, lower, upper, 2 * levels[:11])
    # scoringrules gets its arrays ready cut. hubeval's kernel is timed on its own layout, and on numpy's default.
    for order, laid in (("F", "level by level"), ("C", "forecast by forecast")):
        matrix = np.asarray(values, order=order)
        yield from _beside(
            bench,
            f"WIS with its parts, 350,000 forecasts laid out {laid}",
            lambda matrix=matrix: wis(observed, matrix, levels)["wis"],
            partial(theirs, backend="numba"),
        )
    samples, seen = rng.lognormal(5, size=(20_000, 1000)), observed[:20_000]
    yield from _beside(
        bench,
        "CRPS with its parts, 20,000 forecasts by 1,000 samples",
        lambda: np.concatenate([crps(*block)["crps"] for block in sorted_blocks(seen, samples)]),
        lambda: scoringrules.crps_ensemble(seen, samples, estimator="qd", backend="numba"),
    )
