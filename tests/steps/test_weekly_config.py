"""A config holds the user's choices. Each run infers the rest afresh, and undoes what the config no longer asks."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import polars as pl
import pytest
import yaml

import hubeval
from hubeval.store.migration import upgraded
from tests.builders import write, write_rows
from tests.weeks import WeeklyHub, day_of, edit, killed

CONFIG = Path("out/hubeval.yaml")
EVALUATE = "evaluate hub --into out"
BOTH_ROADS = pytest.mark.parametrize("command", [EVALUATE, f"run {CONFIG}"])
# As an earlier release wrote it, with the guesses of its first run.
OLD_CONFIG = """\
store: store
steps:
  - ingest:
      paths: [../hub]
      baseline: Hub-baseline
  - score: {scale: [natural, log]}
  - leaderboard: {output: leaderboard.csv}
  - report: {output: report.html}
ranking:
  ensemble: Hub-ensemble
  rounds: 100
"""


@pytest.fixture
def hub():
    return WeeklyHub({"ash-a": 1, "elm-b": 4, "Hub-ensemble": 6, "Hub-baseline": 20}, weeks=3, horizons=(1,))


def with_skill_of_one(column="wis_scaled_relative_skill"):
    return pl.read_csv("out/leaderboard.csv").filter(pl.col(column) == 1)["model"].to_list()


def test_no_key_of_a_new_config_names_a_model_and_its_comments_do(hub, cli):
    assert cli(EVALUATE).code == 0
    assert "Hub-" not in str(yaml.safe_load(CONFIG.read_text()))
    assert "# baseline: Hub-baseline " in CONFIG.read_text()
    assert "# ensemble: Hub-ensemble " in CONFIG.read_text()


@BOTH_ROADS
def test_a_baseline_and_an_ensemble_that_arrive_later_or_are_renamed_are_used(cli, command):
    hub = WeeklyHub({"ash-a": 1, "elm-seasonal_baseline": 9}, weeks=3)
    assert cli(EVALUATE).code == 0
    assert with_skill_of_one() == ["elm-seasonal_baseline"]
    hub.errors |= {"Hub-baseline": 20, "Hub-ensemble": 5}
    for _ in range(4):
        hub.next_week()
    assert cli(command).code == 0
    assert (with_skill_of_one(), with_skill_of_one("ensemble_skill")) == (["Hub-baseline"], ["Hub-ensemble"])
    hub.rename("Hub-baseline", "Hub-baseline_flat")
    hub.rename("Hub-ensemble", "Hub-ensemble_v2")
    assert cli(command).code == 0
    assert (with_skill_of_one(), with_skill_of_one("ensemble_skill")) == (["Hub-baseline_flat"], ["Hub-ensemble_v2"])


@BOTH_ROADS
def test_a_list_of_unscored_dates_counts_while_the_hub_has_one(hub, cli, command):
    def n_forecasts():
        assert cli(command).code == 0
        return pl.read_csv("out/leaderboard.csv")["n"][0]

    assert cli(EVALUATE).code == 0
    listed = write_rows(
        f"hub/auxiliary-data/unscored-location-dates/{day_of(1)}.csv", [{"location": "01", "target_date": day_of(2)}]
    )
    assert n_forecasts() == 3
    listed.unlink()
    assert n_forecasts() == 4


@BOTH_ROADS
def test_a_baseline_that_is_taken_out_of_the_config_is_forgotten_also_after_a_move(hub, cli, command):
    assert cli("evaluate hub --into first --baseline elm-b").code == 0
    shutil.move("first", "out")
    edit(CONFIG, "      baseline: elm-b\n", "")
    assert cli(command).findings.one("baseline_left_config")["model"] == "elm-b"
    assert with_skill_of_one() == ["Hub-baseline"]


def test_a_baseline_that_was_recorded_by_hand_or_by_another_config_stays(hub, cli):
    hubeval.ingest("hub", baseline="elm-b", store="s")
    for _ in range(2):
        assert cli(f"{EVALUATE} --store s").findings.one("baseline_not_from_config")["model"] == "elm-b"
        assert with_skill_of_one() == ["elm-b"]
    hubeval.run(write("other.yaml", "store: s\nsteps:\n- ingest: {paths: [hub], baseline: ash-a}"))
    assert cli(EVALUATE).code == 0
    assert with_skill_of_one() == ["ash-a"]


def test_a_derived_model_lasts_while_the_config_makes_it_and_one_made_by_hand_stays(hub, cli):
    assert cli(EVALUATE).code == 0
    hubeval.ensemble(name="by-hand", store="out/store")
    edit(CONFIG, "  - leaderboard", "  - ensemble: {name: by-config, where: [target=flu]}\n  - leaderboard")
    assert {"by-hand", "by-config"} <= set(hubeval.evaluate("hub", into="out")["model"])
    edit(CONFIG, "  - ensemble: {name: by-config, where: [target=flu]}\n", "")
    outcome = cli(EVALUATE)
    assert outcome.findings.one("derived_left_config")["models"] == ["by-config"]
    assert [model for model in outcome.table["model"] if model.startswith("by-")] == ["by-hand"]


def test_a_step_never_sees_the_models_that_a_later_step_made_in_the_last_run(hub, cli):
    steps = ["ingest: {paths: [hub]}", "leaderboard: {output: a.csv}", "ensemble", "leaderboard: {output: b.csv}"]
    write("c.yaml", "steps:\n" + "".join(f"- {step}\n" for step in steps))
    for has_new_week in (False, False, True):
        if has_new_week:
            hub.next_week()
        assert cli("run c.yaml").findings.warnings == []
        assert [pl.read_csv(name).height for name in ("a.csv", "b.csv")] == [4, 5]


@pytest.mark.parametrize("later_step", ["", "- ingest: {truth: [truth.csv]}\n"])
def test_a_table_may_take_the_place_of_one_with_the_same_forecasts(cli, later_step):
    write_rows("truth.csv", [{"target_end_date": day_of(week), "observed": 1} for week in range(3)])
    for n_weeks in (2, 3):
        rows = [{"model": "a", "target_end_date": day_of(week), "predicted": 2} for week in range(n_weeks)]
        table = write_rows(f"up-to-{n_weeks}.csv", rows)
        write("c.yaml", f"steps:\n- ingest: {{paths: [{table}], output-type: point}}\n{later_step}")
        outcome = cli("run c.yaml")
    assert outcome.findings.one("sources_left_config")["sources"] == ["up-to-2.csv"]
    assert hubeval.status()["forecasts"].to_list() == [3]


def test_an_offset_lasts_while_the_config_gives_it(hub, cli):
    first = cli(EVALUATE).table
    edit(CONFIG, "[natural, log]}", "[log], offset: 500}")
    assert not cli(EVALUATE).table.equals(first)
    edit(CONFIG, "  - score: {scale: [log], offset: 500}\n", "")
    assert cli(EVALUATE).table.equals(first)


@pytest.mark.parametrize(("role", "line"), [("baseline", 5), ("ensemble", 10)])
def test_an_old_config_keeps_its_models_and_says_what_to_do_when_one_is_gone(hub, cli, role, line):
    write(CONFIG, OLD_CONFIG)
    assert cli(EVALUATE).code == 0
    assert CONFIG.read_text() == OLD_CONFIG
    assert Path("out/changes.md").read_text().startswith("### What changed")
    hub.rename(f"Hub-{role}", f"Hub-{role}_v2")
    outcome = cli(EVALUATE)
    assert outcome.code == 2
    assert f"write `{role}: auto` on line {line}." in outcome.err
    edit(CONFIG, f"{role}: Hub-{role}", f"{role}: auto")
    assert cli(f"run {CONFIG}").code == 0
    assert with_skill_of_one("ensemble_skill" if role == "ensemble" else "wis_scaled_relative_skill") == [
        f"Hub-{role}_v2"
    ]


@pytest.mark.parametrize(("config", "n_records"), [("/project/hubeval.yaml", 2), ("/project/own.yaml", 0), (None, 0)])
def test_the_baseline_in_an_old_store_is_the_configs_only_if_evaluate_wrote_that(config, n_records):
    source = {"kind": "hubverse", "origin": {"config": config}, "derivation": {}}
    manifest = upgraded(json.loads(json.dumps({"sources": [source], "baseline": "elm-b"})), version=3)
    assert list(manifest["configs"].values()) == [{"baseline": "elm-b"}] * n_records


@pytest.mark.parametrize("n_renames", [1, 4, 14, 17])
def test_a_first_run_that_is_killed_leaves_a_config_that_means_the_same(hub, cli, n_renames):
    assert killed(n_renames, *EVALUATE.split())
    assert cli(EVALUATE).table.equals(cli("evaluate hub --into fresh").table)
    assert yaml.safe_load(CONFIG.read_text()) == yaml.safe_load(Path("fresh/hubeval.yaml").read_text())


def test_two_first_runs_at_once_leave_one_whole_config(hub, cli):
    command = [sys.executable, "-m", "hubeval", *EVALUATE.split(), "-q"]
    runs = [subprocess.Popen(command, stdout=subprocess.DEVNULL) for _ in range(2)]
    assert [run.wait() for run in runs] == [0, 0]
    assert cli("evaluate hub --into fresh").code == 0
    for name in ("hubeval.yaml", "leaderboard.csv"):
        assert Path("out", name).read_text() == Path("fresh", name).read_text()
    assert not list(Path("out").glob(".*"))


def test_a_file_called_changes_that_is_not_hubevals_stays(hub, cli):
    write("out/changes.md", "mine")
    for _ in range(2):
        assert "account_not_written" in cli(EVALUATE).findings
    assert Path("out/changes.md").read_text() == "mine"


@pytest.fixture
def tables():
    rows = [
        {"model": model, "id": id_, "predicted": 3 + n, "observed": 1} for n, model in enumerate("ab") for id_ in "xy"
    ]
    return write_rows("tables/forecasts.csv", rows)


@pytest.mark.parametrize("folder", ["tables/results", "tables"])
def test_its_own_results_in_the_folder_of_tables_are_not_read(tables, cli, folder):
    command = f"evaluate tables --into {folder} --output-type point --strict"
    first = cli(command).table
    edit(f"{folder}/hubeval.yaml", "  - report:", "  - export: {table: forecasts, output: copy.csv}\n  - report:")
    for _ in range(2):
        outcome = cli(command)
        assert outcome.table.equals(first)
        assert outcome.findings.one("source_read")["n_files"] == 1
    assert cli(f"ingest --store {folder}/store --strict").findings.one("source_read")["n_files"] == 1


def test_a_table_that_a_config_names_as_its_output_is_still_read_and_protected(tables, cli):
    before = tables.read_text()
    steps = "- ingest: {paths: [tables], output-type: point}\n- summarise: {output: tables/forecasts.csv}"
    write("c.yaml", f"steps:\n{steps}")
    for _ in range(2):
        outcome = cli("run c.yaml")
        assert "would be replaced" in outcome.err
        assert "output_is_read" in outcome.findings
    assert tables.read_text() == before
