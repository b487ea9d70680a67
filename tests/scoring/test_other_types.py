import json
import math

import polars as pl
import pytest
from pytest import approx  # noqa: PT013

import hubeval
from tests.builders import write


def one(options=None, **columns):
    return hubeval.score(pl.DataFrame(columns, strict=False), **(options or {})).row(0, named=True)


def test_point():
    scores = one(predicted=[5], observed=[8])
    assert (scores["ae_point"], scores["se_point"], scores["ape"]) == (3, 9, 0.375)


def test_percentage_error_of_an_observed_zero_is_null():
    assert one(predicted=[5], observed=[0])["ape"] is None


@pytest.mark.parametrize(
    ("observed", "brier", "probability"), [(1, 0.04, 0.8), ("FALSE", 0.64, 0.2), (True, 0.04, 0.8)]
)
def test_binary(observed, brier, probability):
    scores = one(predicted=[0.8], observed=[observed])
    assert (scores["brier_score"], scores["log_score"]) == approx((brier, -math.log(probability)))


def test_zeros_and_ones_alone_leave_a_doubt():
    with pytest.raises(hubeval.UsageError, match="--output-type"):
        one(predicted=[1], observed=[0])
    assert one({"output_type": "point"}, predicted=[1], observed=[0])["ae_point"] == 1


CATEGORIES = {"predicted_label": ["high", "low", "mid"], "predicted": [0.5, 0.2, 0.3], "observed": "mid"}


def test_categories_have_an_rps_only_when_ordered():
    assert (one(**CATEGORIES)["log_score"], one(**CATEGORIES)["rps"]) == (approx(-math.log(0.3)), None)
    assert one({"categories": "low,mid,high"}, **CATEGORIES)["rps"] == approx(0.2**2 + 0.5**2)


def test_a_category_that_is_left_out_has_no_probability():
    scores = one({"categories": "low,mid,high"}, predicted_label=["low", "high"], predicted=[0.4, 0.6], observed="mid")
    assert (scores["rps"], scores["log_score"]) == (approx(0.16 + 0.36), math.inf)


def test_cdf():
    scores = one(output_type="cdf", output_type_id=[10, 2, 5], value=[0.9, 0.1, 0.6], observed=5)
    assert scores["rps"] == approx(0.01 + 0.16 + 0.01)


def test_infinite_log_score_is_shown_and_counted(cli):
    write("t.csv", "model,location,predicted,observed\nm,A,0,1\nm,B,0.5,1\n")
    cli("ingest t.csv")
    result = cli("summarise --stat mean,median")
    assert result.table.select("log_score", "log_score_n_infinite").row(0) == (math.inf, 1)
    assert result.findings.one("infinite_log_score") == {"n_forecasts": 1}
    assert cli("score").findings.one("infinite_log_score") == {"n_forecasts": 1}
    cli("summarise -o s.json")
    with open("s.json") as file:
        assert json.load(file)[0]["log_score"] == "inf"
