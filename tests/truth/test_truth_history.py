"""The git history of a truth file as its versions. Real git, on repositories that these tests make."""

import os
import shutil
from datetime import date
from pathlib import Path

import pytest

import hubeval
from hubeval.sources.git.history import GitHistory
from tests.builders import git, write, write_rows
from tests.truth.versioned_hubs import TRUTH, WEEKS, hub, observed, versions, weekly

KNOWN = {"2023-01-18": 20, "2023-01-25": 24, "2023-02-01": 30}


@pytest.fixture
def commit(monkeypatch):
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)

    def on(day, *arguments, folder="hub"):
        monkeypatch.setenv("GIT_COMMITTER_DATE", f"{day}T21:00:00-0500")
        git(folder, "add", "--all")
        git(folder, *arguments or ["commit"], "--quiet", "--message", "change")

    return on


@pytest.fixture
def origin(commit):
    """Each commit changes a note too. Of the two on 25 January, the second counts."""
    hub()
    git("hub", "init", "--quiet", "--initial-branch=main")
    git("hub", "config", "uploadpack.allowFilter", "true")
    for day, value in (("2023-01-18", 20), ("2023-01-25", 99), ("2023-01-25", 24), ("2023-02-01", 30)):
        weekly(TRUTH, 10, value)
        write("hub/notes.txt", f"note {value}")
        commit(day)
    return Path("hub").absolute().as_uri()


def missing(folder="checkout"):
    """The paths, in the origin, of the blobs that a checkout lacks."""
    paths = dict(line.partition(" ")[::2] for line in git("hub", "rev-list", "--objects", "HEAD").splitlines())
    listed = git(folder, "rev-list", "--objects", "--missing=print", "HEAD").splitlines()
    return sorted(paths[line[1:]] for line in listed if line.startswith("?"))


def test_history_is_read_only_when_asked_for(origin, cli):
    assert (observed(), versions()) == ([10, 30], None)
    assert "--truth-history" in cli("summarise --max-revision 0.1").err
    account = cli("ingest --truth-history").findings.one("versions_from_git")
    assert (account["n_versions"], account["first_day"]) == (3, date(2023, 1, 18))
    assert versions() == KNOWN


def test_as_of_turns_to_history_by_itself(origin, cli):
    assert observed(as_of="2023-01-24") == [10, 20]
    assert observed(as_of="2023-01-25") == [10, 24]
    assert "start on 2023-01-18" in cli("ingest hub --as-of 2023-01-17").err


def test_oracle_output_has_versions_in_history_unless_the_data_has_snapshots(origin, commit):
    Path(TRUTH).unlink()
    for day, value in (("2023-02-08", 33), ("2023-02-15", 35)):
        row = {"target": "flu", "location": "01", "target_end_date": WEEKS[1], "oracle_value": value}
        write_rows("hub/target-data/oracle-output.csv", [row | {"horizon": horizon} for horizon in (0, 1)])
        commit(day)
    assert observed(as_of="2023-02-10") == [33]
    assert (observed(truth_history=True), versions()) == ([35], {"2023-02-08": 33, "2023-02-15": 35})
    weekly("hub/target-data/flu_2023-02-09.csv", 10, 34)
    assert observed(as_of="2023-02-10") == [10, 34]


def test_a_change_is_known_from_its_merge_and_not_from_its_branch(origin, commit):
    git("hub", "switch", "--quiet", "--create", "update")
    weekly(TRUTH, 10, 33)
    commit("2023-02-03")
    git("hub", "switch", "--quiet", "main")
    commit("2023-02-08", "merge", "--no-ff", "update")
    hubeval.ingest("hub", truth_history=True)
    assert versions() == KNOWN | {"2023-02-08": 33}


def test_a_commit_is_not_known_before_its_parent(origin, commit):
    weekly(TRUTH, 10, 33)
    commit("2023-01-20")
    assert observed(as_of="2023-01-21") == [10, 20]


def test_history_goes_on_through_a_move(origin, commit):
    Path(TRUTH).rename("hub/target-data/flu [all].csv")
    commit("2023-02-08")
    hubeval.ingest("hub", truth_history=True)
    assert versions() == KNOWN


def test_an_edit_is_a_version_only_once_it_is_committed(origin, commit):
    weekly(TRUTH, 10, 33)
    assert (observed(truth_history=True), versions()) == ([10, 33], KNOWN)
    commit("2023-02-08")
    hubeval.ingest()
    assert versions() == KNOWN | {"2023-02-08": 33}


