import json
import os
import shutil
from datetime import date, timedelta
from pathlib import Path

import pytest

import hubeval
from tests.builders import classic_hub, classic_rows, git, submit, write
from tests.gate.hubs import (
    FIRST,
    IN_SECOND,
    SECOND,
    TASKS,
    branch_off,
    commit,
    configure,
    describe,
    found,
    hub,
    move,
    name,
    observe,
    send,
)

BAD = "reference_date,value\nsoon,many\n"
TRUTH = "target-data/time-series.csv"
LOCATIONS = "auxiliary-data/locations.csv"
METADATA = "model-metadata/ash-a.yml"


@pytest.fixture
def branch():
    hub()
    branch_off()


def files(problems):
    return {file for file, _ in problems}


# What has changed


@pytest.mark.parametrize("state", ["untracked", "staged", "committed"])
def test_a_new_file_is_checked_and_an_old_bad_one_is_not(state):
    hub()
    write(f"hub/{name(FIRST, 'old-b')}", BAD)
    branch_off()
    write(f"hub/{name(SECOND)}", BAD)
    if state == "staged":
        git("hub", "add", ".")
    if state == "committed":
        commit()
    assert files(found()) == {name(SECOND)}


def test_a_good_pull_request_passes_and_says_what_was_checked(branch, cli):
    send(SECOND, "elm-b")
    describe("elm-b")
    write("hub/model-output/elm-b/README.md", "Ours.")
    write("hub/src/plot.R", "")
    result = cli("validate hub --base main --submitted", IN_SECOND)
    assert (result.code, result.out) == (0, "")
    assert result.err.splitlines() == [
        "There is no check for 2 other files: model-output/elm-b/README.md, src/plot.R.",
        "Checked 1 file of forecasts and 1 file of model metadata: 0 problems.",
    ]


def test_what_the_base_has_gained_since_is_no_deletion(branch, findings):
    git("hub", "checkout", "main")
    send(FIRST, "elm-b")
    commit()
    git("hub", "checkout", "work")
    assert found() == []
    assert findings.one("nothing_changed") == {"base": "main"}


def test_a_new_mode_a_new_date_and_leaving_the_index_are_no_edits(branch, findings):
    Path("hub", name(FIRST)).chmod(0o755)
    commit()
    os.utime(f"hub/{METADATA}", (1, 1))
    git("hub", "rm", "--cached", TRUTH)
    assert found() == []
    assert findings.one("nothing_changed")


def test_a_rule_for_line_ends_that_came_after_a_file_does_not_edit_it():
    path = hub() / name(FIRST)
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    branch_off()
    write("hub/.gitattributes", "*.csv text\n")
    os.utime(path, (1, 1))
    assert found() == []


def test_paths_narrow_it_and_the_rest_is_counted(branch, findings):
    write(f"hub/{name(SECOND)}", BAD)
    write("hub/model-output/elm-b/notes.txt", "")
    assert files(found("hub/model-output/ash-a")) == {name(SECOND)}
    assert findings.one("changes_elsewhere") == {"n_files": 1}


def test_a_deleted_path_may_be_named_but_not_a_misspelt_one(branch, cli):
    os.remove(f"hub/{name(FIRST)}")
    assert found(f"hub/{name(FIRST)}") == [(name(FIRST), "past round")]
    assert "does not exist" in cli("validate hub/model-outptu --base main").err


def test_a_hub_in_a_folder_of_the_repository(findings):
    hub()
    branch_off(".")
    send(FIRST, median=20)
    write("notes.md", "")
    assert found(".", hub="hub") == [(name(FIRST), "past round")]
    assert findings.one("files_not_checked") == {"names": ["notes.md"]}
    assert found("hub") == [(name(FIRST), "past round")]
    with pytest.raises(hubeval.UsageError, match="add --hub DIR"):
        found(".")


def test_a_linked_worktree_has_its_own_index(branch):
    git("hub", "worktree", "add", "../other", "-b", "other")
    assert found("other") == []
    os.remove(f"other/{METADATA}")
    assert found("other") == [(METADATA, "deleted metadata")]


