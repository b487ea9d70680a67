"""The commands of the two workflows, read from their files and run as GitHub would, on a hub in git."""

import os
import shutil
import subprocess
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path

import polars as pl
import pytest
import yaml

from tests.builders import git, write
from tests.gate.hubs import FIRST, SECOND, branch_off, commit, configure, describe, hub, name, observe, send

ROOT = Path(__file__).parents[2]
PULL_REQUEST = yaml.safe_load((ROOT / "configs/workflows/pull-request.yml").read_text())
WEEK = yaml.safe_load((ROOT / "configs/workflows/week.yml").read_text())


def steps_of(workflow):
    (job,) = workflow["jobs"].values()
    return job["steps"]


def play(workflow, workspace, expressions):
    """Run its shell steps but the installation, until one fails. `expressions` are what GitHub would fill in."""

    def filled(variables):
        for expression, value in expressions.items():
            variables = {key: text.replace(f"${{{{ {expression} }}}}", value) for key, text in variables.items()}
        assert "${{" not in str(variables)
        return variables

    runner = {
        "PATH": f"{os.path.dirname(sys.executable)}{os.pathsep}{os.environ['PATH']}",
        "GIT_CONFIG_GLOBAL": os.devnull,
        "GITHUB_ACTIONS": "true",
        "GITHUB_WORKSPACE": os.path.abspath(workspace),
        "GITHUB_STEP_SUMMARY": str(write("summary.md", "").absolute()),
    }
    variables = filled(workflow["env"])
    for step in steps_of(workflow):
        is_due = "if" not in step or step["if"] == f"env.PART == '{variables['PART']}'"
        if is_due and "run" in step and not step["run"].startswith("pip install"):
            done = subprocess.run(
                ["bash", "-e", "-c", step["run"]],
                cwd=Path(workspace, step.get("working-directory", "")),
                env={**os.environ, **runner, **variables, **filled(step.get("env", {}))},
                capture_output=True,
                text=True,
            )
            if done.returncode:
                break
    return done


@pytest.mark.parametrize("workflow", [PULL_REQUEST, WEEK], ids=["pull request", "week"])
def test_no_expression_stands_in_a_shell_line_and_the_history_is_whole(workflow):
    steps = steps_of(workflow)
    assert [step["run"] for step in steps if "${{" in step.get("run", "")] == []
    assert [step["with"]["fetch-depth"] for step in steps if "checkout" in step.get("uses", "")] == [0]


def test_a_forks_pull_request_may_only_read():
    # To YAML 1.1, the key `on` is true.
    assert (PULL_REQUEST[True], PULL_REQUEST["permissions"]) == ("pull_request", {"contents": "read"})


def test_the_baseline_is_made_at_the_first_of_the_weeks_times():
    assert f"== '{WEEK[True]['schedule'][0]['cron']}' && 'baseline'" in WEEK["env"]["PART"]


def test_a_pull_request_passes_in_time_and_fails_late():
    hub()
    branch_off()
    send(SECOND)
    commit()
    git("hub", "checkout", "main")
    send(FIRST, median=11)
    commit()
    # GitHub checks out the branch merged into its base.
    git(".", "clone", "hub", "workspace")
    git("workspace", "checkout", "--detach")
    git("workspace", "merge", "origin/work")

    def sent(time):
        event = {"github.base_ref": "main", "github.event.pull_request.updated_at": time}
        return play(PULL_REQUEST, "workspace", event)

    assert sent("2023-01-12T04:30:00Z").returncode == 0
    assert "Checked 1 file of forecasts" in Path("summary.md").read_text()
    late = sent("2023-01-12T05:30:00Z")
    assert late.returncode == 1
    assert f"::error title=window,file={name(SECOND)}::{name(SECOND)}: is 30 minutes late" in late.stderr


def live_hub(days_to_round):
    """Three teams have sent three rounds. Gives the fourth, which is open from six days before it to one before."""
    day = datetime.now(UTC).date() + timedelta(days_to_round)
    rounds = [str(day - timedelta(weeks=back)) for back in (3, 2, 1, 0)]
    configure({"relative_to": "reference_date", "start": -6, "end": -1}, "UTC", rounds)
    observe({day - timedelta(weeks=back): 20 + back % 3 for back in range(1, 13)})
    for model, median in {"ash-a": 18, "elm-b": 22, "oak-c": 30}.items():
        card = describe(model)
        card.write_text(f"{card.read_text()}designated_model: {model != 'oak-c'}\n")
        for round_id in rounds[:-1]:
            send(round_id, model, median)
    for key in ("BASELINE", "ENSEMBLE"):
        describe(WEEK["env"][key])
    git("hub", "init", "--initial-branch", "main")
    commit()
    git(".", "clone", "--bare", "hub", "origin.git")
    git("hub", "remote", "add", "origin", "../origin.git")
    return rounds[-1]


def run_week(part):
    """On a fresh machine, which has only the cached results."""
    for folder in ("hub", "hubeval-store"):
        shutil.rmtree(Path("workspace", folder), ignore_errors=True)
    git(".", "clone", "origin.git", "workspace/hub")
    return play(WEEK, "workspace", {WEEK["env"]["PART"].strip("${ }"): part})


def pushed():
    return git("origin.git", "log", "--format=%s").splitlines()[::-1]


def test_a_week_makes_its_baseline_ensemble_and_report_and_a_second_run_adds_nothing():
    round_id = live_hub(days_to_round=3)
    for _ in range(2):
        done = run_week("baseline")
        assert done.returncode == 0, done.stderr
    baseline = pl.read_csv(f"workspace/hub/{name(round_id, 'MyHub-baseline')}")
    assert set(baseline.filter(output_type_id=0.5)["value"]) == {21}

    git("hub", "pull", "origin", "main")
    for model, median in {"ash-a": 20, "elm-b": 26, "oak-c": 40}.items():
        send(round_id, model, median)
    commit()
    git("hub", "push", "origin", "main")
    for _ in range(2):
        done = run_week("ensemble")
        assert done.returncode == 0, done.stderr
    assert pl.read_csv(f"workspace/hub/{name(round_id, 'MyHub-ensemble')}")["value"].to_list() == [22, 23, 24]
    assert pushed() == ["change", "Add the round's baseline", "change", "Add the round's ensemble"]
    assert [path for path in steps_of(WEEK)[-1]["with"]["path"].split() if not Path("workspace", path).exists()] == []
    assert Path("summary.md").read_text() == Path("workspace/results/changes.md").read_text()


def test_no_baseline_is_pushed_for_a_round_that_has_closed():
    live_hub(days_to_round=-1)
    done = run_week("baseline")
    assert (done.returncode, " late: " in done.stdout, pushed()) == (1, True, ["change"])
