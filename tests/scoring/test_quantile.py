import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

import hubeval
from hubeval.scoring.metric import ForecastArrays
from hubeval.scoring.quantile import pinball
from hubeval.scoring.registry import metrics_of
from tests.builders import LEVELS, score_one

PARTS = ("overprediction", "underprediction", "dispersion")


def test_observation_above_every_quantile_is_underprediction():
    scores = score_one([1, 2, 3], 10, LEVELS)
    assert [scores[name] for name in ("wis", *PARTS)] == approx([23 / 3, 0, 22 / 3, 1 / 3])
    assert (scores["bias"], scores["interval_coverage_50"], scores["ae_median"]) == (-1, 0, 8)
    assert scores["interval_coverage_90"] is None


def test_observation_below_every_quantile_is_overprediction():
    scores = score_one([5, 7, 11], 2, LEVELS)
    assert [scores[name] for name in PARTS] == approx([11 / 3, 0, 1])
    assert scores["bias"] == 1


def test_shuffled_rows_give_the_same_bias():
    assert score_one([3, 1, 2], 1.5, [0.75, 0.25, 0.5])["bias"] == 0.5


@pytest.mark.parametrize("low", ["0.050", " 0.05", "5e-02", "0.05000000000000001"])
def test_levels_in_any_spelling_pair_up(low):
    scores = score_one([1, 2, 3, 5], 4, [low, "0.35000000000000003", "0.65", "0.95"])
    assert scores["interval_coverage_90"] == 1
    assert scores["dispersion"] == approx((0.05 * 4 + 0.35) / 2)


@pytest.mark.parametrize(("options", "wis"), [({"scale": "log"}, 1.2230), ({"scale": "sqrt"}, 1.6582)])
def test_scales(options, wis):
    assert score_one([1, 2, 3], 10, LEVELS, **options)["wis"] == approx(wis, abs=5e-5)


def test_offset_moves_the_log_scale():
    assert score_one([1, 2, 3], 10, LEVELS, scale="log", offset=0.5)["ae_median"] == approx(np.log(10.5 / 2.5))


def test_per_100k_divides_by_the_population(findings):
    frame = pl.DataFrame({"location": ["A", "B"], "population": [2e5, None], "predicted": 4, "observed": 10})
    assert hubeval.score(frame, scale="per_100k")["ae_point"].to_list() == [3, None]
    assert findings.one("no_score_without_population") == {"n_forecasts": 1, "scale": "per_100k"}


def test_without_a_median():
    scores = score_one([1, 3], 10, [0.25, 0.75])
    assert (scores["wis"], scores["ae_median"], scores["bias"]) == (7.5, None, -1)


def test_unpaired_level_gives_a_wis_without_parts_and_one_warning(findings, caplog):
    scores = score_one([0, 1, 2, 3], 10, [0.1, *LEVELS])
    assert [scores[name] for name in ("wis", *PARTS)] == [approx(6.25), None, None, None]
    assert findings.one("wis_not_decomposed") == {"n_forecasts": 1}
    assert [record.finding.code for record in caplog.records if record.levelname == "WARNING"].count(
        "wis_not_decomposed"
    ) == 1


def test_level_sets_of_one_size_are_scored_each_by_its_own_levels():
    levels = [*LEVELS, 0.1, 0.5, 0.9, 0.1, *LEVELS, 0.9]
    frame = pl.DataFrame(
        {
            "model": list("aaabbbccccc"),
            "quantile": levels,
            "predicted": [1, 2, 3, 1, 2, 3, 0, 1, 2, 3, 4],
            "observed": 10,
        }
    )
    assert hubeval.score(frame)["wis"].to_list() == approx([23 / 3, 22.4 / 3, 7.16])


def test_all_zero():
    scores = score_one([0, 0, 0], 0, LEVELS)
    assert (scores["wis"], scores["bias"], scores["interval_coverage_50"]) == (0, 0, 1)


def test_other_coverage_on_request():
    assert score_one([1, 2, 3], 3, [0.1, 0.5, 0.9], coverage=80)["interval_coverage_80"] == 1


@pytest.mark.parametrize(("values", "observed"), [([-0.5, 2, 3], 10), ([1, 2, 3], -4)])
def test_negative_number_on_the_log_scale_is_null_and_counted(findings, values, observed):
    assert score_one(values, observed, LEVELS, scale="log")["wis"] is None
    assert findings.one("no_score_for_negative") == {"n_forecasts": 1, "scale": "log"}


def score_quantiles(observed, values, levels):
    arrays = ForecastArrays("quantile", observed, values, levels)
    return {metric.name: metric.function(arrays) for metric in metrics_of("quantile")}


numbers = st.floats(-1e6, 1e6)


@given(st.sets(st.integers(1, 49), min_size=1, max_size=11), st.booleans(), numbers, st.data())
def test_parts_add_up_to_twice_the_mean_pinball_loss(lower, median, observed, data):
    levels = np.array(sorted({*lower, *(100 - level for level in lower), *([50] if median else [])})) / 100
    values = np.sort([data.draw(st.lists(numbers, min_size=len(levels), max_size=len(levels)))])
    scores = score_quantiles(np.array([observed]), values, levels)
    assert sum(scores[name] for name in PARTS) == approx(
        2 * pinball(np.array([observed]), values, levels).mean(), abs=1e-6
    )
    assert all(scores[name] >= 0 for name in PARTS)
    assert -1 <= scores["bias"] <= 1


@given(st.integers(0, 1000), st.sampled_from([1, 2, 3, 22, 23, 99]))
def test_no_digit_of_a_score_depends_on_the_forecasts_beside_it(seed, size):
    rng, levels = np.random.default_rng(seed), np.arange(1, size + 1) / (size + 1)
    values, observed = np.sort(rng.lognormal(5, size=(9, size))), rng.lognormal(5, size=9)
    together = score_quantiles(observed, values, levels)
    for i in range(9):
        alone = score_quantiles(observed[[i]], values[[i]], levels)
        assert all(np.array_equal(alone[name], together[name][[i]], equal_nan=True) for name in together)
