"""Real processes, whose output nobody reads."""

import os
import subprocess
import sys

import pytest

import hubeval
from tests.builders import classic_hub, classic_rows, submit, write


def unread(words, *closed, unbuffered=""):
    reader, writer = os.pipe()
    os.close(reader)
    streams = {name: writer if name in closed else subprocess.PIPE for name in ("stdout", "stderr")}
    command = [sys.executable, "-m", "hubeval", *words.split()]
    try:
        return subprocess.run(command, env=os.environ | {"PYTHONUNBUFFERED": unbuffered}, check=False, **streams)
    finally:
        os.close(writer)


@pytest.fixture
def bad_hub():
    submit(classic_hub("bad"), "a-model", classic_rows(values=(1, "n.a.", 3)))
    write("bad.yaml", "steps:\n- validate: {paths: bad}")


@pytest.mark.parametrize("closed", [["stdout"], ["stderr"], ["stdout", "stderr"]], ids="+".join)
@pytest.mark.parametrize(
    ("words", "code"),
    [("validate bad", 1), ("run --quiet bad.yaml", 1), ("status --debug", 1), ("status --byy x", 2), ("export x", 2)],
)
def test_a_failure_keeps_its_exit_code(bad_hub, words, code, closed):
    assert unread(words, *closed).returncode == code


@pytest.mark.parametrize("unbuffered", ["", "1"])
@pytest.mark.parametrize("words", ["--version", "--help", "status", "export forecasts"])
def test_a_success_exits_with_0_and_says_nothing(words, unbuffered):
    hubeval.ingest(classic_hub())
    done = unread(words, "stdout", unbuffered=unbuffered)
    assert (done.returncode, done.stderr) == (0, b"")


def test_the_work_is_finished_when_nobody_reads_the_notes():
    write("c.yaml", f"steps:\n- ingest: {{paths: {classic_hub()}}}\n- summarise: {{output: means.csv}}")
    assert (unread("run c.yaml", "stdout", "stderr").returncode, os.path.exists("means.csv")) == (0, True)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize("words", ["status", "export forecasts"])
def test_output_that_is_lost_to_a_full_disk_is_a_failure(words):
    hubeval.ingest(classic_hub())
    done = subprocess.run(f"{sys.executable} -m hubeval {words} > /dev/full", shell=True, capture_output=True)
    assert (done.returncode, done.stderr.count(b"No space left")) == (1, 1)