# Edits


@pytest.mark.parametrize(
    ("change", "file", "start"),
    [
        (lambda: send(FIRST, median=20), name(FIRST), "is edited, but its window closed on 2023-01-04."),
        (lambda: os.remove(f"hub/{name(FIRST)}"), name(FIRST), "is deleted, but its window closed on 2023-01-04."),
        (lambda: move(name(FIRST), name(FIRST, "elm-b")), name(FIRST, "elm-b"), f"is renamed from {name(FIRST)}, but"),
        (lambda: move(name(FIRST), "attic/a.csv"), "attic/a.csv", f"is renamed from {name(FIRST)}, but"),
    ],
)
@pytest.mark.parametrize("submitted", [None, IN_SECOND])
def test_a_change_to_a_past_round_is_one_problem(change, file, start, submitted):
    hub()
    describe("elm-b")
    branch_off()
    change()
    table = hubeval.validate("hub", base="main", submitted=submitted)
    assert table.select("file", "kind", "severity").rows() == [(file, "past round", "problem")]
    assert table["problem"][0].startswith(start)


def test_a_file_may_be_corrected_or_withdrawn_while_its_window_is_open():
    hub()
    send(SECOND)
    branch_off()
    send(FIRST, median=11)
    assert found(submitted="2023-01-04T23:59") == []
    os.remove(f"hub/{name(FIRST)}")
    assert found(submitted="2023-01-04T23:59") == []


def test_without_a_time_a_round_that_is_open_today_is_not_past():
    today = date.today()
    hub(due={"start": FIRST, "end": str(today + timedelta(2))})
    send(SECOND)
    branch_off()
    send(FIRST, median=11)
    assert hubeval.validate("hub", base="main").select("kind", "severity").rows() == [("past round", "note")]


@pytest.mark.parametrize("due", [None, {"start": "2999-01-01", "end": "2999-01-04"}])
def test_where_today_says_nothing_a_round_is_past_once_a_later_one_has_submissions(due):
    hub(due=due)
    send(SECOND)
    branch_off()
    send(FIRST, median=11)
    send(SECOND, median=11)
    assert found() == [(name(FIRST), "past round")]


def test_a_new_file_of_a_past_round_is_late_only_with_a_time(branch, findings):
    send(FIRST, "elm-b")
    describe("elm-b")
    assert found() == []
    assert findings.one("windows_not_checked") == {}
    assert found(submitted=IN_SECOND) == [(name(FIRST, "elm-b"), "window")]


def test_metadata_may_be_edited_but_not_deleted_or_renamed(branch):
    write(f"hub/{METADATA}", "team_abbr: ash\nmodel_abbr: a\nmethods: new\n")
    assert found() == []
    git("hub", "checkout", ".")
    move(METADATA, "model-metadata/ash-a.yaml")
    assert found() == [("model-metadata/ash-a.yaml", "deleted metadata")]


def test_deleted_metadata_is_not_also_said_to_be_missing(branch):
    os.remove(f"hub/{METADATA}")
    send(SECOND)
    assert found() == [(METADATA, "deleted metadata")]


def test_a_stray_file_may_be_deleted():
    hub()
    write("hub/model-output/ash-a/results.csv", BAD)
    branch_off()
    os.remove("hub/model-output/ash-a/results.csv")
    assert found() == []


def test_a_classic_hubs_past_is_kept_too():
    classic_hub()
    write("hub/data-processed/a-model/metadata-a-model.txt", "team_name: a\n")
    branch_off()
    os.remove("hub/data-processed/a-model/metadata-a-model.txt")
    submit("hub", "a-model", classic_rows(week=1))
    submit("hub", "a-model", classic_rows(week=2))
    assert found(submitted="2021-05-18") == [
        ("data-processed/a-model/2021-05-10-a-model.csv", "past round"),
        ("data-processed/a-model/metadata-a-model.txt", "deleted metadata"),
    ]


