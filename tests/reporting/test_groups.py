"""The page shows an evaluation set's own age groups, and names them."""

import pytest

import hubeval
from tests.compare.hubs import forecast, ingest
from tests.reporting.page_data import data_of, table_in

OBSERVED = {"00+": 40, "00-17": 10, "18+": 30}


@pytest.fixture
def page():
    ingest(
        [
            forecast(model, error, week, age_group=group, observed=observed)
            for model, error in (("a", 1), ("b", 2))
            for week in range(3)
            for group, observed in OBSERVED.items()
        ]
    )
    hubeval.report(output="report.html")
    return "report.html"


@pytest.mark.parametrize(
    ("eval_set", "mean", "label", "groups"),
    [
        ("by age_group", 20, "Observed, mean over age groups", "2 age groups"),
        ("total", 40, "Observed", "age group 00+"),
    ],
)
def test_what_was_observed_is_of_the_sets_groups(page, eval_set, mean, label, groups):
    output = data_of(page)["target_outputs"][0]
    assert table_in(output["sets"][eval_set], "observed")["observed"].to_list() == [mean] * 3
    assert output["observed_labels"][eval_set] == label
    assert output["groups"][eval_set] == [groups]


def test_the_viewer_opens_on_a_group_of_the_set_and_says_when_it_leaves_it(read, page):
    reader = read(page)
    assert "2 age groups" in reader.text("#card-leaderboard")
    assert "Observed, mean over age groups" in reader.text("#card-time")
    assert "age group 18+" in reader.text("#card-forecasts h3")
    reader.choose(place="age group 00+")
    assert "does not have" in reader.text("#card-forecasts .difference")
