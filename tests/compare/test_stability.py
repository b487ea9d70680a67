from datetime import timedelta

import pytest

import hubeval
from hubeval.compare.stability import persistence_table, rolling_table
from tests.builders import MONDAY
from tests.compare.hubs import ingest, noisy, tournament, weekly


def test_rolling_skill_follows_a_change_of_leader():
    group = tournament({"a": [1, 1, 7, 11], "b": [4, 4, 4, None]})
    table = rolling_table(group, "ae_point", None, windows=[2]).filter(model="a")
    assert table["first_date"].to_list() == [MONDAY + timedelta(7 * week) for week in range(3)]
    assert table["ae_point_relative_skill"].to_list() == pytest.approx([0.5, 1, (7 / 4) ** 0.5])
    assert table["rank"].to_list() == [1, 1, 2]


def test_each_window_is_the_ranking_of_its_dates():
    ingest(weekly(noisy({"a": 1, "b": 1.2}, 12) | noisy({"the-baseline": 2}, 5, seed=1)))
    for (first, last), window in hubeval.stability(window="3,10").group_by("first_date", "last_date"):
        expected = hubeval.pairwise(ranking=True, where=[f"forecast_date>={first}", f"forecast_date<={last}"])
        assert window.select(expected.columns).equals(expected)


def test_a_ranking_that_never_changes_predicts_itself():
    ingest(weekly({"a": [1] * 10, "b": [2] * 10, "c": [4] * 10}))
    table = hubeval.stability("persistence", window="1,3", ahead=2).drop("target_type")
    assert table.rows() == [pytest.approx((weeks, 2, 6, 3, 1, 1, 0.5)) for weeks in (1, 3)]


@pytest.mark.parametrize(("horizon", "correlation"), [(1, -1), (2, 1)])
def test_only_scores_known_at_the_time_predict(horizon, correlation):
    # The lead changes every week. The latest known forecast is one week old at horizon 1, and two at horizon 2.
    group = tournament({"a": [1, 4] * 5, "b": [4, 1] * 5}, horizon=horizon)
    row = persistence_table(group, windows=[1], ahead=1).row(0, named=True)
    assert (row["rank_correlation"], row["leader_skill"]) == pytest.approx((correlation, 2**-correlation))


@pytest.mark.parametrize("kind", ["rolling", "persistence"])
def test_a_window_longer_than_the_data_is_an_error(cli, kind):
    ingest(weekly({"a": [1] * 4, "b": [2] * 4}))
    assert cli(f"stability {kind}").table.height
    outcome = cli(f"stability {kind} --window 5")
    assert outcome.code == 1
    assert "--window" in outcome.err
