"""Valid hubverse hubs of unusual kinds: cloud copies, the first schema, keyless targets, and free-form locations."""

import json

import polars as pl
import pytest

import hubeval
from tests.builders import LEVELS, around, hubverse_config, hubverse_rows, hubverse_task, submit_rows, write, write_rows

TASK = {"location": "01", "target_end_date": "2023-01-14"}
CLOUD_COLUMNS = [
    {"model_id": "b-cloud"},
    {"team_abbr": "b", "model_abbr": "cloud"},
    {"team": "b", "model": "cloud"},
]


def flu_hub():
    hubverse_config("hub", [hubverse_task({"quantile": list(LEVELS)})])
    write("hub/hub-config/admin.json", '{"file_format": ["csv"]}')
    write_rows("hub/target-data/time-series.csv", [TASK | {"target": "flu", "observation": 10}])
    submit_rows("a-plain", around(10))


def submit_parquet(**added):
    rows = pl.DataFrame([row | added for row in around(12)])
    rows.write_parquet(write("hub/model-output/b-cloud/2023-01-07-b-cloud.parquet", ""))


@pytest.mark.parametrize("round_is_fixed", [False, True])
@pytest.mark.parametrize("added", CLOUD_COLUMNS)
def test_a_cloud_copy_is_valid_and_its_forecasts_pair_with_the_others(added, round_is_fixed):
    flu_hub()
    if round_is_fixed:
        tasks = [hubverse_task({"quantile": list(LEVELS)})]
        rounds = [{"round_id_from_variable": False, "round_id": "2023-01-07", "model_tasks": tasks}]
        write("hub/hub-config/tasks.json", json.dumps({"rounds": rounds}))
    submit_parquet(round_id="2023-01-07", **added)
    assert hubeval.validate("hub").is_empty()
    hubeval.ingest("hub", strict=True)
    assert hubeval.pairwise(ranking=True).select("model", "rank").rows() == [("a-plain", 1), ("b-cloud", 2)]
    assert not {"round_id", "team"} & set(hubeval.export("forecasts").columns)


def test_a_submission_that_is_no_cloud_copy_must_still_have_the_hubs_format_and_columns():
    flu_hub()
    submit_parquet()
    submit_rows("c-csv", around(10, round_id="2023-01-07", model_id="c-csv"))
    assert sorted(hubeval.validate("hub")["kind"]) == ["columns", "file format"]


def first_schema_hub(target_type):
    task = hubverse_task({}, kind=target_type)
    categories = {"type_id": {"required": ["low", "mid", "high"], "optional": None}, "value": {"type": "numeric"}}
    task |= {"output_types": {"categorical": categories}, "target_metadata": task["target_metadata"][0]}
    del task["output_type"]
    hubverse_config("hub", [task])
    rows = pl.DataFrame(hubverse_rows({"high": 0.1, "low": 0.6, "mid": 0.3}, "categorical"))
    submit_rows("a-b", rows.rename({"output_type": "type", "output_type_id": "type_id"}).to_dicts())
    oracle = hubverse_rows({"low": 1, "mid": 0, "high": 0}, "categorical", reference_date=None, horizon=None)
    write_rows("hub/target-data/oracle-output.csv", oracle)


@pytest.mark.parametrize(("target_type", "rps"), [("ordinal", pytest.approx(0.17)), ("categorical", None)])
def test_the_first_schema_is_validated_and_scored(target_type, rps):
    first_schema_hub(target_type)
    assert hubeval.validate("hub").filter(severity="problem").is_empty()
    hubeval.ingest("hub", strict=True)
    (scores,) = hubeval.export("scores").to_dicts()
    assert (scores["output_type"], scores.get("rps")) == ("pmf", rps)
    assert scores["log_score"] == pytest.approx(0.5108, abs=1e-4)


def test_an_old_file_is_read_after_the_hub_has_moved_to_a_later_schema_but_is_not_valid():
    first_schema_hub("ordinal")
    hubverse_config("hub", [hubverse_task({"pmf": ["low", "mid", "high"]}, kind="ordinal")])
    assert any("categorical" in problem for problem in hubeval.validate("hub")["problem"])
    hubeval.ingest("hub", strict=True)
    assert hubeval.summarise()["rps"][0] == pytest.approx(0.17)


