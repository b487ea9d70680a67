"""What is called clear of a peak has its caveat in the same verdict."""

from datetime import date, timedelta

import pytest

import hubeval
from hubeval.wording.findings.peaks import one_peak_for_all_rounds
from tests.builders import write_rows
from tests.reporting.page_data import data_of, table_in

CAVEAT = one_peak_for_all_rounds().sentence


def ingest(n_rounds, has_end_dates=False):
    rows = []
    for number in range(n_rounds):
        day = date(2030, 11, 2) + timedelta(weeks=number)
        keys = {"target": "peak size", "forecast_date": day, "observed": 20}
        if has_end_dates:
            keys["target_end_date"] = day + timedelta(weeks=1)
        for model, error in (("a", 1), ("baseline", 9)):
            rows += [keys | {"model": model, "location": place, "predicted": 20 + error + number % 3} for place in "xy"]
    write_rows("f.csv", rows)
    hubeval.ingest("f.csv")


def test_it_follows_the_comparisons_of_the_whole_set_and_of_each_location():
    ingest(20)
    hubeval.report(output="report.html")
    view = data_of()["target_outputs"][0]["views"][0]
    assert "clearly" in view["verdict"][view["verdict"].index(CAVEAT) - 1]
    of_parts = table_in(view["pieces"], "sentences", "location").filter(kind="verdict", sentence=CAVEAT)
    assert of_parts["location"].to_list() == ["x", "y"]


@pytest.mark.parametrize(("n_rounds", "has_end_dates", "n_said"), [(20, False, 1), (2, False, 0), (20, True, 0)])
def test_it_is_said_only_of_a_seasons_peak_that_has_intervals(n_rounds, has_end_dates, n_said):
    ingest(n_rounds, has_end_dates)
    hubeval.report(output="report.html")
    assert data_of()["target_outputs"][0]["views"][0]["verdict"].count(CAVEAT) == n_said
