"""Real git, on repositories that these tests make."""

import base64
import errno
import os
import shutil
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

import hubeval
from tests.builders import classic_hub, classic_rows, git, hubverse_config, hubverse_task, snapshot, submit, write

TOKEN = "s3cret-t0ken"


def commit(folder="origin", *more):
    git(folder, "add", "--all")
    git(folder, "commit", "--quiet", "--message", "change", *more)
    return git(folder, "rev-parse", "HEAD")


def changes(result):
    """How many files a fetch added, changed and removed."""
    update = result.findings.one("checkout_updated")
    return update["n_added"], update["n_changed"], update["n_removed"]


def files(folder="hub"):
    return {name for name in snapshot(folder) if not name.startswith(".git/")}


@pytest.fixture
def origin(monkeypatch):
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
    classic_hub("origin", models=("a-model", "b [1]*"))
    write("origin/data-truth/ECDC/snapshots/truth_ECDC-Incident Cases.csv", "old truth")
    write("origin/code/plot.R", "plot(1)")
    git("origin", "init", "--quiet", "--initial-branch=main")
    git("origin", "config", "uploadpack.allowFilter", "true")
    commit()
    submit("origin", "a-model", classic_rows(week=3))
    commit()
    return Path("origin").absolute().as_uri()


@pytest.fixture
def server(origin):
    """The repository over HTTP on loopback, for those who have the token."""
    root = os.getcwd()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            if self.headers["Authorization"] != "Basic " + base64.b64encode(f"me:{TOKEN}".encode()).decode():
                self.send_response(401)
                self.send_header("WWW-Authenticate", "Basic")
                self.end_headers()
                return
            path, _, query = self.path.partition("?")
            environment = {
                "GIT_PROJECT_ROOT": root,
                "GIT_HTTP_EXPORT_ALL": "1",
                "PATH_INFO": path,
                "QUERY_STRING": query,
            }
            environment |= {"REQUEST_METHOD": self.command, "CONTENT_TYPE": self.headers.get("Content-Type", "")}
            environment |= {f"HTTP_{name.upper().replace('-', '_')}": value for name, value in self.headers.items()}
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            answer = subprocess.run(
                ["git", "http-backend"], input=body, env=os.environ | environment, capture_output=True
            )
            self.send_response(404 if answer.stdout.startswith(b"Status: 404") else 200)
            self.flush_headers()
            self.wfile.write(answer.stdout)

        do_POST = do_GET

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as httpd:
        threading.Thread(target=httpd.serve_forever, args=[0.01], daemon=True).start()
        yield f"127.0.0.1:{httpd.server_port}"
        httpd.shutdown()


def test_checkout_is_shallow_blobless_and_sparse_and_ingest_records_its_commit(origin, cli):
    assert cli("fetch --into hub", origin).code == 0
    assert files() == {name for name in files("origin") if "snapshots" not in name and "code" not in name}
    assert git("hub", "rev-list", "--count", "HEAD") == "1"
    assert git("hub", "rev-list", "--objects", "--missing=print", "HEAD").count("?") == 2
    cli("ingest hub")
    assert git("origin", "rev-parse", "HEAD") in cli("status").out


def test_model_narrows_and_leaving_it_out_widens(origin, cli):
    cli("fetch origin --into hub --model", "b [1]*")
    assert os.listdir("hub/data-processed") == ["b [1]*"]
    assert changes(cli("fetch origin --into hub")) == (4, 0, 0)
    assert "Did you mean 'a-model'" in cli("fetch origin --into hub --model a-modl").err


@pytest.mark.parametrize("sparse_first", [False, True])
def test_full_clones_everything(origin, sparse_first):
    if sparse_first:
        hubeval.fetch(origin, into="hub")
    hubeval.fetch(origin, into="hub", full=True)
    assert (files(), git("hub", "rev-list", "--count", "HEAD")) == (files("origin"), "2")


