"""What depends on the user's git, on a repository's hash, and on a hub's time zone."""

import json
import os
import shutil
from pathlib import Path

import pytest

import hubeval
from tests.builders import git, write
from tests.truth.commits import KNOWN, commit, series, start, with_history, wrap_git
from tests.truth.versioned_hubs import TRUTH, observed, versions

HOOKS = ("post-checkout", "post-index-change", "reference-transaction", "pre-auto-gc")


def pretend_version(monkeypatch, version):
    refusal = 'case "$*" in *--diff-merges*) echo "fatal: unknown value for --diff-merges" >&2; exit 128;; esac'
    wrap_git(monkeypatch, f'[ "$1" = version ] && echo "git version {version}" && exit\n{refusal}')


def test_git_2_30_fetches_and_reads_the_history(monkeypatch, cli):
    url = with_history()
    pretend_version(monkeypatch, "2.30.2 (Apple Git-130)")
    assert cli("fetch --into checkout --truth-history", url).findings.one("truth_history_fetched")["n_versions"] == 2
    hubeval.ingest("checkout", truth_history=True)
    assert versions() == KNOWN


@pytest.mark.parametrize(
    ("version", "command", "purpose", "needed"),
    [
        ("2.17.1", "fetch hub --into new --full", "fetch a hub", "2.20"),
        ("2.25.1", "fetch hub --into new", "fetch a hub without --full", "2.28"),
        ("2.28.0", "fetch hub --into new --truth-history", "fetch the history of the truth", "2.29"),
        ("2.30.2", "fetch http://me:token@127.0.0.1:1/hub --into new", "take credentials from a URL", "2.31"),
        ("1.8.3.1", "ingest hub --truth-history", "read the history of the truth", "2.17"),
    ],
)
def test_a_git_that_is_too_old_is_named_with_what_it_cannot_do(monkeypatch, cli, version, command, purpose, needed):
    with_history()
    pretend_version(monkeypatch, version)
    result = cli(command)
    assert result.code == 1
    assert f"git {version} is too old to {purpose}" in result.err
    assert f"Install git {needed} or later" in " ".join(result.err.split())


@pytest.mark.parametrize("status", [1, 128])
@pytest.mark.parametrize("failing", ["log", "ls-tree", "rev-parse", "cat-file", "config"])
def test_a_git_command_that_fails_is_never_read_as_no_versions(monkeypatch, cli, failing, status):
    with_history()
    wrap_git(monkeypatch, f'case " $* " in *" {failing} "*) echo "fatal: out of luck" >&2; exit {status};; esac')
    result = cli("ingest hub --truth-history")
    assert (result.code, f"`git {failing}` failed" in result.err, "out of luck" in result.err) == (1, True, True)


def test_a_listing_that_fails_is_not_read_as_no_hub(monkeypatch, cli):
    with_history()
    wrap_git(monkeypatch, 'case " $* " in *" ls-tree "*) exit 1;; esac')
    assert "`git ls-tree` failed" in cli("fetch hub --into new").err


def test_without_git_only_the_history_is_an_error(monkeypatch, cli):
    with_history()
    series(22, TRUTH.replace(".csv", "_2023-01-30.csv"))
    monkeypatch.setenv("PATH", "")
    assert observed(as_of="2023-02-10") == [10, 22, 41, 52]
    result = cli("ingest hub --truth-history")
    assert (result.code, "not on the PATH" in " ".join(result.err.split())) == (1, True)


def test_a_repository_without_commits_has_no_history(cli):
    start()
    series(20)
    assert "no_git_history" in cli("ingest hub --truth-history").findings


def test_the_users_settings_do_not_hide_versions(monkeypatch):
    with_history()
    git("hub", "checkout", "--quiet", "-b", "update")
    series(30)
    commit("2023-01-27")
    git("hub", "checkout", "--quiet", "-")
    monkeypatch.setenv("GIT_COMMITTER_DATE", "2023-02-01T12:00:00+0000")
    git("hub", "merge", "--no-ff", "--no-edit", "update")
    for key, value in (("log.diffMerges", "off"), ("log.showRoot", "false"), ("log.date", "relative")):
        git("hub", "config", key, value)
    monkeypatch.setenv("GIT_LITERAL_PATHSPECS", "1")
    hubeval.ingest("hub", truth_history=True)
    assert versions() == KNOWN | {"2023-02-01": 30}


