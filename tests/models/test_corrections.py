"""Each method's arithmetic, against numbers worked by hand or a general solver."""

from pkgutil import resolve_name

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013
from scipy.optimize import linprog
from scipy.stats import norm

from hubeval.models.recalibration.coherent import share_out
from hubeval.models.recalibration.past import Past
from hubeval.options.choices import RECALIBRATIONS
from hubeval.scoring.quantile import pinball

QUARTILES = np.array([0.25, 0.5, 0.75])
FIVE = np.array([0.05, 0.25, 0.5, 0.75, 0.95])


def correct(method, past, observed, forecasts, levels=QUARTILES):
    past, forecasts = np.broadcast_to(past, (len(observed), len(levels))), np.atleast_2d(forecasts).astype(float)
    examples = Past(np.array(levels), past.T[:, None].astype(float), np.array([observed], float))
    return resolve_name(RECALIBRATIONS[method])(examples, forecasts, np.zeros(len(forecasts), int))


def least_loss(columns, errors, levels, bounds):
    """The least pinball loss of `errors - columns @ x`."""
    n = len(errors)
    cost = np.concatenate([np.zeros(columns.shape[1]), levels, 1 - levels])
    equations = np.hstack([columns, np.eye(n), -np.eye(n)])
    return linprog(cost, A_eq=equations, b_eq=errors, bounds=[*bounds, *[(0, None)] * (2 * n)]).fun


def history(seed, n=30, whole=False):
    random = np.random.default_rng(seed)
    centre = random.uniform(10, 30, n)
    past = centre[:, None] + np.sort(random.uniform(0.5, 2, (n, 1)) * norm.ppf(FIVE) * random.uniform(0.8, 1.2, (n, 5)))
    observed = 1.3 * centre - 5 + random.standard_t(3, n) * 2
    return (past.round(), observed.round()) if whole else (past, observed)


def test_cqr_moves_both_ends_by_the_conformal_margin():
    # Outside [8, 12] by 5, -1, 1, 3 and 9. The margin has rank (5 + 1) * 0.5 = 3.
    assert correct("cqr", [8, 10, 12], [3, 9, 13, 15, 21], [20, 30, 40]) == approx(np.array([[17, 30, 43]]))


def test_cqr_narrows_an_interval_that_was_too_wide():
    assert correct("cqr", [1, 10, 19], [8, 9, 10, 13, 14], [20, 30, 40]) == approx(np.array([[27, 30, 33]]))


def test_asymmetric_cqr_gives_each_quantile_its_own_margin():
    # Ranks 6 * 0.75 = 5 of 8 - y and of y - 12, and rank 3 of y - 10.
    assert correct("cqr-asymmetric", [8, 10, 12], [3, 9, 13, 15, 21], [20, 30, 40]) == approx(np.array([[15, 33, 49]]))


def test_cqr_moves_a_level_without_a_partner_by_itself():
    corrected = correct("cqr", [8, 12, 14], [3, 9, 13, 15, 21], [20, 40, 50], [0.25, 0.75, 0.8])
    assert corrected == approx(np.array([[17, 43, 57]]))


def test_qra_recovers_an_exact_line():
    past = np.array([1, 4, 6, 9, 15])[:, None] + [0, 1, 2]
    assert correct("qra", past, 3 * past[:, 0] + 2, [20, 22, 25]) == approx(np.array([[62, 65, 71]]))


def test_qra_only_shifts_a_quantile_that_never_varied():
    assert correct("qra", [0.1, 0.3, 0.7], [3, 9, 13, 15, 21], [20, 30, 40]) == approx(np.array([[28.9, 42.7, 54.3]]))


@given(st.integers(0, 999), st.booleans())
def test_qra_reaches_the_least_pinball_loss(seed, whole):
    past, observed = history(seed, 15, whole)
    losses = pinball(observed, correct("qra", past, observed, past, FIVE), FIVE).sum(axis=0)
    for quantile, level, loss in zip(past.T, FIVE, losses, strict=True):
        columns = np.column_stack([np.ones(15), quantile])
        assert loss == approx(least_loss(columns, observed, np.full(15, level), [(None, None), (0, 100)]), abs=1e-7)


