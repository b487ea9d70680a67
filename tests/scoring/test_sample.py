import math
from statistics import NormalDist

import numpy as np
import polars as pl
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013
from scipy.stats import norm

import hubeval
from hubeval.schema.frames import conform
from hubeval.scoring.metric import ForecastArrays
from hubeval.scoring.quantile import wis
from hubeval.scoring.score import score_forecasts
from hubeval.scoring.settings import Settings
from tests.builders import score_one


def test_three_samples_below_the_observation():
    scores = score_one([3, 1, 2], 10)
    assert [scores[name] for name in ("crps", "dispersion", "underprediction")] == approx([68 / 9, 2 / 9, 22 / 3])
    assert [scores[name] for name in ("dss", "mad", "se_mean")] == approx([96 + math.log(2 / 3), 1.4826, 64])
    assert (scores["bias"], scores["log_score"]) == (-1, None)


def test_equal_samples_at_the_observation():
    scores = score_one([2.5] * 4, 2.5)
    assert [scores[name] for name in ("crps", "bias", "dss", "log_score")] == [0, 0, None, None]


def test_log_score_is_that_of_a_kernel_density():
    bandwidth = 1.06 * (1.5 / 1.34) * 3**-0.2
    density = np.mean([norm.pdf(2, sample, bandwidth) for sample in (0.5, 1.5, 3.5)])
    assert score_one([0.5, 1.5, 3.5], 2)["log_score"] == approx(-math.log(density))


def test_whole_numbers_are_judged_for_the_target_not_for_one_forecast():
    frame = pl.DataFrame({"model": list("aaabbb"), "sample": [1, 2, 3] * 2, "predicted": [1.0, 2, 4, 1, 2.5, 4]})
    assert hubeval.score(frame.with_columns(observed=2))["log_score"].null_count() == 0


@given(st.lists(st.floats(-1e3, 1e3), min_size=1, max_size=30), st.floats(-1e3, 1e3))
def test_crps_is_its_definition_and_the_sum_of_its_parts(samples, observed):
    x = np.array(samples)
    forecast = pl.DataFrame({"output_type": ["sample"], "values": [samples], "observed": [observed]})
    scores = score_forecasts(conform(forecast), Settings())[0].row(0, named=True)
    assert scores["crps"] == approx(np.abs(x - observed).mean() - np.abs(x[:, None] - x).mean() / 2, abs=1e-9)
    assert scores["dispersion"] == approx(np.abs(x - np.median(x)).mean() - np.abs(x[:, None] - x).mean() / 2, abs=1e-9)


@given(st.floats(-3, 3))
def test_wis_on_many_levels_approaches_the_crps_of_the_distribution(z):
    exact = z * (2 * norm.cdf(z) - 1) + 2 * norm.pdf(z) - 1 / math.sqrt(math.pi)

    def error(n):
        levels = np.arange(1, n) / n
        values = np.array([[NormalDist().inv_cdf(p) for p in levels]])
        return abs(wis(ForecastArrays("quantile", np.array([z]), values, levels))[0] - exact)

    assert error(1000) < 0.002 * exact


def joint(observed_b=4.0, ids_b=(1, 2)):
    rows = {"location": list("AABB"), "sample": [1, 2, *ids_b], "predicted": [0.0, 3.0, 0.0, 4.0]}
    return pl.DataFrame(rows | {"observed": [3.0, 3.0, observed_b, observed_b]})


def test_energy_and_variogram_scores():
    scores = hubeval.score(joint(), joint_across="location").row(0, named=True)
    assert (scores["location"], scores["energy_score"], scores["variogram_score"]) == ("A+B", 2.5 - 1.25, 0.5)


def test_draws_pair_up_by_their_ids():
    assert hubeval.score(joint(ids_b=(2, 1)), joint_across="location")["energy_score"][0] == 3.5 - 1.25


def test_a_group_that_does_not_share_its_sample_ids_is_counted(findings):
    other = joint(ids_b=(3, 4)).with_columns(model=pl.lit("b"))
    scores = hubeval.score(pl.concat([joint().with_columns(model=pl.lit("a")), other]), joint_across="location")
    assert scores["model"].to_list() == ["a"]
    assert findings.one("no_joint_score") == {"n_forecasts": 2}