@pytest.mark.parametrize("kind", ["branch", "tag", "commit", "short commit"])
def test_ref_pins(origin, kind):
    first = git("origin", "rev-parse", "HEAD~")
    git("origin", "branch", "old", first)
    git("origin", "tag", "--annotate", "--message", "one", "v1", first)
    hubeval.fetch(
        origin, into="hub", ref={"branch": "old", "tag": "v1", "commit": first, "short commit": first[:8]}[kind]
    )
    assert git("hub", "rev-parse", "HEAD") == first


def test_update_after_a_force_push_says_what_changed(origin, cli):
    cli("fetch --into hub", origin)
    assert "checkout_up_to_date" in cli("fetch --into hub", origin).findings
    submit("origin", "a-model", classic_rows(week=4))
    submit("origin", "a-model", classic_rows(week=0, values=(4, 5, 6)))
    Path("origin/data-processed/a-model/2021-05-24-a-model.csv").unlink()
    new = commit("origin", "--amend")
    assert changes(cli("fetch --into hub", origin)) == (1, 1, 1)
    assert git("hub", "rev-parse", "HEAD") == new


def test_hubverse_layout(origin):
    shutil.rmtree("origin/data-processed")
    hubverse_config("origin", [hubverse_task({"mean": None})])
    write("origin/hub-config/admin.json", '{"model_output_dir": "out put"}')
    wanted = ["out put/m/2023-01-07-m.csv", "target-data/own.csv", "target-data/time-series/a=1/p.parquet"]
    for name in [*wanted, "target-data/archive/old.csv"]:
        write(f"origin/{name}", name)
    commit()
    hubeval.fetch(origin, into="hub")
    assert files() == {*wanted, "hub-config/admin.json", "hub-config/tasks.json"}


@pytest.mark.parametrize("change", ["edit", "new file", "commit"])
def test_local_work_is_never_overwritten(origin, cli, change):
    cli("fetch --into hub", origin)
    submit("hub", "a-model", classic_rows(week=9 if change == "new file" else 0, values=(7, 8, 9)))
    if change == "commit":
        commit("hub")
    submit("origin", "a-model", classic_rows(week=9))
    commit()
    before = snapshot("hub/data-processed")
    result = cli("fetch --into hub", origin)
    assert (result.code, "left alone" in result.err, snapshot("hub/data-processed")) == (1, True, before)


def test_other_folders_are_left_alone(origin, cli):
    write("notes/todo.txt", "mine")
    git(".", "clone", "--quiet", origin, "clone")
    shutil.copytree("origin", "other")
    cli("fetch other --into theirs")
    for folder in ("notes", "clone", "theirs"):
        before = snapshot(folder)
        assert (cli("fetch --into", folder, origin).code, snapshot(folder)) == (1, before)


def test_a_failed_fetch_leaves_nothing_new_and_the_old_checkout_whole(origin, cli):
    assert cli("fetch --into new --ref nope", origin).code == 1
    assert os.listdir() == ["origin"]
    cli("fetch --into hub", origin)
    shutil.rmtree("origin")
    assert (cli("fetch --into hub", origin).code, cli("ingest hub").code) == (1, 0)


