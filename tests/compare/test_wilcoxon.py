import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from hubeval.compare.adjustment import holm
from hubeval.compare.wilcoxon import signed_ranks, wilcoxon


def wilcoxon_pvalue(a, b):
    return wilcoxon(a, b)[0]


def pvalue(differences):
    return wilcoxon_pvalue(1000 + np.array(differences, float), np.full(len(differences), 1000.0))


def test_ties_share_ranks_and_zeros_are_dropped():
    # Sizes 1, 2, 2, 2, 5, 7 have the ranks 1, 3, 3, 3, 5, 6.
    assert signed_ranks(np.array([0, -1, 2, -2, 2, 5, -7.0])) == (6, 3 + 3 + 5, 3**3 - 3)


def test_few_pairs_are_tested_exactly():
    # The negative ranks add up to 2, and 3 of the 32 ways give at most that: none, {1} and {2}.
    assert pvalue([1, -2, 3, 4, 5]) == 6 / 32


def test_ties_use_the_normal_with_both_corrections():
    z = (abs(11 - 6 * 7 / 4) - 0.5, abs(17 - 6 * 7 / 4) - 0.5) / np.sqrt(6 * 7 * 13 / 24 - 24 / 48)
    assert [pvalue([-1, 2, -2, 2, 5, -7]), pvalue([-1, 2, -2, 2, 5, 7])] == pytest.approx(2 * stats.norm.sf(z))


def test_example_of_the_r_manual():
    first = np.array([1.83, 0.50, 1.62, 2.48, 1.68, 1.88, 1.55, 3.06, 1.30])
    second = np.array([0.878, 0.647, 0.598, 2.05, 1.06, 1.29, 1.06, 3.14, 1.29])
    assert signed_ranks(first - second)[1] == 40
    assert wilcoxon_pvalue(first, second) == 20 / 512


@given(st.lists(st.integers(-9, 9) | st.integers(-900, 900), min_size=1, max_size=120).filter(any))
def test_whole_numbers_agree_with_scipy(differences):
    nonzero = np.array([d for d in differences if d], float)
    assert signed_ranks(np.array(differences, float))[1] == stats.rankdata(abs(nonzero))[nonzero > 0].sum()
    exact = len(differences) == len(set(abs(nonzero))) < 50
    expected = stats.wilcoxon(differences, correction=True, method="exact" if exact else "asymptotic").pvalue
    assert pvalue(differences) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(("n", "method"), [(49, "exact"), (50, "asymptotic")])
def test_the_normal_takes_over_at_fifty(n, method):
    differences = [k if k % 3 else -k for k in range(1, n + 1)]
    assert pvalue(differences) == pytest.approx(stats.wilcoxon(differences, correction=True, method=method).pvalue)


def test_rounding_errors_break_no_tie_and_make_no_difference():
    a, b = np.array([[1, 3, 5, 9, 3, 7, 12], [2, 2, 4, 7, 3, 4, 8]], float)
    assert wilcoxon_pvalue(a * 0.1, b / 10) == wilcoxon_pvalue(a, b)


def test_equal_models_have_no_pvalue():
    assert math.isnan(pvalue([0, 0]))


def test_an_infinite_score_ranks_last_and_two_cancel():
    assert wilcoxon_pvalue(np.array([np.inf, np.inf, 2, 5]), np.array([np.inf, 1, 3, 3])) == pvalue([0, 99, -1, 2])


def test_holm_steps_down_and_skips_what_was_not_tested():
    adjusted = holm(np.array([0.04, np.nan, 0.01, 0.03, 0.6]))
    assert adjusted == pytest.approx([0.09, np.nan, 0.04, 0.09, 0.6], nan_ok=True)


@given(st.lists(st.floats(0, 1), min_size=1, max_size=12))
def test_holm_is_the_closure_of_bonferroni(values):
    expected = [min(1, max(q * sum(r >= q for r in values) for q in values if q <= p)) for p in values]
    assert holm(np.array(values)) == pytest.approx(expected)
