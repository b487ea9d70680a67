"""The block test, the permutation test and the intervals."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import fft, stats

from benchmarks.simulation import EQUAL, ONE_WORSE, SPREAD_OUT, World, coverage, rejections
from hubeval.compare.block_test import block_test, diebold_mariano
from hubeval.compare.bootstrap import intervals
from hubeval.compare.pairs import Pair, pvalues
from hubeval.compare.permutation import permutation_test
from hubeval.compare.resampling import block_weights
from hubeval.compare.t_distribution import critical_value, two_tails
from tests.compare.hubs import noisy, tournament


@given(st.floats(-300, 300), st.floats(1, 400))
def test_students_tails_agree_with_scipy(statistic, freedom):
    assert two_tails(statistic, freedom) == pytest.approx(2 * stats.t.sf(abs(statistic), freedom), rel=1e-7, abs=1e-300)


@given(st.floats(0.01, 0.9999), st.floats(1, 400))
def test_critical_values_agree_with_scipy(level, freedom):
    assert critical_value(level, np.array([freedom])) == pytest.approx(stats.t.ppf((1 + level) / 2, freedom), rel=1e-7)


def test_block_statistic_of_a_mean_and_one_slow_wave():
    # The wave's coefficient is 3 sqrt(30 / 2), so the mean square of four is 135 / 4.
    series = 2 + 3 * np.cos(np.pi * (np.arange(30) + 0.5) / 30)
    assert np.ravel(diebold_mariano(series[None], reach=4)) == pytest.approx((2 / math.sqrt(135 / 4 / 30), 4))


def test_block_pvalue_agrees_with_scipys_cosine_transform():
    scores = noisy({"a": 1, "b": 1.1}, weeks=100)
    series = np.subtract(scores["a"], scores["b"])
    statistic = series.mean() / math.sqrt(np.mean(fft.dct(series, norm="ortho")[1:10] ** 2) / 100)
    assert pvalues(tournament(scores), block_test)[0][0, 1] == pytest.approx(2 * stats.t.sf(abs(statistic), 9))


@pytest.mark.parametrize(("horizon", "needed"), [(1, 8), (4, 10), (10, 25)])
def test_longer_horizons_need_more_dates(horizon, needed):
    for weeks in (needed - 1, needed):
        group = tournament(noisy({"a": 1, "b": 2}, weeks), horizon=horizon)
        assert np.isnan(pvalues(group, block_test)[0][0, 1]) == (weeks < needed)
        assert np.isnan(intervals(group, None, 0.9, 100, 0).skill).all() == (weeks < needed)


def permuted(*series, rounds=1000, seed=0):
    pairs = [Pair(100 + np.array(gaps, float), np.full(len(gaps), 100.0), None, None, None) for gaps in series]
    return permutation_test(None, pairs, rounds, seed)[0]


def test_few_differences_are_permuted_exactly():
    # Of the 16 sums of ±1 ±2 ±3 ±5, those as far out as 9 are ±9 and ±11.
    assert permuted([-1, 2, 3, 5, 0]) == [4 / 16]


def test_sampled_permutations_near_the_exact_binomial():
    assert permuted([1] * 630 + [-1] * 570, rounds=5500) == pytest.approx(
        [stats.binomtest(630, 1200).pvalue], abs=0.012
    )


def test_a_permutation_pvalue_is_never_zero():
    assert permuted([1] * 60) == [1 / 1001]


def test_a_permutation_pvalue_depends_on_the_seed_and_not_on_other_pairs():
    short, long = (np.random.default_rng(1).normal(size=n) for n in (40, 700))
    assert permuted(short) == permuted(long, short)[1:] != permuted(short, seed=1)


@given(st.integers(1, 60))
def test_each_round_draws_as_many_dates_as_there_are(dates):
    assert (block_weights(dates, 20, 0).sum(axis=1) == dates).all()


def test_dates_are_drawn_in_runs_and_equally_often():
    weights = block_weights(100, 4000, 0)
    assert weights.mean(axis=0) == pytest.approx(1, abs=0.07)
    assert [np.corrcoef(weights[:, 0], weights[:, lag])[0, 1] for lag in (1, 5)] == pytest.approx(
        [0.89, 0.44], abs=0.05
    )


def test_a_clear_order_is_certain_and_a_close_one_is_not():
    bounds = intervals(tournament(noisy({"a": 1, "b": 1, "c": 3, "d": 9})), "c", 0.9, 500, 0)
    assert bounds.rank.T.tolist() == [[1, 2], [1, 2], [3, 3], [4, 4]]
    assert bounds.scaled_skill[:, 2].tolist() == [1, 1]
    assert bounds.scaled_skill[0, 3] < 3 < bounds.scaled_skill[1, 3]


def test_copies_of_a_model_cannot_be_told_apart():
    scores = noisy({"a": 1, "c": 3})
    assert intervals(tournament(scores | {"b": scores["a"]}), None, 0.9, 100, 0).rank.T.tolist() == [
        [1, 2],
        [1, 2],
        [3, 3],
    ]


def test_a_higher_level_gives_wider_intervals():
    group = tournament(noisy({"a": 1, "b": 1.2}))
    narrow, wide = (intervals(group, None, level, 200, 0).skill for level in (0.5, 0.9))
    assert (np.diff([wide[0], narrow[0], group.skill, narrow[1], wide[1]], axis=0) > 0).all()


@pytest.mark.parametrize("dates", [30, 100])
def test_simulated_equal_models_fool_wilcoxon_and_not_the_block_test(dates):
    alarms = rejections(World(dates), EQUAL, 500, ["block", "Wilcoxon"])
    assert 0.02 <= alarms["block"] <= 0.08
    assert alarms["Wilcoxon"] > 0.5


def test_the_block_test_finds_a_worse_model():
    assert rejections(World(100), ONE_WORSE, 200, ["block"])["block"] > 0.45


@pytest.mark.parametrize("dates", [30, 100])
def test_simulated_intervals_cover(dates):
    held = coverage(World(dates), SPREAD_OUT, 100, rounds=200)
    assert 0.85 <= held["skill"] <= 0.97
    assert min(held["scaled skill"], held["rank"], held["best"]) >= 0.85
    assert held["worst"] < 0.3
