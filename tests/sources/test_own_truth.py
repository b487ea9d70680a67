"""Truth that a hub keeps under names of its own, and files that a user gives without a target."""

import json
from pathlib import Path

import pytest

import hubeval
from tests.builders import (
    LEVELS,
    around,
    described,
    hubverse_config,
    hubverse_task,
    repository,
    submit_rows,
    time_series,
    write,
)

TARGETS = {
    "wk inc flu hosp": {"target_units": "count", "target_name": "influenza hospitalizations"},
    "wk inc flu prop ed visits": {"target_units": "proportion"},
    "peak inc flu hosp": {"target_units": "count", "is_step_ahead": False},
}
HOSPITAL, VISITS, _ = TARGETS


def hub(targets=TARGETS):
    hubverse_config(
        "hub", [described(hubverse_task({"quantile": LEVELS}, name), **metadata) for name, metadata in targets.items()]
    )
    submit_rows("t-a", [row for name in targets if "peak" not in name for row in around(3, target=name)])


def hub_file(name, value, location="01", columns="location,truth_date,value"):
    return write(f"hub/target-data/{name}", f"{columns}\n{location},2023-01-14,{value}\n")


def observed(path="hub", **options):
    hubeval.ingest(path, **options)
    return dict(hubeval.export("observations").select("target_type", "observed").rows())


def test_files_are_matched_by_their_names_and_the_choice_is_said(cli):
    hub()
    hub_file("target-hospital-admissions.csv", 4)
    hub_file("target-ed-visits-prop.csv", 2.5)
    hub_file("population.csv", 9, columns="location,year,people")
    assert observed() == {HOSPITAL: 4, VISITS: 2.5}
    findings = cli("ingest hub").findings
    chosen = {values["target"]: values["files"] for values in findings.of("truth_file_inferred")}
    assert chosen[HOSPITAL] == ["target-data/target-hospital-admissions.csv"]
    assert findings.warnings == []


def test_files_are_matched_by_their_values_or_their_columns():
    hub()
    files = hub_file("a.csv", 4), hub_file("b.csv", 2.5)
    assert observed() == {HOSPITAL: 4, VISITS: 2.5}
    files[0].unlink()
    hub_file("b.csv", "5,1.5", columns="location,date,wk inc flu hosp,wk_inc_flu_prop_ed_visits")
    assert observed() == {HOSPITAL: 5, VISITS: 1.5}
    hub_file("b.csv", f"6,{HOSPITAL}", columns="location,date,value,target")
    assert observed() == {HOSPITAL: 6}


def test_snapshots_and_the_folders_of_sources_are_not_the_truth():
    hub({"ILI incidence": {}, "ARI incidence": {}})
    hub_file("latest-ILI_incidence.csv", 4)
    hub_file("latest-ARI_incidence.csv", 5)
    for name in (
        "2023-02-01-ILI_incidence.csv",
        "ERVISS/latest-ILI_incidence.csv",
        "snapshots/latest-ILI_incidence.csv",
    ):
        hub_file(name, 9)
    hub_file("latest-SARI_incidence.csv", 9)
    assert observed() == {"ILI incidence": 4, "ARI incidence": 5}


def test_of_snapshots_alone_the_newest_is_the_truth():
    hub({"inc hosp": {}})
    hub_file("2023-01-20_admissions.csv", 3)
    hub_file("2023-01-27_admissions.csv", 4)
    assert observed() == {"inc hosp": 4}


def test_sources_that_complete_each_other_are_used_together_and_those_that_disagree_are_refused(cli):
    hub({"ILI": {}})
    hub_file("north/latest-ILI.csv", 4)
    hub_file("south/latest-ILI.csv", 5, "US")
    hubeval.ingest("hub")
    assert hubeval.export("observations")["observed"].to_list() == [4, 5]
    hub_file("south/latest-ILI.csv", 5)
    result = cli("ingest hub")
    assert result.code == 2
    assert all(text in result.err for text in ("north/latest-ILI.csv", "south/latest-ILI.csv", "disagree", "--truth"))


def test_a_file_that_could_be_of_two_targets_is_refused(cli):
    hub({"cases": {"target_units": "count"}, "deaths": {"target_units": "count"}})
    hub_file("counts.csv", 4)
    result = cli("ingest hub")
    assert (result.code, "nothing tells cases, deaths apart" in result.err) == (2, True)


