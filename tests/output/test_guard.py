"""No output replaces an input."""

import json
import shutil
from pathlib import Path

import polars as pl
import pytest

import hubeval
from hubeval.errors import UsageError
from hubeval.options.shared import StoreOptions
from hubeval.output.guard import protecting, refuse_inputs
from tests.builders import (
    LEVELS,
    around,
    classic_hub,
    hubverse_config,
    hubverse_task,
    snapshot,
    submit_rows,
    time_series,
    write,
    write_rows,
)

SUBMISSION = "hub/model-output/team-b/2023-01-07-team-b.csv"
TRUTH = "hub/target-data/time-series.csv"
DASHBOARD = "targets: [{target_id: flu, metrics: wis}]\neval_sets: [{eval_set_name: %s}]\n"


def make_hub():
    hubverse_config("hub", [hubverse_task({"quantile": list(LEVELS)})])
    submit_rows("team-a", around(12))
    submit_rows("team-b", around(15))
    time_series({"2023-01-14": 10})
    time_series({"2023-01-14": 9}, "hub/auxiliary-data/target-data-archive/time-series_2023-01-18.csv")
    write("hub/hub-config/admin.json", '{"name": "A hub"}')
    write("hub/model-metadata/team-a.yml", "team_name: A\n")
    write_rows("hub/auxiliary-data/locations.csv", [{"location": "01", "location_name": "Alabama"}])


@pytest.fixture
def hub():
    make_hub()
    hubeval.ingest("hub")


def table_rows():
    task = {"location": "01", "forecast_date": "2023-01-07", "target_end_date": "2023-01-14"}
    return [
        task | {"model": model, "quantile_level": level, "predicted": median + step}
        for model, median in (("a", 12), ("b", 15))
        for step, level in enumerate(LEVELS, -1)
    ]


def write_truth(path="truth.csv"):
    return write_rows(path, [{"location": "01", "target_end_date": "2023-01-14", "observed": 10}])


def refused(cli, command, *more):
    """The error of a command that must change no file."""
    before = snapshot(".")
    result = cli(command, *more)
    assert (result.code, snapshot(".")) == (2, before), result.err
    assert "would be replaced" in result.err
    return result.err


def test_an_export_leaves_the_hubs_submissions_alone(hub, cli):
    assert refused(cli, "export forecasts --as hubverse -o hub/model-output") == (
        "error: hub/model-output/team-a/2023-01-07-team-a.csv would be replaced, but the store hubeval-store was read "
        "from it (source hub). Choose another name for the output. The same goes for 1 other file. "
        "Nothing was written.\n"
    )


def test_all_files_are_checked_before_the_first_is_written(hub, cli):
    shutil.rmtree("hub/model-output/team-a")
    assert SUBMISSION in refused(cli, "export forecasts --as hubverse -o hub/model-output")


@pytest.mark.parametrize("make", [make_hub, classic_hub])
def test_every_file_of_a_hub_and_of_its_store_is_protected(make):
    make()
    if make is classic_hub:
        write("hub/project-config.json", "{}")
    hubeval.ingest("hub")
    files = [path for path in Path().rglob("*") if path.is_file()]
    with protecting(StoreOptions()), pytest.raises(UsageError, match=f"goes for {len(files) - 1} other files"):
        refuse_inputs(files)


def test_every_kind_of_command_is_refused_before_it_changes_the_store(hub, cli):
    commands = [
        "score",
        "summarise",
        "leaderboard",
        "pairwise",
        "calibration pit",
        "status",
        "complete-set",
        "ensemble",
    ]
    commands += ["export scores", "export forecasts", "export observations", "validate hub"]
    for command in commands:
        assert TRUTH in refused(cli, command, "-o", TRUTH)
    Path("ranking.png").symlink_to(SUBMISSION)
    Path("report.html").symlink_to(SUBMISSION)
    refused(cli, "plot ranking")
    refused(cli, "report")
    assert "a part of the store" in refused(cli, "status -o hubeval-store/manifest.json")


def test_links_and_other_working_directories_lead_to_the_same_file(hub, cli, monkeypatch):
    Path("link").symlink_to("hub/model-output")
    refused(cli, "export forecasts --as hubverse -o link")
    refused(cli, "status -o", f"missing/../{TRUTH}")
    monkeypatch.chdir("hub")
    refused(cli, "export forecasts --as hubverse -o model-output --store ../hubeval-store")


def test_inputs_that_have_moved_are_still_protected(hub, cli):
    hubeval.ingest(write_rows("old/mine.csv", table_rows()))
    Path("hub").rename("moved")
    Path("old").rename("new")
    refused(cli, "export forecasts --as hubverse -o moved/model-output")
    refused(cli, "status -o moved/hub-config/tasks.json")
    refused(cli, "status -o new/mine.csv")


@pytest.mark.parametrize(("forecasts", "truth"), [("data/forecasts.csv", "truth/truth.csv"), ("data", "truth")])
def test_tables_and_truth_are_protected_from_another_working_directory(cli, monkeypatch, forecasts, truth):
    write_rows("data/forecasts.csv", table_rows())
    write_truth("truth/truth.csv")
    hubeval.ingest(forecasts, truth=truth)
    monkeypatch.setenv("HUBEVAL_STORE", str(Path("hubeval-store").absolute()))
    monkeypatch.chdir("data")
    refused(cli, "export forecasts -o forecasts.csv")
    monkeypatch.chdir("../truth")
    refused(cli, "export observations -o truth.csv")