@pytest.mark.parametrize("layout", [None, "layout.yaml"])
def test_a_hub_of_its_own_layout(layout):
    columns = "{model: '{team}', target: flu, location: DE, forecast_date: '{day}', horizon: '{h}', value: '{n}'}"
    write(
        layout or "hub/hubeval-layout.yaml", f"forecasts:\n  - files: in/{{team}}/{{day}}.csv\n    columns: {columns}\n"
    )
    for day in (FIRST, SECOND):
        write(f"hub/in/ash/{day}.csv", "h,n\n1,5\n")
    branch_off()
    write(f"hub/in/ash/{FIRST}.csv", "h,n\n1,6\n")
    write(f"hub/in/elm/{SECOND}.csv", "h,n\n1,many\n")
    write(f"hub/in/{SECOND}.csv", "h,n\n1,7\n")
    assert found(layout=layout) == [
        (f"in/{SECOND}.csv", "file name"),
        (f"in/ash/{FIRST}.csv", "past round"),
        (f"in/elm/{SECOND}.csv", "not a number"),
    ]


# Files out of place


@pytest.mark.parametrize(
    "stray",
    [
        "model-output/ash-a/notes.docx",
        "model-output/ash-a/.DS_Store",
        "model-output/ash-a/results.csv",
        f"model-output/ash-a/{SECOND}-ash-a.txt",
        f"model-output/ash-a/new/{SECOND}-ash-a.csv",
        f"model-output/{SECOND}-ash-a.csv",
        f"model-output/.ash-a/{SECOND}-ash-a.csv",
        f"model-outputs/ash-a/{SECOND}-ash-a.csv",
        f"{SECOND}-ash-a.csv",
        'model-output/ash-a/a "b"\n\t*é.txt',
    ],
)
def test_a_stray_or_misplaced_file_is_one_problem(branch, stray):
    move(send(SECOND).relative_to("hub"), stray)
    commit()
    assert [file for file, _ in found()] == [stray]


def test_a_name_that_is_no_text_is_shown(branch):
    write(os.fsdecode(b"hub/model-output/ash-a/\xff.txt"), "")
    assert found() == [("model-output/ash-a/\\xff.txt", "stray file")]


@pytest.mark.parametrize("link", [name(SECOND), "model-output/elm-b", "model-metadata/elm-b.yml"])
def test_a_link_out_of_the_hub_is_not_read(branch, link):
    Path("hub", link).symlink_to(write("private.csv", BAD).absolute())
    assert found() == [(link, "unsafe path")]


# The hub's own files


@pytest.mark.parametrize("rules", [TASKS, "hub-config/validations.yml", "hubeval-layout.yaml", LOCATIONS])
def test_a_team_may_not_change_the_rules_that_judge_it(branch, rules):
    path = Path("hub", rules)
    texts = {"hubeval-layout.yaml": "name: Ours\n", "hub-config/validations.yml": "default: {}\n"}
    write(path, texts.get(rules) or path.read_text() + "\n")
    assert (rules, "changed rules") not in found()
    send(SECOND)
    assert (rules, "changed rules") in found()
    assert found("hub/model-output") == [(rules, "changed rules")]


def test_nor_may_it_delete_the_populations(branch):
    os.remove(f"hub/{LOCATIONS}")
    send(SECOND)
    assert found() == [(LOCATIONS, "changed rules")]


def test_nor_those_that_a_check_names():
    hub()
    check = "{fn: opt_check_tbl_counts_lt_popn, pkg: hubValidations, args: {popn_file_path: people.csv}}"
    write("hub/hub-config/validations.yml", f"default: {{validate_model_data: {{counts: {check}}}}}\n")
    write("hub/people.csv", "location,population\n01,5\n")
    branch_off()
    write("hub/people.csv", "location,population\n01,5000\n")
    send(SECOND)
    assert found() == [("people.csv", "changed rules")]


def test_nor_does_it_escape_by_moving_the_folder_of_forecasts(branch):
    write("hub/hub-config/admin.json", json.dumps({"model_output_dir": "elsewhere"}))
    write(f"hub/{name(SECOND)}", BAD)
    assert (name(SECOND), "file name") in found()