def test_a_cumulative_file_is_no_truth_of_an_incident_target():
    hub({"inc death": {}, "cum death": {}})
    hub_file("deaths.csv", 4)
    hub_file("cumulative-deaths.csv", 44)
    assert observed() == {"inc death": 4, "cum death": 44}


def test_standard_truth_comes_first_and_only_a_named_file_completes_it():
    hub()
    time_series({"2023-01-14": 4}, target=HOSPITAL)
    hub_file("target-hospital-admissions.csv", 9)
    hub_file("other-signal.csv", 1.5)
    assert observed() == {HOSPITAL: 4}
    hub_file("ed-visits.csv", 2.5)
    assert observed() == {HOSPITAL: 4, VISITS: 2.5}


def test_a_bad_cell_in_the_chosen_file_stops_the_run(cli):
    hub({"flu": {}})
    write("hub/target-data/latest-flu.csv", "location,date,value\n01,2023-01-07,3\n01,2023-01-14,n.a.x\n")
    result = cli("ingest hub")
    assert (result.code, "latest-flu.csv, line 3" in result.err) == (1, True)


def test_the_date_column_may_be_declared():
    hub({"flu": {}})
    write("hub/hub-config/target-data.json", json.dumps({"date_col": "Wk"}))
    hub_file("time-series.csv", "4,2020-01-01", columns="location,wk,observation,date")
    hubeval.ingest("hub")
    assert hubeval.export("scores")["observed"].to_list() == [4]


@pytest.mark.parametrize("folder", ["", "ERVISS/"])
def test_fetch_brings_what_ingest_uses(folder):
    hub({"ILI": {}})
    hub_file(f"{folder}latest-ILI.csv", 4)
    hub_file(f"{folder}snapshots/2023-01-20-ILI.csv", 9)
    hub_file("snapshots/2023-01-20-SARI.csv", 9)
    write("hub/model-metadata/t-a.yml", "team_name: The Team\n")
    write("hub/auxiliary-data/unscored-location-dates/2023-01-07.csv", "location,target_date\nUS,2023-01-07\n")
    repository("hub")
    hubeval.fetch("hub", into="checkout")
    assert observed("checkout") == {"ILI": 4}
    assert hubeval.status(models=True, exclude_unscored=True)["team"].to_list() == ["The Team"]
    assert not Path("checkout/target-data/snapshots/2023-01-20-SARI.csv").exists()
    assert observed("checkout", as_of="2023-01-20") == {"ILI": 9}


def test_each_target_that_is_given_goes_with_its_file(cli):
    hub({"cases": {}, "deaths": {}})
    given = [("z", 1, "01"), ("y", 2, "01"), ("x", 3, "US")]
    files = [time_series({"2023-01-14": v}, f"{n}.csv", target=None, location=at) for n, v, at in given]
    assert observed(truth=files[:2], truth_target=["deaths", "cases"]) == {"cases": 2, "deaths": 1}
    hubeval.ingest("hub", truth=files, truth_target=["cases", "deaths", "cases"])
    assert hubeval.export("observations")["observed"].to_list() == [1, 3, 2]
    result = cli("ingest hub --truth z.csv --truth y.csv --truth x.csv --truth-target cases --truth-target deaths")
    assert (result.code, "given 2 times, for 3 --truth files" in result.err) == (2, True)


def test_one_column_is_not_read_as_two(cli):
    hub()
    assert cli("ingest hub --column location=place --column horizon=place").code == 2


@pytest.mark.parametrize("name", ["covid-hospital-admissions", "latest-flu-deaths", "flu-hospital-occupancy"])
def test_a_file_of_another_disease_or_quantity_is_not_the_truth(cli, name):
    hub({HOSPITAL: TARGETS[HOSPITAL]})
    hub_file(f"{name}.csv", 9)
    assert "hub_has_no_truth" in cli("ingest hub").findings
    hub_file("admissions.csv", 4)
    assert observed() == {HOSPITAL: 4}


@pytest.mark.parametrize(("values", "with_truth"), [((5, 9, 3), 0), ((3, 5, 9), 1)])
def test_a_series_that_falls_is_no_truth_of_a_cumulative_target(values, with_truth):
    hub({"cum death": {}})
    weeks = dict(zip(("2022-12-31", "2023-01-07", "2023-01-14"), values, strict=True))
    time_series(weeks, "hub/target-data/deaths.csv", target=None)
    assert hubeval.ingest("hub")["with_truth"].to_list() == [with_truth]
