import pytest

import hubeval
from hubeval.files.inputs import users_files
from hubeval.gate.submissions import check_submissions
from hubeval.sources.layouts.registry import open_hub
from tests.builders import write
from tests.gate.hubs import FIRST, SECOND, TASKS, describe, hub, name, observe, send


@pytest.mark.parametrize(
    ("path", "checked"),
    [
        ("model-metadata/ash-a.yml", "1 file of model metadata"),
        ("model-metadata", "1 file of model metadata"),
        (TASKS, "1 file of config"),
        ("hub-config", "3 files of config"),
        ("auxiliary-data", "1 file of config"),
        ("target-data/time-series.csv", "1 file of target data"),
        ("target-data", "1 file of target data"),
        ("model-output", "1 file of forecasts"),
    ],
)
def test_a_named_part_of_a_hub_gets_its_own_checks(cli, path, checked):
    result = cli("validate", hub() / path)
    assert (result.code, result.err.partition(":")[0]) == (0, f"Checked {checked}")


def test_a_named_file_of_target_data_is_read_as_truth():
    hub()
    table = hubeval.validate(observe({"2022-12-24": 4, "2022-12-31": "many"}))
    assert table.select("file", "line").rows() == [("target-data/time-series.csv", 3)]


def test_metadata_is_held_against_the_schema_in_the_hub_and_before_it_is_there():
    hub()
    describe("elm-b").write_text("team_abbr: elm\n")
    assert hubeval.validate("hub/model-metadata/ash-a.yml").is_empty()
    assert set(hubeval.validate("hub/model-metadata")["file"]) == {"model-metadata/elm-b.yml"}
    assert set(hubeval.validate(write("oak-c.yml", "team_abbr: oak\n"), hub="hub")["file"]) == {"oak-c.yml"}
    assert hubeval.validate(write("oak-c.yml", "team_abbr: oak\nmodel_abbr: c\n"), hub="hub").is_empty()


def test_a_file_of_target_data_that_is_not_read_is_named_as_unchecked(cli):
    hub()
    result = cli("validate", write("hub/target-data/get.R", ""))
    assert result.findings.one("files_not_checked") == {"names": ["target-data/get.R"]}


def test_a_whole_hub_is_screened_in_its_latest_round_and_a_named_file_in_any():
    hub()
    send(FIRST, median=1000)
    send(SECOND, median=2000)
    assert hubeval.validate("hub").select("file", "severity").rows() == [(name(SECOND), "warning")]
    assert hubeval.validate(f"hub/{name(FIRST)}")["severity"].to_list() == ["warning"]


def test_another_steps_check_of_a_file_neither_screens_nor_remembers():
    layout = open_hub(hub())
    assert [problem.kind for problem in check_submissions(layout, users_files([write("a.csv", "")]))] == ["file name"]
    assert check_submissions(layout, users_files([send(SECOND, median=1000)])) == []


def test_a_new_teams_metadata_counts_for_the_submission_that_is_named_with_it():
    hub()
    files = [path.rename(path.name) for path in (send(SECOND, "elm-b"), describe("elm-b"))]
    assert hubeval.validate(files[0], hub="hub")["kind"].to_list() == ["no metadata"]
    assert hubeval.validate(*files, hub="hub").is_empty()


def test_a_file_that_cannot_be_screened_is_said_to_be_so_and_its_table_stays_empty(cli):
    (hub() / "target-data/time-series.csv").unlink()
    result = cli("validate --json", send(SECOND))
    assert (result.out, "Not checked for odd forecasts" in result.err) == ("[]\n", True)
