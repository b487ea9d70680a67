"""`evaluate` and configs, while no forecast has an observation."""

import shutil
from pathlib import Path

import pytest

from tests.builders import classic_hub, classic_truth, saturday, write

LEADERBOARD = Path("out/leaderboard.csv")
REPORT = Path("out/report.html")


@pytest.fixture
def hub():
    classic_hub()
    shutil.move("hub/data-truth", "truth")


@pytest.mark.parametrize("truth", [{}, {("DE", saturday(-5)): 2}, {("IT", saturday(0)): 2}])
@pytest.mark.parametrize("again", ["evaluate hub --into out", "run out/hubeval.yaml"])
def test_the_report_is_written_and_a_later_run_ranks_as_a_first_would(hub, cli, truth, again):
    if truth:
        classic_truth("hub", truth)
    for command in ("evaluate hub --into out", again):
        outcome = cli(command)
        assert outcome.findings.one("steps_wait_for_truth")["steps"] == ["score", "leaderboard"]
        assert (outcome.code, REPORT.exists(), LEADERBOARD.exists()) == (0, True, False)
        assert "leaderboard.csv" not in outcome.err
    shutil.copytree("truth", "hub/data-truth", dirs_exist_ok=True)
    assert "steps_wait_for_truth" not in cli(again).findings
    assert cli("evaluate hub --into fresh").code == 0
    assert LEADERBOARD.read_text() == Path("fresh/leaderboard.csv").read_text()
    assert "Scaled skill" in REPORT.read_text()


def test_truth_can_be_named_in_a_later_run(hub, cli):
    assert cli("evaluate hub --into out").code == 0
    outcome = cli("evaluate hub --into out --truth", "truth/ECDC/truth_ECDC-Incident Cases.csv")
    assert outcome.table["n"].to_list() == [12, 12]


def test_named_truth_may_end_before_the_forecasts(hub, cli):
    outcome = cli("evaluate hub --into out --truth", classic_truth("other", {("DE", saturday(-5)): 2}))
    assert (outcome.code, outcome.findings.warnings) == (0, ["truth_dates_differ", "steps_wait_for_truth"])


def test_a_hub_that_loses_its_truth_keeps_its_results_also_where_each_run_has_a_new_store(cli):
    classic_hub()
    cli("evaluate hub --into out")
    before = REPORT.read_bytes()
    shutil.rmtree("hub/data-truth")
    shutil.rmtree("out/store")
    outcome = cli("evaluate hub --into out")
    assert (outcome.code, REPORT.read_bytes()) == (1, before)
    assert "leaderboard.csv is from a run that had truth" in outcome.err
    LEADERBOARD.unlink()
    assert cli("evaluate hub --into out").code == 0


def test_every_step_that_needs_scores_waits_but_only_for_a_report(hub, cli):
    steps = ["score", "summarise", "pairwise", "stability", "leaderboard"]
    config = "steps:\n  - ingest: {paths: [hub]}\n" + "".join(f"  - {step}\n" for step in steps)
    write("config.yaml", config)
    assert cli("run config.yaml").code == 1
    write("config.yaml", config + "  - report\n")
    assert cli("run config.yaml").findings.one("steps_wait_for_truth")["steps"] == steps


def test_a_step_whose_own_selection_has_no_truth_still_fails(cli):
    classic_hub()
    classic_truth("hub", {("DE", saturday(0)): 2})
    write("config.yaml", "steps:\n  - ingest: {paths: [hub]}\n  - summarise: {where: [location=FR]}\n  - report\n")
    outcome = cli("run config.yaml")
    assert (outcome.code, "has an observation" in outcome.err) == (1, True)


def test_report_by_itself_says_what_to_do(hub, cli):
    cli("ingest hub")
    outcome = cli("report")
    assert (outcome.code, outcome.findings.warnings) == (0, ["store_has_no_truth"])
    assert "report_without_scores" in outcome.findings
    assert "no_baseline" not in outcome.findings
