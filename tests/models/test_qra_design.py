"""`qra` never builds its design matrix. What it works with must be that matrix all the same."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

import hubeval
from hubeval.derive import partitions
from hubeval.models.ensembles import qra_weights
from tests.models.simulated import stored
from tests.models.test_ensemble_in_rounds import TASK, with_gaps


def plain_problem(forecasts, versions, day, cutoff, window):
    """For the forecasts of `day` that learn up to `cutoff`: a row a past quantile, with its level, its observation
    and each member, all less the median. None if no member has enough history."""
    known = versions.filter(pl.col("as_of") <= day).sort("as_of").unique(["location", "target_end_date"], keep="last")
    age = (pl.lit(cutoff) - pl.col("target_end_date")).dt.total_days()
    past = forecasts.filter(pl.col("forecast_date") < day, age.is_between(1, 7 * (window or 99)))
    median = pl.median("predicted").over(*TASK, "quantile_level")
    past = past.join(known, on=["location", "target_end_date"]).with_columns(pl.col("predicted", "observed") - median)
    asking = forecasts.filter(pl.col("forecast_date") == day, pl.col("target_end_date").clip(None, day) == cutoff)
    past = past.filter(pl.struct(TASK).n_unique().over("model") >= 5, pl.col("model").is_in(set(asking["model"])))
    if past.is_empty():
        return None
    wide = past.pivot("model", index=[*TASK, "quantile_level", "observed"], values="predicted", sort_columns=True)
    return wide.drop(TASK).fill_null(0).to_numpy()


def in_order(problems):
    sorted_rows = [sorted(problem.round(6).tolist()) for problem in problems if problem is not None]
    return sorted(sorted_rows)


@settings(max_examples=4)
@given(st.integers(0, 999), st.sampled_from([0, 2]), st.sampled_from([1, 250]))
def test_each_programme_is_that_of_the_definition(seed, window, size):
    forecasts, versions = with_gaps(seed)
    random = np.random.default_rng(seed)
    problems = []

    def record(design, observed, levels):
        matrix = design.rows(np.arange(len(observed)))
        weights = random.integers(0, 3, design.n_columns) * 1.0
        assert design.widths() == approx(np.abs(matrix).max(axis=1))
        assert design.times(weights) == approx(matrix @ weights)
        assert design.column_sums(observed) == approx(observed @ matrix)
        problems.append(np.column_stack([levels, observed, matrix[:, 1:]]))
        return np.eye(design.n_columns)[0]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(partitions, "PARTITION_VALUES", size)
        patch.setattr(qra_weights, "best_weights", record)
        hubeval.ensemble(store=stored(forecasts, versions), method="qra", as_known=True, window=window, min_members=1)
    views = forecasts.select("forecast_date", pl.col("target_end_date").clip(None, pl.col("forecast_date"))).unique()
    assert problems
    assert in_order(problems) == in_order(plain_problem(forecasts, versions, *view, window) for view in views.rows())
