"""Real git, on repositories that these tests make."""

import base64
import os
import shutil
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

import hubeval
from tests.builders import classic_hub, classic_rows, hubverse_config, hubverse_task, snapshot, submit, write

TOKEN = "s3cret-t0ken"


def git(folder, *arguments):
    command = ["git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@example.invalid", *arguments]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout.strip()


def commit(folder="origin", *more):
    git(folder, "add", "--all")
    git(folder, "commit", "--quiet", "--message", "change", *more)
    return git(folder, "rev-parse", "HEAD")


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
    assert "4 added" in cli("fetch origin --into hub").err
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
    assert "up to date" in cli("fetch --into hub", origin).err
    submit("origin", "a-model", classic_rows(week=4))
    submit("origin", "a-model", classic_rows(week=0, values=(4, 5, 6)))
    Path("origin/data-processed/a-model/2021-05-24-a-model.csv").unlink()
    new = commit("origin", "--amend")
    assert "1 added, 1 changed, 1 removed" in cli("fetch --into hub", origin).err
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
