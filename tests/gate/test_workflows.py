"""The commands of the two workflows, read from their files and run as GitHub would, on a hub in git."""

import os
import shutil
import subprocess
import sys
from datetime import timedelta
from pathlib import Path

import polars as pl
import pytest
import yaml

from hubeval.schema.zones import today_in
from tests.builders import git, write
from tests.gate.hubs import DUE, FIRST, SECOND, branch_off, commit, configure, describe, hub, name, observe, send

ROOT = Path(__file__).parents[2]
PULL_REQUEST = yaml.safe_load((ROOT / "configs/workflows/pull-request.yml").read_text())
WEEK = yaml.safe_load((ROOT / "configs/workflows/week.yml").read_text())


def steps_of(workflow):
    (job,) = workflow["jobs"].values()
    return job["steps"]


def play(workflow, workspace, expressions):
    """Run its shell steps but the installation. Gives the first that failed, or else the last.

    `expressions` are what GitHub would fill in.
    """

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
    failed = None
    for step in steps_of(workflow):
        condition = step.get("if", "")
        is_of_part = not condition or f"env.PART == '{variables['PART']}'" in condition
        is_due = is_of_part and (not failed or "!cancelled()" in condition)
        if is_due and "run" in step and not step["run"].startswith("pip install"):
            done = subprocess.run(
                ["bash", "-e", "-c", step["run"]],
                cwd=Path(workspace, step.get("working-directory", "")),
                env={**os.environ, **runner, **variables, **filled(step.get("env", {}))},
                capture_output=True,
                text=True,
            )
            if done.returncode:
                failed = failed or done
    return failed or done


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


def live_hub(days_to_round, n_sent=4):
    """Three teams have sent the first `n_sent` of four rounds. Each is open from six days before it to three before."""
    day = today_in(WEEK["env"]["TZ"]) + timedelta(days_to_round)
    rounds = [str(day - timedelta(weeks=back)) for back in (3, 2, 1, 0)]
    configure(DUE, WEEK["env"]["TZ"], rounds)
    observe({day - timedelta(weeks=back): 20 + back % 3 for back in range(1, 13)})
    for model, median in {"ash-a": 18, "elm-b": 22, "oak-c": 30}.items():
        card = describe(model)
        card.write_text(f"{card.read_text()}designated_model: {model != 'oak-c'}\n")
        for number, round_id in enumerate(rounds[:n_sent]):
            send(round_id, model, median + number)
    for key in ("BASELINE", "ENSEMBLE"):
        describe(WEEK["env"][key])
    git("hub", "init", "--initial-branch", "main")
    commit()
    git(".", "clone", "--bare", "hub", "origin.git")
    git("hub", "remote", "add", "origin", "../origin.git")
    return rounds


def run_week(part):
    """On a fresh machine, which has only the cached results."""
    for folder in ("hub", "hubeval-store", "new"):
        shutil.rmtree(Path("workspace", folder), ignore_errors=True)
    git(".", "clone", "origin.git", "workspace/hub")
    return play(WEEK, "workspace", {WEEK["env"]["PART"].strip("${ }"): part})


def pushed():
    return git("origin.git", "log", "--format=%s").splitlines()[::-1]


def last_pushed_files():
    return git("origin.git", "show", "--name-only", "--format=").splitlines()


def missing_results():
    return [path for path in steps_of(WEEK)[-1]["with"]["path"].split() if not Path("workspace", path).exists()]


def test_an_open_round_gets_its_baseline_and_a_second_run_adds_nothing():
    *_, round_id = live_hub(days_to_round=4, n_sent=3)
    for _ in range(2):
        done = run_week("baseline")
        assert done.returncode == 0, done.stderr
    baseline = pl.read_csv(f"workspace/hub/{name(round_id, 'MyHub-baseline')}")
    assert set(baseline.filter(output_type_id=0.5)["value"]) == {21}
    assert pushed() == ["change", "Add the round's baseline"]


def test_a_closed_round_gets_its_ensemble_and_a_later_run_leaves_it_as_published():
    *_, round_id = live_hub(days_to_round=2)
    done = run_week("ensemble")
    assert done.returncode == 0, done.stderr
    assert pl.read_csv(f"workspace/hub/{name(round_id, 'MyHub-ensemble')}")["value"].to_list() == [22, 23, 24]
    members = pl.read_csv(f"workspace/hub/auxiliary-data/ensemble-members/{round_id}.csv")
    assert members.select("forecast_date", "model").rows() == [(round_id, "ash-a"), (round_id, "elm-b")]
    assert missing_results() == []
    assert Path("summary.md").read_text() == Path("workspace/results/changes.md").read_text()

    git("hub", "pull", "origin", "main")
    send(round_id, "ash-a", 25)
    commit()
    git("hub", "push", "origin", "main")
    done = run_week("ensemble")
    assert done.returncode == 0, done.stderr
    assert pushed() == ["change", "Add the round's ensemble", "change"]


def test_the_ensemble_is_not_of_a_round_that_is_still_open():
    *_, closed, _ = live_hub(days_to_round=3)
    done = run_week("ensemble")
    assert done.returncode == 0, done.stderr
    assert last_pushed_files() == [f"auxiliary-data/ensemble-members/{closed}.csv", name(closed, "MyHub-ensemble")]


def test_the_report_is_made_and_uploaded_even_if_the_push_is_refused():
    live_hub(days_to_round=2)
    git("origin.git", "config", "receive.maxInputSize", "1")
    assert run_week("ensemble").returncode != 0
    assert (pushed(), missing_results()) == (["change"], [])
    assert steps_of(WEEK)[-1]["if"] == steps_of(WEEK)[-2]["if"]


@pytest.mark.parametrize(("days_to_round", "miss"), [(1, " late: "), (9, " early: ")])
def test_no_baseline_is_pushed_while_no_round_is_open(days_to_round, miss):
    live_hub(days_to_round, n_sent=3)
    done = run_week("baseline")
    assert (done.returncode, miss in done.stdout, pushed()) == (1, True, ["change"])
