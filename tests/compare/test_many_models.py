"""What is worked out for many pairs at once must equal its definition, one pair at a time."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hubeval.compare import block_test, bootstrap, resampling, standardised_rank
from hubeval.compare.influence import leaders, without_each
from hubeval.compare.pairs import pvalues, wilcoxon_test
from hubeval.compare.scaled_block import scaled_block_test
from hubeval.compare.timeline import days_and_leads
from hubeval.compare.verdicts import against_each, verdicts
from tests.compare.hubs import tournament

WEEKS = 14


@st.composite
def tournaments(draw):
    """With gaps, ties, a huge score, and a last model that may be outside those compared."""
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    scores = random.integers(1, 9, (5, WEEKS)).astype(float)
    scores[0, 3] = draw(st.sampled_from([4, 1e18]))
    scores[2:][random.random((3, WEEKS)) < 0.2] = np.nan
    group = tournament({f"m{i}": [1] * WEEKS for i in range(5)})
    field = np.array([True] * 4 + [draw(st.booleans())])
    return replace(
        group, scores=scores, submitted=~np.isnan(scores), compared=field, higher_is_better=draw(st.booleans())
    )


@given(tournaments())
def test_a_resamples_shift_is_that_of_the_skill_on_the_dates_drawn(group):
    days, weights = days_and_leads(group.tasks)[0], resampling.block_weights(WEEKS, 5, 0)
    for shift, drawn in zip(bootstrap._shifts(group, days, weights).T, weights, strict=True):
        again = replace(group, scores=group.scores * drawn)
        if (again.totals[1] > 0).all():
            measured = bootstrap._measured(group)
            assert shift[measured] == pytest.approx(np.log(again.skill / group.skill)[measured], abs=1e-12)


@given(tournaments())
def test_intervals_do_not_depend_on_how_much_is_taken_at_a_time(group):
    whole = bootstrap.intervals(group, "m1", 0.9, 100, 3)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(bootstrap, "MODELS_AT_ONCE", 2)
        patch.setattr(bootstrap, "RESAMPLES_AT_ONCE", 33)
        cut = bootstrap.intervals(group, "m1", 0.9, 100, 3)
    assert np.isfinite(whole.rank[:, :2]).all()
    for name, bounds in vars(whole).items():
        assert getattr(cut, name) == pytest.approx(bounds, rel=1e-9, nan_ok=True)


def test_nearly_equal_rows_keep_the_digits_of_their_difference():
    rows = np.array([[1e4, -1e4], [1e4 + 2**-20, -1e4], [3, 5]])
    squares = bootstrap.mean_square_differences(rows)
    assert squares[0].tolist() == [0, 2**-41, (9997**2 + 10005**2) / 2]


@pytest.mark.parametrize("test", [block_test.block_test, scaled_block_test])
@given(tournaments())
def test_pairs_tested_together_have_the_pvalues_that_they_have_alone(test, group):
    together = pvalues(group, test).raw
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(block_test, "PAIRS_AT_ONCE", 1)
        assert np.array_equal(pvalues(group, test).raw, together, equal_nan=True)


@given(tournaments())
def test_leaders_without_each_date_are_those_of_the_other_dates(group):
    compared = group.of_compared
    influences = without_each(compared, "forecast_date")
    assert len(influences) == WEEKS
    for influence in influences:
        other_dates = (compared.tasks["forecast_date"] != influence.values[0]).to_numpy()
        assert influence.leaders == leaders(compared.on(other_dates))


@given(tournaments())
def test_standardised_rank_is_the_share_of_rivals_beaten(group):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(standardised_rank, "BLOCK", 3)
        ranks = standardised_rank.standardised_ranks(group)
    assert (np.isnan(ranks) == ~group.has_score).all()
    for model, week in np.argwhere(group.has_score):
        rivals = group.scores[group.compared & group.has_score[:, week] & (np.arange(5) != model), week]
        signs = np.sign(rivals - group.scores[model, week]) * (-1 if group.higher_is_better else 1)
        assert ranks[model, week] == pytest.approx((signs.mean() + 1) / 2)


@pytest.mark.parametrize("adjust", ["holm", "bh"])
@given(tournaments())
def test_each_column_of_the_matrix_is_the_verdicts_against_that_model(adjust, group):
    matrix = against_each(group, wilcoxon_test, adjust)
    for at, model in enumerate(group.models):
        table = verdicts(group, model, wilcoxon_test, adjust, 0.5)
        assert np.array_equal(table["adj_pval"].to_numpy(), matrix.adjusted[:, at], equal_nan=True)
        assert table["verdict"].is_in(["better", "worse"]).fill_null(False).to_list() == list(
            matrix.decided(0.5)[:, at]
        )
