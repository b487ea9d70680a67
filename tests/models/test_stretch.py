"""The search for a factor, against trying every bend of the loss."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hubeval.models.recalibration import past, stretch
from hubeval.models.recalibration.factor import LARGEST_FACTOR
from hubeval.models.recalibration.stretch import Moved, best_stretch


def plain_stretch(sides, current):
    """Of one fit. Each side has its errors by quantile and example, its gaps and its levels."""

    def loss(factor):
        total = 0
        for errors, gaps, levels in sides:
            left = errors - (factor - current) * gaps
            total += (left * (levels[:, None] - (left < 0))).sum()
        return total

    bends = [current + bend for errors, gaps, _ in sides for bend in (errors[:, gaps != 0] / gaps[gaps != 0]).ravel()]
    losses = {factor: loss(factor) for factor in np.clip([current, *bends], 0, LARGEST_FACTOR)}
    best = [factor for factor, value in losses.items() if value < min(losses.values()) + 1e-9]
    return min(best, key=lambda factor: abs(factor - current))


@given(st.integers(0, 9999), st.integers(1, 12), st.sampled_from([0, 2, 8]))
def test_the_factor_is_the_nearest_of_those_with_the_least_loss(seed, n_examples, near_bends):
    # Small whole numbers give ties, missing gaps and flat minima.
    random = np.random.default_rng(seed)
    n_fits = 4
    sides = [
        (random.integers(-6, 7, (len(levels), n_fits, n_examples)) * 1.0, sign * gaps, np.array(levels))
        for sign, levels in ((-1.0, [0.125, 0.25]), (1.0, [0.625, 0.75, 1]))
        for gaps in [random.integers(0, 4, (n_fits, n_examples))]
    ]
    current = random.uniform(0, 3, n_fits)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(stretch, "_NEAR_BENDS", near_bends)
        factors = best_stretch([Moved(errors, gaps, levels.mean()) for errors, gaps, levels in sides], current)
    for fit, factor in enumerate(factors):
        of_fit = [(errors[:, fit], gaps[fit], levels) for errors, gaps, levels in sides]
        assert factor == pytest.approx(plain_stretch(of_fit, current[fit]))


def test_more_flags_are_counted_than_a_byte_holds():
    assert past.count_true(np.ones((300, 2), bool)).tolist() == [300, 300]


@pytest.mark.parametrize("many_knots", [0, 200])
def test_interpolation_is_level_beyond_the_ends_and_takes_the_middle_of_equal_knots(many_knots, monkeypatch):
    monkeypatch.setattr(past, "_MANY_KNOTS", many_knots)
    knots = np.array([[1.0, 3, 3, 7], [10, 20, 30, 40]])
    values = np.array([[10.0, 20, 40, 80], [1, 2, 4, 8]])
    at = np.array([[0.0, 2, 3, 6, 9], [5, 10, 25, 40, 45]])
    assert past.interpolate(at, knots, values).tolist() == [[10, 15, 30, 70, 80], [1, 1, 3, 8, 8]]
