"""Other tables in `target-data/`, which may look like the truth."""

import pytest

from tests.builders import write
from tests.sources.test_own_truth import hub, hub_file, observed
from tests.sources.test_wide_truth import COUNT, COVID, FLU, VIRUSES

WIDE = "location,date,flu,covid"


@pytest.mark.parametrize("truth", ["truth.csv", "target-hospital-admissions.csv", "flu.csv", "nhsn/latest.csv"])
@pytest.mark.parametrize("side", ["lab-positives.csv", "virology.csv", "covariates.csv", "hospital-capacity.csv"])
def test_a_column_of_a_side_table_does_not_displace_the_truth(findings, truth, side):
    hub({FLU: COUNT})
    hub_file(truth, 4)
    hub_file(side, "55,7", columns=WIDE)
    assert observed() == {FLU: 4}
    assert findings.warnings == []


@pytest.mark.parametrize(
    ("name", "cells", "columns"),
    [("flu-hosp.csv", "55", "geo_value,time,value"), ("hospital.csv", "55,7", WIDE)],
)
def test_a_weak_match_that_names_the_target_is_warned_of_beside_a_file_that_does_not(findings, name, cells, columns):
    hub({FLU: COUNT})
    hub_file("truth.csv", 4)
    hub_file(name, cells, columns=columns)
    assert observed() == {FLU: 4}
    assert name in findings.one("truth_passed_over")["other_place"]


def test_a_side_table_that_cannot_be_read_does_not_stop_the_run():
    hub({"flu": {}})
    hub_file("truth.csv", 4)
    write("hub/target-data/lab.csv", "location,date,flu\n01,someday,55\n")
    assert observed() == {"flu": 4}


@pytest.mark.parametrize(("name", "truth"), [("covariates.csv", {FLU: 4}), ("hospital.csv", {FLU: 4, COVID: 7})])
def test_beside_other_truth_a_column_serves_a_further_target_only_if_it_is_clearly_that(name, truth):
    hub(VIRUSES)
    hub_file("flu.csv", 4)
    hub_file(name, "55,7", columns=WIDE)
    assert observed() == truth


def test_values_that_fit_several_targets_give_way_only_to_columns_that_name_them(cli):
    hub(VIRUSES)
    hub_file("population.csv", 900)
    side = hub_file("covariates.csv", "55,9", columns=WIDE)
    assert cli("ingest hub").code == 2
    side.unlink()
    hub_file("hospital.csv", "4,7", columns=WIDE)
    assert observed() == {FLU: 4, COVID: 7}


def test_a_side_table_at_the_top_does_not_displace_the_folder_of_a_season():
    hub(VIRUSES)
    hub_file("covariates.csv", "55,9", columns=WIDE)
    hub_file("2022-2023/hospital.csv", "4,7", columns=WIDE)
    assert observed() == {FLU: 4, COVID: 7}


@pytest.mark.parametrize(
    "name", ["rates-per-100k", "hospital-rates", "positive-tests", "hospital-capacity", "pct/data"]
)
def test_the_columns_of_a_file_of_another_quantity_are_not_the_truth(cli, name):
    hub(VIRUSES)
    hub_file(f"{name}.csv", "4,7", columns=WIDE)
    assert "hub_has_no_truth" in cli("ingest hub").findings


@pytest.mark.parametrize(
    ("name", "warned"),
    [
        ("covariates.csv", True),
        ("counts-and-rates.csv", True),
        ("test-positive-admissions.csv", False),
        ("season_2022_2023/data.csv", False),
        ("ontario-hospitalizations.csv", False),
    ],
)
def test_the_only_table_is_warned_of_if_its_name_may_be_of_other_data(findings, name, warned):
    hub(VIRUSES)
    hub_file(name, "4,7", columns=WIDE)
    assert observed() == {FLU: 4, COVID: 7}
    assert ("truth_may_be_another_series" in findings) == warned


def test_rates_are_the_truth_of_rates(findings):
    hub({"flu hosp rate": {"target_units": "rate per 100k"}})
    hub_file("rates-per-100k.csv", "2.5,7", columns=WIDE)
    assert observed() == {"flu hosp rate": 2.5}
    assert findings.warnings == []


def test_a_plain_file_of_another_quantity_is_used_with_a_warning(findings):
    hub({FLU: COUNT})
    hub_file("positive-tests.csv", 4)
    assert observed() == {FLU: 4}
    assert findings.warnings == ["truth_may_be_another_series"]


def test_among_several_series_in_folders_only_a_name_shows_the_truth(cli):
    hub({FLU: COUNT})
    hub_file("raw/temperature.csv", 12)
    hub_file("raw/ed_visits_all.csv", 60)
    hub_file("raw/covariates.csv", "55,9", columns=WIDE)
    assert "hub_has_no_truth" in cli("ingest hub").findings
    hub_file("clean/flu-admissions.csv", 4)
    assert observed() == {FLU: 4}


@pytest.mark.parametrize(("name", "warned"), [("raw/temperature.csv", True), ("2022-2023/truth.csv", False)])
def test_the_only_series_in_a_folder_is_the_truth(findings, name, warned):
    hub({FLU: COUNT})
    hub_file(name, 4)
    assert observed() == {FLU: 4}
    assert ("truth_may_be_another_series" in findings) == warned
