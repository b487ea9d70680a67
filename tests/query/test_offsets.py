import math

import polars as pl
import pytest

import hubeval
from hubeval.query.offsets import scoring_offset, share_offset, training_offset
from hubeval.store.store import reading
from tests.builders import saturday

OBSERVED = {"small": [0, 0, 0, 0.002, 0.02, 0.9], "large": [0.4, 0.5, 0.6], "count": [0.5, 20, 300], "ones": [0, 1, 1]}


@pytest.fixture
def _store():
    rows = [
        {"model": "m", "target_type": target, "target_end_date": saturday(week), "predicted": 3.0, "observed": value}
        for target, values in OBSERVED.items()
        for week, value in enumerate(values)
    ]
    hubeval.ingest(pl.DataFrame(rows, schema_overrides={"observed": pl.Float64}))


@pytest.mark.usefixtures("_store")
def test_a_shares_offset_is_a_hundredth_of_its_positive_median_as_a_power_of_ten():
    with reading(None) as store:
        offsets = {target: share_offset(store, target) for target in OBSERVED}
    assert offsets == {"small": pytest.approx(1e-4), "large": pytest.approx(1e-2), "count": None, "ones": None}


@pytest.mark.usefixtures("_store")
def test_the_stores_offset_wins_over_an_inferred_one_and_a_given_one_over_both(cli):
    hubeval.score(scale="log", offset=5)
    with reading(None) as store:
        assert share_offset(store, "small") is None
        assert (scoring_offset(store, None), scoring_offset(store, 0)) == (5, 0)
        assert (training_offset(store, None), training_offset(store, 2)) == (5, 2)
    words = "summarise --scale log --where observed=20"
    stored, given = cli(words), cli(f"{words} --offset 2")
    assert stored.table["ae_point"].item() == pytest.approx(math.log(25 / 8))
    assert stored.findings.one("stored_offset_used")["offset"] == 5
    assert given.table["ae_point"].item() == pytest.approx(math.log(22 / 5))
    assert "stored_offset_used" not in given.findings


@pytest.mark.usefixtures("_store")
def test_no_model_is_trained_with_an_offset_of_0():
    hubeval.score(scale="log", offset=0)
    with reading(None) as store:
        assert (scoring_offset(store, None), training_offset(store, None)) == (0, 1)