@pytest.mark.parametrize(("algorithm", "preferred"), [("sha256", "sha1"), ("sha1", "sha256")])
def test_a_repository_of_either_hash_is_fetched_updated_and_has_history(monkeypatch, cli, algorithm, preferred):
    url = with_history(f"--object-format={algorithm}")
    monkeypatch.setenv("GIT_DEFAULT_HASH", preferred)
    hubeval.fetch(url, into="checkout", ref=git("hub", "rev-parse", "HEAD~"))
    assert observed("checkout") == [10, 20, 41, 52]
    series(30).rename("hub/target-data/flu.csv")
    commit("2023-02-01")
    hubeval.fetch(url, into="checkout")
    hubeval.ingest("checkout", truth_history=True)
    assert versions() == KNOWN | {"2023-02-01": 30}
    assert git("hub", "rev-parse", "HEAD") in cli("status").out


def test_none_of_the_users_hooks_runs(monkeypatch):
    url = with_history()
    ran = Path("ran").absolute()
    hook = write("hook", f'#!/bin/sh\necho "$0 $*" >> {ran}\n[ "$1" != git ] || exec "$@"\n').absolute()
    hook.chmod(0o755)
    hooks = write("template/hooks/README", "").parent.absolute()
    for name in HOOKS:
        shutil.copy(hook, hooks / name)
    settings = [
        f"[core]\nhooksPath = {hooks}\nfsmonitor = {hook}",
        f"[init]\ntemplateDir = {hooks.parent}",
        f"[uploadpack]\npackObjectsHook = {hook}",
        f'[hook "my hook"]\ncommand = {hook}',
        *(f"event = {name}" for name in HOOKS),
    ]
    monkeypatch.setenv("HOME", str(write(".gitconfig", "\n".join(settings)).parent.absolute()))
    monkeypatch.delenv("GIT_CONFIG_GLOBAL", raising=False)
    hubeval.fetch(url, into="checkout")
    hubeval.ingest("checkout", truth_history=True)
    hubeval.fetch(url, into="checkout", full=True)
    assert (versions(), ran.exists()) == (KNOWN, False)
    git(".", "clone", url, "clone")
    assert "post-checkout" in ran.read_text()


def late_commits(timezone):
    """At 03:00 on 19 January and 04:30 on 26 July, in UTC."""
    start()
    write("hub/hub-config/admin.json", json.dumps({"timezone": timezone}))
    series(20)
    commit("2023-01-19", "03:00:00+0000")
    series(24)
    commit("2023-07-25", "21:30:00-0700")


@pytest.mark.parametrize(
    ("timezone", "days"),
    [
        ("US/Eastern", ["2023-01-18", "2023-07-26"]),
        ("Asia/Shanghai", ["2023-01-19", "2023-07-26"]),
        (None, ["2023-01-19", "2023-07-25"]),
    ],
)
def test_commits_are_dated_in_the_hubs_time_zone_or_else_by_their_own_clocks(monkeypatch, timezone, days):
    late_commits(timezone)
    monkeypatch.setenv("TZ", "Pacific/Honolulu")
    hubeval.ingest("hub", truth_history=True)
    assert list(versions()) == days
    hubeval.ingest("hub", truth=TRUTH, truth_history=True)
    assert list(versions()) == days


def test_a_new_time_zone_dates_the_commits_anew():
    late_commits("Asia/Shanghai")
    hubeval.ingest("hub", truth_history=True)
    write("hub/hub-config/admin.json", '{"timezone": "US/Eastern"}')
    hubeval.ingest()
    assert list(versions()) == ["2023-01-18", "2023-07-26"]


@pytest.mark.parametrize("timezone", ["Eastern", "US", os.pardir, 5])
def test_a_time_zone_that_is_not_known_is_named(cli, timezone):
    late_commits(timezone)
    assert cli("ingest hub --truth-history").findings.one("timezone_unknown")["timezone"] == str(timezone)
    assert list(versions()) == ["2023-01-19", "2023-07-25"]
