import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import hubeval
from hubeval.derive import leave_one_out
from hubeval.models.ensembles.methods import Members, ensemble_method
from hubeval.query import spool
from tests.builders import classic_hub, classic_rows, submit
from tests.compare.hubs import column, ingest, weekly


@pytest.mark.parametrize(
    ("method", "expected"), [("median", {"a": 3.5, "b": 3, "c": -0.5}), ("mean", {"a": 1.5, "b": 1, "c": -2.5})]
)
def test_importance_is_the_score_without_less_the_score_with(method, expected):
    ingest(weekly({"a": [1], "b": [2], "c": [9], "the-baseline": [50]}))
    table = hubeval.importance(method=method)
    assert column(table, "importance") == pytest.approx(expected)
    assert table["relative_importance"].to_list() == pytest.approx(list(table["importance"] / table["ae_point"]))
    assert table["rank"].to_list() == [1, 2, 3]


def test_a_member_is_scored_where_it_forecast_beside_another(cli):
    ingest(weekly({"a": [1, 3, 8], "b": [5, 7, None], "c": [None, 20, None]}))
    outcome = cli("importance --method mean")
    assert outcome.table.select("n", "ae_point", "ae_point_without").rows() == [
        (2, 6.5, 9.25),
        (2, 6.5, 6.25),
        (1, 10, 5),
    ]
    assert outcome.findings.one("importance_lone_member")["n_forecasts"] == 1


def test_a_forecast_with_fewer_levels_is_no_member(cli):
    classic_hub(models=("a", "b"), weeks=1)
    submit("hub", "c", classic_rows(values=(1, 3), levels=(0.25, 0.75)))
    hubeval.ingest("hub")
    outcome = cli("importance")
    assert outcome.table["model"].to_list() == ["a", "b"]
    assert outcome.findings.one("importance_levels_differ")["n_forecasts"] == 1


@pytest.mark.parametrize("scale", ["natural", "log"])
def test_the_scores_are_those_of_the_ensemble_command(scale):
    hubeval.ingest(classic_hub(models=("a", "b", "c", "d")))
    row = hubeval.importance(scale=scale).filter(model="b").row(0, named=True)
    hubeval.ensemble(method="median", name="all")
    hubeval.ensemble(method="median", name="less-b", where="model!=b")
    scores = column(hubeval.summarise(scale=scale), "wis")
    assert (row["wis"], row["wis_without"]) == pytest.approx((scores["all"], scores["less-b"]))
    assert hubeval.importance()["model"].to_list() == ["a", "b", "c", "d"]


def test_one_member_is_no_ensemble(cli):
    hubeval.ingest(classic_hub())
    outcome = cli("importance")
    assert outcome.code == 1
    assert "two members" in outcome.err
    assert cli("importance --include b-baseline").table.height == 2


@pytest.mark.parametrize("kind", ["quantile", "pmf"])
@pytest.mark.parametrize("name", ["median", "mean"])
@given(arrays(float, st.tuples(st.integers(1, 3), st.integers(2, 6), st.just(3)), elements=st.sampled_from([1, 2, 7])))
def test_leaving_each_out_at_once_equals_combining_the_others(kind, name, values):
    def members(some):
        return Members(kind, some, np.full(some.shape[:2], np.nan), None)

    method = ensemble_method(name)
    left_out = leave_one_out.without_each(method, members(values))
    for i in range(values.shape[1]):
        assert left_out[:, i].tolist() == method.combine(members(np.delete(values, i, axis=1))).tolist()


@pytest.mark.parametrize("options", [{}, {"as_": "point"}, {"as_": "quantile", "method": "linear-pool"}])
def test_samples_give_the_same_table_in_small_pieces(monkeypatch, options):
    rows = [
        {"model": model, "location": place, "sample_id": i, "predicted": size * (i + len(place)), "observed": 7}
        for size, model in enumerate("abc", 1)
        for place in ("X", "YY", "ZZZ")
        for i in range(4)
    ]
    hubeval.ingest(pl.DataFrame(rows))
    whole = hubeval.importance(**options)
    monkeypatch.setattr(spool, "PIECE_SIZE", 1)
    monkeypatch.setattr(leave_one_out, "MOST_SAMPLES", 1)
    assert whole["n"].to_list() == [3, 3, 3]
    assert hubeval.importance(**options).equals(whole)