def test_a_full_disk_leaves_the_checkout_and_its_patterns_whole(origin, cli, monkeypatch):
    def no_space(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    cli("fetch origin --into hub --model a-model")
    before = snapshot("hub/.git/info"), files()
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", no_space)
        assert cli("fetch origin --into hub").code == 1
    assert (snapshot("hub/.git/info"), files()) == before
    assert changes(cli("fetch origin --into hub")) == (3, 0, 0)


def test_an_update_that_was_killed_is_not_ingested_and_is_finished_by_the_next(origin, cli):
    cli("fetch --into hub", origin)
    new_file = submit("origin", "a-model", classic_rows(week=4))
    new = commit()
    git("hub", "fetch", "--quiet", "--depth=1", "origin", "HEAD")
    write("hub/.git/hubeval-updating", f"{new}\n")
    write("hub/.git/index.lock", "")
    half = write("hub" / new_file.relative_to("origin"), new_file.read_bytes()[:90])
    assert "has not finished" in cli("ingest hub").err
    assert cli("fetch --into hub", origin).code == 0
    assert half.read_bytes() == new_file.read_bytes()


@pytest.mark.parametrize(
    "source", ["--upload-pack=touch pwned", "ext::touch pwned", "ssh://-oProxyCommand=touch pwned/x"]
)
def test_source_is_never_an_option_or_a_command(cli, source):
    assert cli("fetch --into hub --", source).code in (1, 2)
    assert os.listdir() == []


def test_ref_is_never_an_option(origin, cli):
    assert cli("fetch --into hub", origin, "--ref=--upload-pack=touch pwned").code == 2


def test_a_token_is_used_but_never_printed_or_stored(server, cli):
    url = f"http://me:{TOKEN}@{server}"
    results = [cli("fetch --debug --into hub", f"{url}/origin"), cli("fetch --debug --into none", f"{url}/nothing")]
    write("c.yaml", f"steps:\n- fetch: {{source: '{url}/origin'}}")
    results.append(cli("run c.yaml --dry-run"))
    assert [result.code for result in results] == [0, 1, 0]
    assert not any(TOKEN in result.err + result.out for result in results)
    assert not any(TOKEN.encode() in content for content in snapshot("hub").values())


def test_no_password_prompt_when_unattended(server, cli, monkeypatch):
    prompt = write("prompt.sh", f"#!/bin/sh\ntouch {Path('asked').absolute()}\n").absolute()
    prompt.chmod(0o755)
    monkeypatch.setenv("GIT_ASKPASS", str(prompt))
    monkeypatch.setenv("SSH_ASKPASS", str(prompt))
    result = cli("fetch --into hub", f"http://{server}/origin")
    assert (result.code, "credential helper" in result.err, Path("asked").exists()) == (1, True, False)


def test_a_store_inside_the_checkout_is_no_local_change(origin, cli):
    cli("fetch --into hub", origin)
    cli("ingest hub --store hub/store")
    submit("origin", "a-model", classic_rows(week=4))
    commit()
    assert (cli("fetch --into hub", origin).code, cli("status --store hub/store").code) == (0, 0)


OLD_FILE = "data-processed/a-model/2021-05-03-a-model.csv"
# Each rule of .gitattributes, with a file that was committed before it, and breaks it.
RULES = {
    "text eol=lf": b"a,b\r\n1,2\r\n",
    "text": b"a,b\r\n1,2\n",
    "text=auto eol=crlf": b"a,b\r\n1,2\n",
    "text eol=crlf": b"a,b\r\n1,2\n",
    "ident": b"a,b\n$Id: 123 $,2\n",
    "working-tree-encoding=UTF-16": "a,b\n1,2\n".encode("utf-16"),
    "working-tree-encoding=latin1": b"a,b\n\xe9,2\n",
    "filter=upper": b"a,B\n1,2\n",
}


@pytest.fixture(params=["as committed", "converting"])
def first_fetch(request, origin, monkeypatch):
    """Makes the checkout `hub`. One that converts is what earlier releases made."""
    settings = '[core]\nautocrlf = true\neol = crlf\n[filter "upper"]\nclean = tr a-z A-Z\nsmudge = tr A-Z a-z\n'

    def fetch(**options):
        monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(write("gitconfig", settings).absolute()))
        if request.param == "converting":
            monkeypatch.setattr("hubeval.sources.git.checkout.turn_off_conversions", lambda repository: None)
        hubeval.fetch(origin, into="hub", **options)

    return fetch


def commit_one(name, content):
    write(f"origin/{name}", content)
    git("origin", "-c", "core.autocrlf=false", "add", name)
    git("origin", "commit", "--quiet", "--message", "change")


def touch_all():
    """Git then compares the files' contents."""
    for name in files():
        os.utime(f"hub/{name}", (1e9, 1e9))


@pytest.mark.parametrize("full", [False, True])
@pytest.mark.parametrize("rule", RULES)
def test_a_file_older_than_its_attributes_is_no_local_change_but_an_edit_of_it_is(first_fetch, origin, cli, rule, full):
    commit_one(OLD_FILE, RULES[rule])
    commit_one(".gitattributes", f"{OLD_FILE} {rule}\n")
    first_fetch(full=full)
    commit_one("data-processed/a-model/new.csv", "new\n")
    fetch = "fetch --into hub --full" if full else "fetch --into hub"
    touch_all()
    assert changes(cli(fetch, origin)) == (1, 0, 0)
    touch_all()
    assert "checkout_up_to_date" in cli(fetch, origin).findings
    edited = Path("hub", OLD_FILE).read_bytes().replace(b"2", b"3")
    write(f"hub/{OLD_FILE}", edited)
    assert f"local changes ({OLD_FILE})" in cli("fetch --into hub", origin).err
    assert Path("hub", OLD_FILE).read_bytes() == edited