def test_a_broken_commit_is_named_and_counted(origin, commit, cli):
    write(TRUTH, "<html>Bad gateway</html>\n")
    commit("2023-02-08")
    broken = git("hub", "rev-parse", "HEAD")[:10]
    weekly(TRUTH, 10, 33)
    commit("2023-02-09")
    skipped = cli("ingest hub --truth-history").findings.one("snapshots_skipped")
    assert (skipped["n_skipped"], skipped["n_snapshots"]) == (1, 5)
    assert skipped["first_error"].startswith(f"{broken}:target-data/")
    assert versions() == KNOWN | {"2023-02-09": 33}


def test_a_problem_of_an_old_commit_goes_when_it_is_no_longer_read(origin, commit):
    write(TRUTH, "location,date,value\n01,2023-01-07,10\n01,2023-01-14,1\n01,2023-01-14,2\n")
    commit("2023-02-08")
    weekly(TRUTH, 10, 33)
    assert (observed(as_of="2023-02-08"), hubeval.status(problems=True).height) == ([10], 1)
    assert (observed(), hubeval.status(problems=True).height) == ([10, 33], 0)


def test_a_users_file_in_git_has_versions_too(origin):
    shutil.copytree("hub", "plain", ignore=shutil.ignore_patterns(".git", "target-data"))
    hubeval.ingest("plain", truth=TRUTH, truth_history=True)
    assert versions() == KNOWN
    assert observed("plain", truth=TRUTH, truth_history=True, as_of="2023-01-26") == [10, 24]


def test_a_hub_without_history_says_so(cli):
    hub()
    weekly(TRUTH, 10, 30)
    assert "no_git_history" in cli("ingest hub --truth-history").findings


@pytest.mark.parametrize("step", ["fetch", "ingest"])
def test_the_truths_blobs_alone_are_fetched_and_in_one_batch(origin, monkeypatch, step):
    calls, download = [], GitHistory._download
    monkeypatch.setattr(GitHistory, "_download", lambda *given: (calls.append(given[1:]), download(*given)))
    hubeval.fetch(origin, into="checkout", truth_history=step == "fetch")
    if step == "fetch":
        Path("hub").rename("away")
    hubeval.ingest("checkout", truth_history=True)
    if step == "fetch":
        Path("away").rename("hub")
    assert versions() == KNOWN
    assert missing() == ["notes.txt"] * 4 + ["target-data/flu-admissions.csv"]  # That which lasted less than a day.
    assert [(call[0], len(call)) for call in calls] == [("--unshallow", 3), ("origin", 3)]


def test_as_of_fetches_the_one_version_that_it_needs_and_a_plain_ingest_nothing(origin):
    hubeval.fetch(origin, into="checkout")
    hubeval.ingest("checkout")
    assert git("checkout", "rev-list", "--count", "HEAD") == "1"
    assert observed("checkout", as_of="2023-01-26") == [10, 24]
    assert missing().count("target-data/flu-admissions.csv") == 2


def test_a_later_fetch_keeps_the_history_and_adds_to_it(origin, commit):
    hubeval.fetch(origin, into="checkout", truth_history=True)
    hubeval.ingest("checkout", truth_history=True)
    for day, value in (("2023-02-08", 33), ("2023-02-15", 35)):
        weekly(TRUTH, 10, value)
        commit(day)
    hubeval.fetch(origin, into="checkout")
    assert git("checkout", "rev-list", "--count", "HEAD") == "6"
    hubeval.ingest()
    assert versions() == KNOWN | {"2023-02-08": 33, "2023-02-15": 35}


def test_history_that_cannot_be_fetched_is_an_error(origin, cli):
    hubeval.fetch(origin, into="checkout")
    Path("hub").rename("away")
    result = cli("ingest checkout --as-of 2023-01-26")
    assert (result.code, "hubeval fetch SOURCE --truth-history" in result.err) == (1, True)


def test_a_users_shallow_clone_is_left_alone(origin, cli):
    git(".", "clone", "--quiet", "--depth=1", origin, "mine")
    result = cli("ingest mine --truth-history")
    assert (result.code, "git fetch --unshallow" in result.err) == (1, True)
    assert git("mine", "rev-list", "--count", "HEAD") == "1"


def test_evaluate_fetches_and_reads_the_history(origin, monkeypatch):
    hubeval.evaluate(origin, into="out", truth_history=True)
    monkeypatch.setenv("HUBEVAL_STORE", "out/store")
    assert versions() == KNOWN