@given(st.integers(0, 999), st.booleans())
def test_spread_reaches_the_least_wis(seed, whole):
    past, observed = history(seed, 15, whole)
    loss = pinball(observed, correct("spread", past, observed, past, FIVE), FIVE).sum()
    gaps, errors = (past - past[:, 2:3]).reshape(-1, 1), np.repeat(observed - past[:, 2], 5)
    assert loss == approx(least_loss(gaps, errors, np.tile(FIVE, 15), [(0, 100)]))


@given(st.integers(0, 999))
def test_a_factor_for_each_interval_beats_one_and_is_near_the_least_wis(seed):
    past, observed = history(seed)
    single, by_interval = (
        pinball(observed, correct(m, past, observed, past, FIVE), FIVE).sum() for m in list(RECALIBRATIONS)[3:5]
    )
    inner = past[:, [1, 1, 2, 3, 3]] - past[:, 2:3]
    columns = np.column_stack([inner.ravel(), (past - past[:, 2:3] - inner).ravel()])
    least = least_loss(columns, np.repeat(observed - past[:, 2], 5), np.tile(FIVE, 30), [(0, 100)] * 2)
    assert least - 1e-7 <= by_interval <= min(single + 1e-7, 1.01 * least)


def test_spread_intervals_stretches_each_gap_by_its_own_factor():
    # The observations' quantiles at the five levels are 80, 94, 100, 106 and 120.
    observed = [80] * 3 + [94] * 5 + [100] * 5 + [106] * 5 + [120] * 3
    corrected = correct("spread-intervals", [96, 98, 100, 102, 104], observed, [7, 9, 10, 12, 13], FIVE)
    assert corrected == approx(np.array([[10 - 3 - 14, 10 - 3, 10, 10 + 6, 10 + 6 + 7]]))


def test_quantile_mapping_undoes_a_distortion_and_shifts_beyond_its_range():
    observed = np.linspace(10, 110, 400)
    corrected = correct("quantile-mapping", np.repeat(2 * observed[:, None], 3, axis=1), observed, [60, 150, 300])
    assert corrected == approx(np.array([[30, 75, 190]]), rel=0.01)


def test_levels_reads_the_nominal_level_off_at_its_past_coverage():
    # With the added training example, the quantiles had 25, 37.5, 50, 62.5 and 75% of 2,000 observations below them.
    observed = np.repeat([0.5, 1.5, 2.5, 3.5, 4.5, 5.5], [500, 250, 250, 250, 250, 500])
    corrected = correct("levels", [1, 2, 3, 4, 5], observed, [10, 20, 30, 50, 70], FIVE)[0]
    beyond = 1 - norm.ppf(0.75) / norm.ppf(0.95)
    assert corrected == approx([10 - 20 * beyond, 10, 30, 70, 70 + 40 * beyond], rel=0.01, abs=0.05)


@pytest.mark.parametrize("method", RECALIBRATIONS)
def test_every_method_repairs_overconfidence(method):
    random = np.random.default_rng(3)
    centre = np.full(3000, 50.0) if method == "quantile-mapping" else random.uniform(40, 60, 3000)
    past, observed = centre[:, None] + norm.ppf(FIVE), centre + random.normal(0, 1.5, 3000)
    new = correct(method, past[:2000], observed[:2000], past[2000:], FIVE)
    assert ((new[:, 1] <= observed[2000:]) & (observed[2000:] <= new[:, 3])).mean() == approx(0.5, abs=0.06)


def test_regions_slide_together_to_their_total():
    # The regions add up to 11, 22, 43. Below that they shrink in proportion, and above they grow so.
    corrected = share_out(np.array([[1.0, 2, 3], [10, 20, 40]]), np.array([5.5, 32.5, 86]))
    assert corrected == approx(np.array([[0.5, 2.5, 6], [5, 30, 80]]))


@given(st.lists(st.lists(st.integers(0, 9), min_size=4, max_size=4), min_size=2, max_size=6))
def test_shared_out_regions_add_up_and_stay_monotone(rows):
    total, *regions = np.sort(np.array(rows, float), axis=1)
    corrected = share_out(np.array(regions), total)
    assert corrected.sum(axis=0) == approx(total)
    assert (np.diff(corrected) >= -1e-12).all()
    assert (corrected >= -1e-12).all()