def test_a_rule_for_line_endings_that_the_hub_drops_leaves_no_local_change(first_fetch, origin, cli):
    commit_one(".gitattributes", "*.csv text eol=crlf\n")
    first_fetch()
    commit_one(".gitattributes", "")
    for _ in range(2):
        touch_all()
        assert cli("fetch --into hub", origin).code == 0


@pytest.mark.parametrize("change", ["line endings", "mode", "staged", "deleted"])
def test_a_change_that_keeps_a_files_text_is_still_local_work(origin, cli, change):
    commit_one(OLD_FILE, b"a,b\r\n")
    commit_one(".gitattributes", "*.csv text eol=lf\n")
    cli("fetch --into hub", origin)
    path = Path("hub", OLD_FILE)
    assert path.read_bytes() == b"a,b\r\n"
    if change == "line endings":
        write(path, b"a,b\n")
    elif change == "mode":
        path.chmod(0o755)
    elif change == "staged":
        write(path, b"mine")
        git("hub", "add", OLD_FILE)
        write(path, b"a,b\r\n")
    else:
        path.unlink()
    assert "local changes" in cli("fetch --into hub", origin).err


def commit_submodules(*paths):
    """Each is a repository with one file, in place of what was at its path."""
    write("inner/inside.csv", "a,b\n")
    git("inner", "init", "--quiet")
    commit("inner")
    for path in paths:
        git("origin", "rm", "-r", "--quiet", "--ignore-unmatch", path)
        git("origin", "-c", "protocol.file.allow=always", "submodule", "add", Path("inner").absolute(), path)
    commit()


def make_hubverse():
    shutil.rmtree("origin/data-processed")
    hubverse_config("origin", [hubverse_task({"mean": None})])
    commit()


@pytest.mark.parametrize("flags", ["", "--full"])
@pytest.mark.parametrize(
    ("layout", "needed", "unread"),
    [
        ("classic", ["data-processed"], ["code/lib"]),
        ("classic", ["data-processed/c model", "data-truth/JHU"], ["data-truth/ECDC/snapshots"]),
        ("hubverse", ["model-output", "target-data"], ["hub-config/schemas"]),
        ("hubverse", ["auxiliary-data", "target-data/time-series/a=1"], ["target-data/archive"]),
    ],
)
def test_submodules_that_ingest_would_read_are_named_and_not_fetched(
    origin, cli, monkeypatch, layout, needed, unread, flags
):
    if layout == "hubverse":
        make_hubverse()
    commit_submodules(*needed, *unread)
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(write("gitconfig", "[submodule]\nrecurse\nactive = .").absolute()))
    for _ in range(2):
        result = cli(f"fetch --into hub {flags}", origin)
        assert (result.code, result.findings.warnings) == (0, ["submodules_not_fetched"])
        assert result.findings.one("submodules_not_fetched")["paths"] == needed
    assert list(Path("hub").rglob("inside.csv")) == []


def test_the_submodule_of_a_model_that_is_not_wanted_gives_no_warning(origin, cli):
    commit_submodules("data-processed/c model")
    assert "submodules_not_fetched" not in cli("fetch origin --into hub --model a-model").findings
    assert "submodules_not_fetched" in cli("fetch origin --into hub --model", "c model").findings


@pytest.mark.parametrize(("path", "flags"), [("hub-config", ""), ("model-output", "--model a-model")])
def test_a_fetch_that_fails_for_a_submodule_names_it(origin, cli, path, flags):
    make_hubverse()
    commit_submodules(path)
    result = cli(f"fetch origin --into hub {flags}")
    assert (result.code, f"submodules, so ingest will find nothing in {path}." in result.err) == (1, True)