@pytest.mark.parametrize(
    ("config", "text", "line"),
    [
        (TASKS, '{\n"rounds": [,\n', 2),
        (TASKS, '{"rounds": 3}', None),
        (TASKS, "{}", None),
        (TASKS, None, None),
        ("hub-config/admin.json", "[1]", None),
        ("hubeval-layout.yaml", "name: a\nforcasts: []\n", 2),
    ],
)
def test_a_config_that_cannot_be_opened_is_the_one_problem(branch, config, text, line):
    send(SECOND)
    if text is None:
        os.remove(f"hub/{config}")
    else:
        write(f"hub/{config}", text)
    table = hubeval.validate("hub", base="main")
    assert table.select("file", "line", "kind").rows() == [(config, line, "config")]
    if text is not None:
        for path in ("hub", f"hub/{config}", f"hub/{name(SECOND)}"):
            assert hubeval.validate(path).equals(table)


def test_changed_target_data_is_checked_without_the_faults_of_its_other_files():
    hub()
    os.remove(f"hub/{TRUTH}")
    observe({"2022-12-24": "many"}, "hub/target-data/time-series/old.csv")
    branch_off()
    observe({"2022-12-31": "few"}, "hub/target-data/time-series/new.csv")
    assert files(found()) == {"target-data/time-series/new.csv"}


def test_target_data_may_be_replaced_but_not_lost(branch):
    os.remove(f"hub/{TRUTH}")
    assert found() == [(TRUTH, "deleted truth")]
    observe({"2022-12-31": 7}, "hub/target-data/time-series/part.csv")
    assert found() == []


def test_a_classic_list_of_locations_is_checked():
    classic_hub()
    branch_off()
    write("hub/data-locations/locations.csv", "location,population\nDE,many\n")
    assert found() == [("data-locations/locations.csv", "not a number")]


def test_a_changed_submission_is_screened(branch, cli):
    send(SECOND, median=1000)
    result = cli("validate hub --base main")
    assert (result.code, result.table["severity"].to_list()) == (0, ["warning"])
    assert result.err.endswith("0 problems and 1 warning.\n")


# Git


@pytest.mark.parametrize(
    ("ref", "said"),
    [
        ("origin/main", "has no such branch, tag or commit"),
        ("main..work", "has no such branch, tag or commit"),
        ("^main", "has no such branch, tag or commit"),
        ("--output=stolen", "is no name of a branch"),
        ("", "is no name of a branch"),
    ],
)
def test_a_ref_that_names_no_commit_is_refused(branch, cli, ref, said):
    result = cli("validate hub", f"--base={ref}")
    assert (result.code, said in result.err) == (2, True)


def test_a_ref_of_another_history_is_refused(branch, cli):
    git("hub", "checkout", "--orphan", "apart")
    write("hub/new.txt", "")
    commit()
    assert "shares no history" in cli("validate hub --base main").err


@pytest.mark.parametrize("branches", ["--single-branch", "--no-single-branch"])
def test_a_shallow_clone_is_told_how_to_deepen(branch, cli, branches):
    commit()
    git(".", "clone", "--depth=1", branches, Path("hub").absolute().as_uri(), "shallow")
    assert "fetch-depth: 0" in cli("validate shallow --base origin/main").err


def test_a_folder_that_is_no_checkout_is_refused(cli):
    configure()
    assert "--base needs a git checkout" in cli("validate hub --base main").err


def test_a_machine_without_git_is_told_so(branch, cli, monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert "git is needed" in cli("validate hub --base main").err


def test_no_hook_or_tool_of_the_checkout_is_run(branch):
    script = write("mark", f"#!/bin/sh\ntouch {Path('ran').absolute()}\n").absolute()
    script.chmod(0o755)
    shutil.copy(script, "hub/.git/hooks/post-index-change")
    for key in ("core.fsmonitor", "diff.external", "diff.csv.textconv"):
        git("hub", "config", key, str(script))
    write("hub/.gitattributes", "*.csv diff=csv\n")
    os.utime(f"hub/{METADATA}", (1, 1))
    send(FIRST, median=11)
    assert found() == [(name(FIRST), "past round")]
    assert not Path("ran").exists()
