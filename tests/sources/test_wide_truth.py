"""A hub's truth with a column for each target, and its own names for dates and locations."""

import pytest

import hubeval
from tests.builders import LEVELS, around, hubverse_config, hubverse_task, submit_rows, write
from tests.sources.test_own_truth import hub, hub_file, observed

COUNT = {"target_units": "count"}
FLU = "wk inc flu hosp"
COVID = "wk inc covid hosp"
VIRUSES = {FLU: COUNT, COVID: COUNT}


@pytest.mark.parametrize(
    "columns",
    [
        "geo_value,time,flu,covid",
        "Region,Date,Influenza,COVID-19",
        "location,week_ending_date,flu_admissions,SARS-CoV-2",
        "jurisdiction,ds,new_flu_hosp,covid_count",
    ],
)
def test_each_column_is_the_truth_of_the_target_that_it_names(columns):
    hub(VIRUSES)
    hub_file("data.csv", "4,7", columns=columns)
    assert observed() == {FLU: 4, COVID: 7}


def test_the_column_that_was_chosen_is_said(cli):
    hub({FLU: COUNT})
    hub_file("data.csv", "4,7", columns="location,date,flu,covid")
    chosen = cli("ingest hub").findings.one("truth_column_inferred")
    assert (chosen["target"], chosen["column"], chosen["files"]) == (FLU, "flu", ["target-data/data.csv"])


@pytest.mark.parametrize(
    "column", ["flu_rate", "flu_deaths", "cum_flu", "total_flu", "flu_a", "parainfluenza", "count"]
)
def test_a_column_of_something_else_is_not_the_truth(column):
    hub(VIRUSES)
    hub_file("data.csv", "4,7", columns=f"location,date,{column},covid")
    assert observed() == {COVID: 7}


@pytest.mark.parametrize(("name", "values"), [("deaths.csv", "4,7"), ("icu/data.csv", "4,7"), ("data.csv", "0.4,0.7")])
def test_a_file_of_another_outcome_or_of_rates_is_not_the_truth_of_counts(cli, name, values):
    hub(VIRUSES)
    hub_file(name, values, columns="location,date,flu,covid")
    assert "hub_has_no_truth" in cli("ingest hub").findings


def test_the_file_may_name_the_outcome_and_the_column_the_disease():
    hub({**VIRUSES, "wk inc flu death": COUNT})
    hub_file("hospital.csv", "4,7", columns="location,date,flu,covid")
    hub_file("deaths.csv", "2,3", columns="location,date,flu,covid")
    assert observed() == {FLU: 4, COVID: 7, "wk inc flu death": 2}


def test_the_file_may_name_the_disease_and_the_column_the_outcome():
    hub({**VIRUSES, "wk inc flu death": COUNT})
    hub_file("flu.csv", "4,2", columns="location,date,hospitalizations,deaths")
    assert observed() == {FLU: 4, "wk inc flu death": 2}


def test_a_column_that_fits_two_targets_is_refused(cli):
    hub({FLU: COUNT, "wk inc flu death": COUNT})
    hub_file("data.csv", 4, columns="location,date,flu")
    result = cli("ingest hub")
    assert (result.code, "the column flu of target-data/data.csv" in result.err) == (2, True)


def test_two_columns_that_fit_one_target_must_agree(cli):
    hub({FLU: COUNT})
    hub_file("data.csv", "4,5", columns="location,date,flu,new_flu")
    result = cli("ingest hub")
    assert (result.code, "disagree" in result.err) == (2, True)


@pytest.mark.parametrize("columns", ["location,week_start,flu", "region,report_date,flu"])
def test_a_date_that_need_not_be_the_end_of_a_week_is_not_guessed(cli, columns):
    hub(VIRUSES)
    hub_file("data.csv", 4, columns=columns)
    assert "hub_has_no_truth" in cli("ingest hub").findings


@pytest.mark.parametrize("row", ["01,2023-01-14,4x,7", "01,01/02/2023,4,7"])
def test_a_bad_cell_in_a_chosen_column_stops_the_run(cli, row):
    hub(VIRUSES)
    write("hub/target-data/data.csv", f"location,date,flu,covid\n{row}\n01,01/01/2023,3,6\n")
    result = cli("ingest hub")
    assert (result.code, "data.csv, line 2" in result.err) == (1, True)


def test_each_column_has_its_own_versions():
    hub(VIRUSES)
    hub_file("data.csv", "4,7", columns="geo_value,time,flu,covid")
    hub_file("archive/data_2023-01-18.csv", "6,3", columns="geo_value,time,covid,flu")
    assert observed(as_of="2023-01-18") == {FLU: 3, COVID: 6}
    assert hubeval.export("observations").height == 2


@pytest.mark.parametrize("rows", ["north,2023-01-14,4\nsouth,2023-01-14,9", "The North,2023-01-14,4"])
def test_a_hub_of_one_location_takes_its_own_rows(rows):
    hubverse_config("hub", [hubverse_task({"quantile": LEVELS}, FLU, location=["north"])])
    submit_rows("t-a", around(3, target=FLU, location="north"))
    write("hub/target-data/data.csv", f"region,time,flu\n{rows}\n")
    hubeval.ingest("hub")
    assert hubeval.export("scores")["observed"].to_list() == [4]
