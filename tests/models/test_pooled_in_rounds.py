"""`postprocess --pool model` takes a few rounds at a time, and gives what taking them all at once would."""

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

import hubeval
from hubeval.derive import partitions
from hubeval.derive.training import TrainingData
from hubeval.models.history import DEADLINE
from hubeval.models.recalibration.recalibrate import recalibrate
from hubeval.steps import postprocess
from tests.models.simulated import stored, week
from tests.models.test_ensemble_in_rounds import with_gaps


def all_at_once(pieces, recipe, target):
    return [recalibrate(pl.concat(pieces), recipe, target)]


@pytest.mark.parametrize("options", [{}, {"window": 2, "as_known": False}, {"where": "forecast_date=last:2"}])
@settings(max_examples=2)
@given(seed=st.integers(0, 999))
def test_rounds_in_turn_give_what_all_at_once_do(options, seed):
    forecasts, versions = with_gaps(seed)
    # One model has levels of its own, and so learns by itself.
    forecasts = forecasts.filter((pl.col("model") != "noisy") | pl.col("quantile_level").is_between(0.2, 0.8))
    # The second and the third round were due on the same day.
    due = pl.col("forecast_date").cast(pl.Int64) - 7 * (pl.col("forecast_date") == week(2))

    def made():
        store = stored(forecasts, versions)
        account = hubeval.postprocess(store=store, pool="model", **options)
        assert account["adjusted"].sum() > 0
        return account, hubeval.export("forecasts", store=store)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(TrainingData, "deadline", lambda *_: due.alias(DEADLINE))
        patch.setattr(partitions, "PARTITION_VALUES", 1)
        in_turn = made()
        patch.setattr(postprocess, "recalibrate_in_rounds", all_at_once)
        at_once = made()
    for ours, plain in zip(in_turn, at_once, strict=True):
        assert_frame_equal(ours, plain, rel_tol=1e-11, abs_tol=0)
