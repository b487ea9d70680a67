import polars as pl
import yaml

import hubeval
from tests.builders import write, write_rows
from tests.sources.declared.hubs import LAYOUT, RIGHT, own_hub, wis_by_model


def draft_in(text):
    return text[text.index("forecasts:\n") :].partition("\n\n")[0]


def test_an_unknown_folder_is_one_problem_and_its_draft_leads_to_the_right_scores(cli):
    own_hub(path="unused.yaml")
    outcome = cli("ingest hub")
    assert (outcome.code, outcome.err.count("there is no column")) == (1, 1)
    assert "7 more files have a problem of this kind" in outcome.err
    write("layout.yaml", draft_in(outcome.err))
    assert "target is not filled in" in cli("ingest hub --layout layout.yaml").err

    draft = yaml.safe_load(draft_in(outcome.err))
    assert draft["forecasts"][0]["files"] == "entries/flu/{model}/{number1}_{number2}.csv"
    draft["forecasts"][0]["columns"] |= yaml.safe_load(LAYOUT)["forecasts"][0]["columns"]
    draft["forecasts"][0]["columns"] |= {"model": "{model}", "target": "flu"}
    (entry,) = draft["truth"]
    assert entry["files"] == "data/flu/latest-{name}.csv"
    entry["columns"] = {"target": "flu", "location": "{name}", "target_end_date": "{day}", "observed": "{n}"}
    draft["values"] = {"location": {"north": "01", "south": "02"}}
    write("layout.yaml", yaml.safe_dump(draft))
    hubeval.ingest("hub", layout="layout.yaml")
    assert wis_by_model() == RIGHT


def test_validate_says_it_once_too(cli):
    own_hub(path="unused.yaml")
    outcome = cli("validate hub")
    assert (outcome.code, pl.read_csv(outcome.out.encode()).height) == (1, 1)
    assert outcome.findings.one("layout_drafted")["folder"] == "hub"


def test_a_folder_that_only_looks_like_a_classic_hub_gets_a_draft(cli):
    for model in ("ash", "elm"):
        write_rows(f"hub/data-processed/{model}/2030-01-07-{model}.csv", [{"ort": "DE", "quantile": 0.5, "value": 1}])
    entry = yaml.safe_load(draft_in(cli("ingest hub").err))["forecasts"][0]
    assert entry["files"] == "data-processed/{model}/{date1}-{model}.csv"
    assert (entry["columns"]["forecast_date"], entry["columns"]["value"]) == ("{date1}", "{value}")


def test_a_folder_whose_paths_say_more_than_its_columns_gets_a_draft(cli):
    for disease, model in (("flu", "ash"), ("rsv", "elm")):
        write_rows(f"hub/all/{disease}/{model}/f.csv", [{"forecast_date": "2030-01-06", "quantile": 0.5, "value": 1}])
    for command in ("ingest hub", "validate hub"):
        entry = yaml.safe_load(draft_in(cli(command).err))["forecasts"][0]
        assert (entry["files"], entry["columns"]["target"]) == ("all/{folder1}/{model}/*.csv", "?")


def test_text_in_the_files_stays_text_in_the_draft(cli):
    for number in (1, 2):
        write_rows(f'hub/a "b": [c]/{number}.csv', [{"x": "1\ntruth: evil", "y": "\x1b[2J"}])
    outcome = cli("ingest hub")
    assert list(yaml.safe_load(draft_in(outcome.err))) == ["forecasts"]
    assert "\x1b" not in outcome.err


def test_the_forecasts_are_the_files_with_levels_however_many_others_there_are(cli):
    own_hub(path="unused.yaml")
    for week in range(1, 30):
        write_rows(f"hub/data/flu/old/2030_{week}.csv", [{"day": "2030-01-06", "n": 1}])
    draft = yaml.safe_load(draft_in(cli("ingest hub").err))
    assert draft["forecasts"][0]["files"].startswith("entries/")
    assert draft["truth"][0]["files"] == "data/flu/latest-{name}.csv"