def test_new_files_in_a_hub_are_allowed_week_after_week(hub, cli):
    hubeval.ensemble(name="our-median")
    for _ in range(2):
        assert cli("summarise -o hub/summary.csv").code == 0
        assert cli("validate hub -o hub/problems.csv").code == 0
        assert cli("export forecasts --as hubverse --where model=our-median -o hub/model-output").code == 0
        assert cli("export forecasts --as hubverse -o exported").code == 0
    assert len(snapshot("hub/model-output")) == len(snapshot("exported")) == 3


def test_an_export_is_an_input_only_of_the_store_that_ingested_it(hub, cli):
    assert cli("export forecasts -o out.csv").code == 0
    hubeval.ingest("out.csv", store="second")
    assert cli("export forecasts --where model=team-a -o out.csv").code == 0
    refused(cli, "export forecasts --store second -o out.csv")


def test_evaluating_the_working_directory_again_rewrites_its_results(cli):
    write_rows("forecasts.csv", [row | {"observed": 10} for row in table_rows()])
    result = cli("evaluate . --into results")
    assert result.code == 0, result.err
    write_rows("forecasts.csv", [row | {"observed": 20} for row in table_rows()])
    result = cli("evaluate . --into results")
    assert result.code == 0, result.err
    assert pl.read_csv("results/leaderboard.csv")["model"].to_list() == ["b", "a"]


def test_a_dashboard_neither_replaces_nor_deletes_an_input(hub, cli):
    write("config.yml", DASHBOARD % "old")
    assert cli("export dashboard --eval-config config.yml -o evals").code == 0
    write("config.yml", DASHBOARD % "new")
    old_table = "evals/scores/flu/old/scores.csv"
    with protecting(files=[Path(old_table)]):
        assert old_table in refused(cli, "export dashboard --eval-config config.yml -o evals")
    write("evals/predevals-options.json", DASHBOARD % "new")
    refused(cli, "export dashboard --eval-config evals/predevals-options.json -o evals")


def test_configs_and_lists_of_anomalies_are_protected(hub, cli):
    write("run.json", json.dumps({"steps": [{"status": {"output": "run.json"}}]}))
    assert "line 1" in refused(cli, "run run.json")
    write("sets.json", json.dumps({"eval-sets": {"all": ["horizon=1"]}}))
    refused(cli, "leaderboard --eval-config sets.json -o sets.json")
    write("run.yaml", "steps: [status: {output: sets.json}, leaderboard: {eval-config: sets.json}]")
    refused(cli, "run run.yaml")
    write("odd.csv", "target_end_date,location,anomaly\n2022-01-01,01,large data revision\n")
    refused(cli, "summarise --anomalies odd.csv -o odd.csv")
    hubeval.ensemble(anomalies="odd.csv")
    refused(cli, "summarise -o odd.csv")


def test_validate_needs_no_store_to_spare_what_it_reads(cli):
    make_hub()
    for name in snapshot("hub"):
        if not name.endswith(".yml"):
            refused(cli, "validate hub -o", f"hub/{name}")
    refused(cli, "validate", SUBMISSION, "-o", "hub/hub-config/tasks.json")
    write_rows("data/forecasts.csv", table_rows())
    refused(cli, "validate data -o data/forecasts.csv")
    write_truth()
    write("run.yaml", "steps: [validate: {paths: [data], output: truth.csv}, ingest: {paths: data, truth: truth.csv}]")
    refused(cli, "run run.yaml")


@pytest.mark.parametrize("step", ["score", "summarise", "ensemble"])
def test_a_call_on_a_frame_spares_its_truth(step):
    before = write_truth().read_bytes()
    with pytest.raises(UsageError, match=r"truth\.csv would be replaced, but this command reads it"):
        getattr(hubeval, step)(pl.DataFrame(table_rows()), truth="truth.csv", output="truth.csv")
    assert Path("truth.csv").read_bytes() == before


def test_the_demo_does_not_put_back_a_submission_that_the_user_edited(cli):
    write("demo/.hubeval-demo", "")
    shutil.copytree(Path(hubeval.__file__).parents[1] / "data/example-hub", "demo/hub")
    submission = min(Path("demo/hub").rglob("*-demo-good.csv"))
    submission.write_text(submission.read_text() + "\n")
    hubeval.ingest("demo/hub", store="demo/store", model="demo-good")
    assert submission.name in refused(cli, "demo demo")


TABLE = "model,location,predicted,observed\na,DE,3,5\n"


def test_a_run_spares_what_an_earlier_step_ingested_into_another_store(cli):
    write("one.csv", TABLE)
    other = write("tables/other.csv", TABLE)
    for path in (other, other.parent):
        steps = ["ingest: {paths: [one.csv], store: s1}", f"ingest: {{paths: [{path}], store: {path.stem}-store}}"]
        steps.append(f"summarise: {{store: s1, output: {other}}}")
        result = cli("run", write("c.yaml", "steps:\n" + "".join(f"- {step}\n" for step in steps)))
        assert (result.code, other.read_text()) == (2, TABLE)
        assert "would be replaced" in result.err


def test_a_run_rewrites_its_list_of_problems_in_an_ingested_folder(cli):
    write("tables/f.csv", TABLE)
    steps = "- ingest: {paths: [tables]}\n- validate: {paths: [tables/f.csv], output: tables/problems.csv}\n"
    config = write("c.yaml", f"store: s\nsteps:\n{steps}")
    assert [cli("run", config).code for _ in range(2)] == [0, 0]
