"""Crashes, full disks and other runs, with real processes."""

import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import hubeval
from hubeval.query.score_cache import due_among, tasks_for, update_declared_scores
from hubeval.store.store import reading, writing
from hubeval.store.tables import scan_forecasts
from hubeval.wording.findings.ingestion import waiting_for_lock
from tests.builders import classic_hub, classic_rows, classic_truth, saturday, snapshot, submit, write
from tests.store.forking import forking_server

STORE = Path("hubeval-store")

HOLDER = """
import sys
from hubeval.store.store import writing
with writing(None):
    print("locked", flush=True)
    sys.stdin.read()
"""


@pytest.fixture(scope="module")
def process():
    with forking_server() as run:
        yield run


@pytest.fixture
def hub():
    hubeval.ingest(classic_hub())
    hubeval.score()
    return Path("hub")


@pytest.fixture
def holder(hub):
    """Another process that is writing to the store."""
    with subprocess.Popen([sys.executable, "-c", HOLDER], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        assert other.stdout.readline() == b"locked\n"
        yield other


def change(hub):
    submit(hub, "a-model", classic_rows(values=(5, 6, 7)))
    classic_truth(hub, {("DE", saturday(0)): 50})


def assert_tidy():
    with reading(None) as store:
        live = set(store.manifest.files())
        retired = [store.folder.retired(file) for file in store.manifest.previous_files() if file not in live]
        data = {*(file.path for file in live), *(str(path.relative_to(store.folder.root)) for path in retired)}
        assert set(snapshot(STORE)) == {"manifest.json", ".lock", *data}


def was_killed(ended):
    assert ended.code in (0, -signal.SIGKILL), ended.err
    return ended.code != 0


def test_a_kill_at_any_moment_leaves_a_whole_store_and_the_next_run_recovers(hub, process):
    old, files = hubeval.export("scores"), snapshot(STORE)
    change(hub)
    hubeval.ingest(hub, store="fresh")
    new, seen = hubeval.export("scores", store="fresh"), set()
    for moment in range(2, 100, 2):
        killed = was_killed(process("ingest", "hub", kill_at=moment))
        scores = hubeval.export("scores")
        assert scores.equals(old) or scores.equals(new)
        seen.add((killed, scores.equals(new)))
        hubeval.ingest(hub)
        assert hubeval.export("scores").equals(new)
        assert_tidy()
        if not killed:
            break
        for name, content in files.items():
            write(STORE / name, content)
    assert seen == {(True, False), (True, True), (False, True)}


@pytest.mark.parametrize("moment", [2, 4, 7, 10])
def test_a_kill_while_the_store_is_first_made(moment, process):
    assert was_killed(process("ingest", classic_hub(), kill_at=moment))
    hubeval.ingest("hub")
    assert hubeval.export("scores").height == 24
    assert_tidy()


def test_a_kill_while_writing_output_keeps_the_old_file(hub, process):
    write("out/old.csv", "old")
    assert was_killed(process("summarise", "-o", "out/old.csv", kill_at=2))
    assert Path("out/old.csv").read_text() == "old"
    hubeval.summarise(output="out/old.csv")
    assert os.listdir("out") == ["old.csv"]


def test_a_full_disk_changes_nothing_and_still_gives_answers(hub, process):
    before = snapshot(STORE)
    change(hub)
    failed = process("ingest", hub, most_bytes=1000)
    assert (failed.code, "left as it was" in failed.err, "Traceback" in failed.err) == (1, True, False)
    answered = process("summarise", "--scale", "log", most_bytes=1000)
    assert (answered.code, "scores_could_not_be_stored" in answered.codes) == (0, True)
    assert snapshot(STORE) == before


def test_a_second_writer_exits_with_a_message_and_a_reader_computes_in_memory(holder, cli, monkeypatch):
    monkeypatch.setenv("HUBEVAL_LOCK_WAIT", "0.1")
    second = cli("ingest hub")
    assert (second.code, "another hubeval run is writing" in second.err) == (1, True)
    read = cli("summarise --scale log")
    assert (read.table.height, "scores_could_not_be_stored" in read.findings) == (2, True)


def test_a_second_writer_waits_and_a_dead_one_leaves_no_lock(holder):
    with subprocess.Popen([sys.executable, "-m", "hubeval", "ingest", "hub"], stderr=subprocess.PIPE) as second:
        assert second.stderr.readline().decode().strip() == str(waiting_for_lock("hubeval-store", 30))
        holder.kill()
        second.communicate()
    assert second.returncode == 0


def test_a_reader_keeps_its_whole_answer_while_a_writer_commits(hub, process):
    with reading(None) as store:
        change(hub)
        assert process("ingest", hub).code == 0
        assert scan_forecasts(store, store.parts).collect()["observed"].count() == 24
    assert hubeval.export("scores")["observed"].to_list() == [50, 50]
    hubeval.ingest(hub)
    assert_tidy()


def test_a_read_only_store_can_be_read(hub, cli):
    before = snapshot(STORE)
    subprocess.run(["chmod", "-R", "a-w", STORE], check=True)
    result = cli("summarise --scale log")
    subprocess.run(["chmod", "-R", "u+w", STORE], check=True)
    assert (result.table.height, "scores_could_not_be_stored" in result.findings, snapshot(STORE)) == (2, True, before)


def newer(store):
    manifest = json.loads((store / "manifest.json").read_text())
    write(store / "manifest.json", json.dumps(manifest | {"format": 99}))


def flipped(store, table="scores"):
    path = next(store.glob(f"{table}/**/*.parquet"))
    data = bytearray(path.read_bytes())
    data[len(data) // 3] ^= 1
    path.write_bytes(data)


def deleted(store, table="scores"):
    next(store.glob(f"{table}/**/*.parquet")).unlink()


@pytest.mark.parametrize(
    ("harm", "message"),
    [
        (newer, "has format 99"),
        (lambda store: (store / "manifest.json").unlink(), "manifest.json is missing"),
        (lambda store: os.truncate(store / "manifest.json", 50), "is not valid JSON"),
    ],
)
def test_a_newer_or_damaged_store_is_refused_untouched(hub, cli, harm, message):
    harm(STORE)
    before = snapshot(STORE)
    for command in ("summarise", "status", "score", "ingest hub"):
        result = cli(command)
        assert (result.code, message in result.err, snapshot(STORE)) == (1, True, before)


@pytest.mark.parametrize("table", ["forecasts", "observations"])
@pytest.mark.parametrize(("harm", "message"), [(flipped, "is not what was written"), (deleted, "is missing")])
def test_damaged_data_is_refused_untouched_even_where_scores_are_damaged_too(hub, cli, table, harm, message):
    harm(STORE, table)
    harm(STORE)
    before = snapshot(STORE)
    for command in ("summarise", "status", "score", "ingest hub"):
        result = cli(command)
        assert (result.code, message in result.err, snapshot(STORE)) == (1, True, before)


@pytest.mark.parametrize("harm", [flipped, deleted, lambda store: shutil.rmtree(store / "scores")])
@pytest.mark.parametrize(
    "command", ["summarise", "pairwise", "export scores", "report -o r.html", "score", "ingest hub", "remove --derived"]
)
def test_damaged_scores_are_computed_again_with_one_warning(hub, cli, command, harm):
    answer, before = cli(command).out, snapshot(STORE)
    harm(STORE)
    result = cli(command)
    assert (result.code, result.out, len(result.findings.of("scores_damaged"))) == (0, answer, 1)
    assert snapshot(STORE) | {"manifest.json": ""} == before | {"manifest.json": ""}
    assert_tidy()


@pytest.mark.parametrize("harm", [flipped, deleted])
@pytest.mark.parametrize(
    "command", ["status", "ensemble --include b-baseline", "complete-set --name all", "score --scale log"]
)
def test_damaged_scores_block_no_command_that_does_not_need_them(hub, cli, command, harm):
    answer = cli("summarise").out
    harm(STORE)
    result = cli(command)
    assert (result.code, len(result.findings.of("scores_damaged"))) == (0, 1)
    assert cli("summarise --where model=a-model,b-baseline").out == answer
    assert "scores_damaged" not in cli("status").findings


def test_status_counts_damaged_scores_as_missing(hub, cli):
    flipped(STORE)
    assert "natural: missing or stale for" in cli("status").out


def test_scores_that_are_damaged_on_two_scales_give_one_warning(hub, cli):
    hubeval.score(scale=["natural", "log"])
    shutil.rmtree(STORE / "scores")
    assert cli("summarise").findings.one("scores_damaged")["n_files"] == 2
    assert cli("summarise --scale log").table.height == 2


@pytest.mark.parametrize("harm", [flipped, deleted])
@pytest.mark.parametrize("state", ["read-only", "locked"])
def test_damaged_scores_are_computed_in_memory_where_they_cannot_be_replaced(hub, cli, request, state, harm):
    answer = cli("summarise").out
    if state == "locked":
        request.getfixturevalue("holder")
    else:
        STORE.chmod(0o555)
    harm(STORE)
    before, result = snapshot(STORE), cli("summarise")
    STORE.chmod(0o755)
    assert (result.out, "scores_could_not_be_stored" in result.findings, snapshot(STORE)) == (answer, True, before)


def test_damaged_scores_are_replaced_in_one_step_while_another_run_reads(hub, process):
    before = snapshot(STORE)
    flipped(STORE)
    (name,) = (name for name, content in snapshot(STORE).items() if content != before[name])
    with reading(None), (STORE / name).open("rb") as opened:
        assert process("score").code == 0
        assert (opened.read() != before[name], snapshot(STORE)) == (True, before)


def test_a_reader_does_not_rely_on_scores_that_another_run_has_only_staged(hub):
    deleted(STORE)
    with reading(None) as reader, writing(None) as writer:
        update_declared_scores(writer)
        assert len(due_among(reader, tasks_for(reader, reader.parts, ["natural"]))) == 1


@pytest.mark.parametrize("name", ["thesis.tex", "manifest.json", "forecasts/mine.csv"])
def test_an_ordinary_folder_is_refused_untouched(cli, name):
    write(f"docs/{name}", '{"name": "mine"}')
    result = cli("ingest --store docs", classic_hub())
    assert (result.code > 0, "hubeval store" in result.err, list(snapshot("docs"))) == (True, True, [name])


def test_a_failed_transaction_commits_nothing(hub):
    def fail():
        with writing(None) as store:
            store.manifest.sources.clear()
            raise KeyError

    before = snapshot(STORE)
    with pytest.raises(KeyError):
        fail()
    assert snapshot(STORE) == before
