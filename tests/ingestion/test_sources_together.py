"""Several sources in one store, in any order."""

from datetime import timedelta
from pathlib import Path

import pytest

import hubeval
from tests.builders import (
    MONDAY,
    classic_hub,
    classic_rows,
    hubverse_config,
    hubverse_rows,
    hubverse_task,
    saturday,
    submit,
    write,
    write_rows,
)

Q = {0.25: 1, 0.5: 2, 0.75: 3}


def observed(**options):
    return hubeval.export("scores", **options)["observed"].to_list()


def truth(name, value):
    return write(name, f"location,date,value\nDE,{saturday(0)},{value}\n")


def test_daily_truth_that_came_before_its_hub_is_summed():
    days = [{"location": "DE", "date": MONDAY + timedelta(day), "value": 10} for day in range(-1, 6)]
    hubeval.ingest(truth=write_rows("daily.csv", days))
    submit("hub", "m", classic_rows())
    hubeval.ingest("hub")
    assert observed() == [70]


def test_truth_that_came_before_a_task_column_keeps_it():
    hubeval.ingest(truth=write("truth.csv", "date,age,value\n2021-05-08,x,10\n"))
    hubeval.ingest(write("t.csv", "date,age,predicted\n2021-05-08,x,4\n2021-05-08,y,5\n"))
    assert hubeval.export("scores")["age"].to_list() == ["x"]


def test_a_table_that_came_before_its_hub_gets_the_hubs_codes():
    hubeval.ingest(write("t.csv", f"location_name,target,date,predicted\nGermany,Cases,{saturday(0)},4\n"))
    write("hub/data-locations/locations.csv", "location,location_name\nDE,Germany\n")
    hubeval.ingest(classic_hub())
    assert observed(where="model=t") == [10]


def test_the_truth_given_last_comes_first_and_that_is_said(cli):
    submit("hub", "m", classic_rows())
    hubeval.ingest("hub")
    for name, value in (("a.csv", 10), ("b.csv", 2), ("a.csv", 10)):
        findings = cli("ingest --truth", truth(name, value)).findings
        assert observed() == [value]
    assert findings.one("truth_sources_ordered")["sources"] == ["a.csv", "b.csv"]


def test_models_scored_against_different_observations_get_a_warning(cli):
    hubeval.ingest(classic_hub())
    write(
        "t.csv",
        f"location,target,forecast_date,date,quantile,value,observed\nDE,Cases,{MONDAY},{saturday(0)},0.5,2,2\n",
    )
    differing = cli("ingest t.csv").findings.one("observations_differ_by_model")
    assert (differing["n_tasks"], differing["lowest"], differing["highest"]) == (1, 2, 10)
    assert dict(differing["task"])["target_end_date"] == str(saturday(0))


def test_a_source_that_leaves_the_config_leaves_the_store_and_one_added_by_hand_stays():
    classic_hub(weeks=1, horizons=[1], locations=["DE"])
    truth("own.csv", 77)
    hubeval.run(write("c.yaml", "steps:\n- ingest: {paths: hub}\n- ingest: {truth: own.csv}"))
    hubeval.ingest(write("t.csv", f"location,target,date,predicted\nDE,Cases,{saturday(0)},4\n"))
    assert observed() == [77] * 3
    hubeval.run(write("c.yaml", "steps:\n- ingest: {paths: hub}"))
    assert observed() == [10] * 3


def test_refreshing_everything_applies_options_where_they_fit_and_names_a_lost_source(cli):
    hubeval.ingest(classic_hub())
    hubeval.ingest(write("t.csv", f"location,target,date,predicted\nDE,Cases,{saturday(0)},4\n"))
    hubeval.ingest(model="a-model", truth_source="ECDC")
    assert set(hubeval.export("scores")["model"]) == {"a-model", "t"}
    Path("t.csv").unlink()
    assert "remove --source t.csv" in cli("ingest").err
    assert cli("ingest hub").code == 0


def test_a_submission_in_the_hubs_own_format_pairs_with_it():
    keys = {"reference_date": None, "horizon": None}
    task = hubverse_task({"quantile": list(Q)}, nowcast_date=["2023-01-07"], outcome=["death"], measure=["inc"], **keys)
    del task["task_ids"]["target"]
    task["target_metadata"][0] |= {"target_id": "inc death", "target_keys": {"outcome": "death", "measure": "inc"}}
    hubverse_config("hub", [task], "nowcast_date")
    rows = hubverse_rows(Q, target=None, nowcast_date="2023-01-07", outcome="death", measure="inc", **keys)
    write_rows("hub/model-output/m/2023-01-07-m.csv", rows)
    write("hub/target-data/time-series.csv", "date,location,outcome,measure,observation\n2023-01-14,01,death,inc,10")
    hubeval.ingest("hub")
    hubeval.ingest(write_rows("mine.csv", rows))
    assert hubeval.pairwise()["n_overlap"].to_list() == [1] * 4


@pytest.mark.parametrize("arguments", ["hub --column location=geo", "hub --truth t.csv --column observed=rat"])
def test_a_misspelt_column_is_an_error(cli, arguments):
    classic_hub()
    write("t.csv", f"location,date,value,rate\nDE,{saturday(0)},10,0.5\n")
    result = cli(f"ingest {arguments}")
    assert (result.code, "no file has a column" in result.err) == (2, True)


def test_truth_by_name_and_target_variable_and_a_location_that_it_lacks(cli):
    write("hub/data-locations/locations.csv", "location,location_name\nDE,Germany\n")
    write("t.csv", f"place,target_variable,day,value\nGermany,inc case,{saturday(0)},7\n")
    findings = cli("ingest --truth t.csv --column location_name=place,date=day", classic_hub()).findings
    assert findings.one("locations_not_in_truth") == {"source": "hub", "locations": ["FR"], "truth_examples": ["DE"]}
    assert observed() == [7, 7]
