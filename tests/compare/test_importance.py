import pytest

import hubeval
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


def test_a_member_is_judged_where_it_forecast_beside_another(cli):
    ingest(weekly({"a": [1, 3, 8], "b": [5, 7, None], "c": [None, 20, None]}))
    outcome = cli("importance --method mean")
    assert outcome.table.select("n", "ae_point", "ae_point_without").rows() == [
        (2, 6.5, 9.25),
        (2, 6.5, 6.25),
        (1, 10, 5),
    ]
    assert "1 forecast with no other member" in outcome.err


def test_a_forecast_with_fewer_levels_is_no_member(cli):
    classic_hub(models=("a", "b"), weeks=1)
    submit("hub", "c", classic_rows(values=(1, 3), levels=(0.25, 0.75)))
    hubeval.ingest("hub")
    outcome = cli("importance")
    assert outcome.table["model"].to_list() == ["a", "b"]
    assert "1 forecast whose levels" in outcome.err


@pytest.mark.parametrize("scale", ["natural", "log"])
def test_the_scores_are_those_of_the_ensemble_command(scale):
    hubeval.ingest(classic_hub(models=("a", "b", "c", "d")))
    found = hubeval.importance(scale=scale).filter(model="b").row(0, named=True)
    hubeval.ensemble(method="median", name="all")
    hubeval.ensemble(method="median", name="less-b", where="model!=b")
    scores = column(hubeval.summarise(scale=scale), "wis")
    assert (found["wis"], found["wis_without"]) == pytest.approx((scores["all"], scores["less-b"]))
    assert hubeval.importance()["model"].to_list() == ["a", "b", "c", "d"]


def test_one_member_is_no_ensemble(cli):
    hubeval.ingest(classic_hub())
    outcome = cli("importance")
    assert outcome.code == 1
    assert "two members" in outcome.err
    assert cli("importance --include b-baseline").table.height == 2
