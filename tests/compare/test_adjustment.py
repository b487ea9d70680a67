"""Adjusting p-values for their number."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from hubeval.compare.adjustment import ADJUSTMENTS, benjamini_hochberg, holm


def test_benjamini_hochberg_steps_up_and_skips_what_was_not_tested():
    # 0.03 * 4 / 2 is above 0.04 * 4 / 3, and is lowered to it.
    adjusted = benjamini_hochberg(np.array([0.04, np.nan, 0.01, 0.03, 0.6]))
    assert adjusted == pytest.approx([0.16 / 3, np.nan, 0.04, 0.16 / 3, 0.6], nan_ok=True)


@given(st.lists(st.floats(0, 1), min_size=1, max_size=12))
def test_benjamini_hochberg_agrees_with_scipy_and_lies_between_none_and_holm(values):
    raw = np.array(values)
    adjusted = benjamini_hochberg(raw)
    assert adjusted == pytest.approx(stats.false_discovery_control(raw))
    assert (raw <= adjusted).all()
    assert (adjusted <= holm(raw) + 1e-15).all()


@pytest.mark.parametrize("name", ADJUSTMENTS)
def test_a_family_may_be_empty(name):
    assert ADJUSTMENTS[name](np.zeros(0)).size == 0