def keyless(name, output_type="median", **task_ids):
    task = hubverse_task({output_type: None}, **task_ids)
    del task["task_ids"]["target"]
    task["target_metadata"][0] |= {"target_id": name, "target_keys": None}
    return task


def point(value, output_type="median", **keys):
    return hubverse_rows({"NA": value}, output_type, target=None, **keys)


def values_by_target():
    hubeval.ingest("hub")
    return sorted(hubeval.export("forecasts").select("target_type", "predicted").rows())


def test_keyless_targets_of_one_round_are_told_apart_by_their_model_tasks_also_after_these_change():
    def configure(moths, wasps):
        tasks = [keyless("moths", location=[moths]), keyless("wasps", location=[wasps]), keyless("bees", "mean")]
        hubverse_config("hub", [*tasks, keyless("peak", horizon=[], target_end_date=[])])

    configure(moths="01", wasps="US")
    submit_rows("a-b", [*point(1), *point(2, location="US"), *point(3, "mean")])
    submit_rows("c-d", point(4, horizon=None, target_end_date=None))
    assert values_by_target() == [("bees", 3), ("moths", 1), ("peak", 4), ("wasps", 2)]
    configure(moths="US", wasps="01")
    assert values_by_target() == [("bees", 3), ("moths", 2), ("peak", 4), ("wasps", 1)]


def test_a_forecast_that_fits_two_keyless_targets_is_left_out_and_counted():
    hubverse_config("hub", [keyless("moths"), keyless("wasps", location=["US"])])
    submit_rows("a-b", [*point(1), *point(2, location="US")])
    assert values_by_target() == [("moths", 1)]
    (problem,) = hubeval.status(problems=True)["problem"]
    assert "fits the targets moths, wasps equally well" in problem


@pytest.mark.parametrize("names_targets", [True, False])
def test_truth_serves_one_of_several_keyless_targets_only_if_it_names_it(cli, names_targets):
    hubverse_config("hub", [keyless("moths"), keyless("wasps", "mean")])
    submit_rows("a-b", [*point(1), *point(2, "mean")])
    named = {"target": "moths"} if names_targets else {}
    write_rows("hub/target-data/time-series.csv", [TASK | named | {"observation": 10}])
    outcome = cli("ingest hub")
    if names_targets:
        assert hubeval.export("scores").select("target_type", "observed").rows() == [("moths", 10)]
    else:
        assert (outcome.code, "--column target=NAME" in outcome.err) == (2, True)


@pytest.mark.parametrize(
    ("text", "population", "finding"),
    [
        ("geo_abbr,geo_name\n01,Alabama\n", None, "locations_without_codes"),
        ("location,region\n01,South\n", None, None),
        ("", None, "locations_unreadable"),
        ("location,population\n", None, "locations_unreadable"),
        ("location,population\n01,5 million\n", None, "populations_unclear"),
        ("location,age_group,population\n01,young,100\n01,old,300\n", None, "populations_unclear"),
        ("location,county,population\n01,a,400\n01,b,400\n,c,7\n", 400, None),
        ('location,population\n01,"5,000,000"\nUS,unknown\n', 5e6, "populations_unclear"),
    ],
)
def test_a_list_of_locations_is_free_in_form_and_gives_only_populations_that_are_clear(cli, text, population, finding):
    flu_hub()
    write("hub/auxiliary-data/locations.csv", text)
    assert hubeval.validate("hub").is_empty()
    outcome = cli("ingest hub --strict --verbose")
    about_locations = [found.code for found in outcome.findings if "locations.csv" in found.sentence]
    assert (outcome.code, about_locations) == (0, [finding] if finding else [])
    assert hubeval.export("forecasts").row(0, named=True).get("population") == population


def test_populations_come_from_the_first_list_that_has_locations():
    flu_hub()
    write("hub/target-data/locations.csv", "location,population\n01,400\n")
    for text, population in (("geo,people\n01,7\n", 400), ("location,population\n01,7\n", 7)):
        write("hub/auxiliary-data/locations.csv", text)
        hubeval.ingest("hub", strict=True)
        assert hubeval.export("forecasts")["population"][0] == population
