"""Worker processes on this machine, which read a large hub."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

import hubeval
from hubeval.errors import DataError
from hubeval.ingestion import refresh, shards
from hubeval.parallel import processes
from hubeval.parallel.processes import Processes
from tests.builders import classic_hub, classic_rows, snapshot, submit, write


@pytest.fixture
def calls(monkeypatch):
    """Makes every hub a large one. Lists the worker of each call."""
    monkeypatch.setattr(shards, "SHARD_BYTES", 2000)
    monkeypatch.setattr(shards, "MUCH_BYTES", 0)
    monkeypatch.setattr(refresh, "at_once", lambda: 3)
    monkeypatch.setattr(processes, "cores", lambda own=processes.cores()[:1]: own * 2)  # noqa: B008
    made, call = [], processes._Worker.call
    monkeypatch.setattr(processes._Worker, "call", lambda worker, *rest: made.append(worker) or call(worker, *rest))
    return made


def test_workers_give_the_tables_and_warnings_of_threads(cli, calls, monkeypatch):
    submit(classic_hub(weeks=8), "c-crossing", classic_rows(values=(3, 2, 1)))
    write("polars.py", "raise SystemExit('a module in the current folder was imported')")
    apart = cli("ingest hub --store apart")
    assert [worker.ready for worker in set(calls)] == [True, True]
    assert all(worker.process.returncode is not None for worker in calls)
    monkeypatch.setattr(shards, "MUCH_BYTES", 10**9)
    assert cli("ingest hub --store within").err == apart.err
    assert "fall as the level rises" in apart.err
    assert hubeval.export("forecasts", store="apart").equals(hubeval.export("forecasts", store="within"))


def test_a_killed_worker_is_a_clear_failure_that_changes_nothing(cli, calls, monkeypatch):
    cli("ingest", classic_hub(weeks=2))
    before, call = snapshot("hubeval-store"), processes._Worker.call
    monkeypatch.setattr(processes._Worker, "call", lambda worker, *rest: worker.process.kill() or call(worker, *rest))
    result = cli("ingest", classic_hub(weeks=8))
    assert (result.code, "ended unexpectedly" in result.err) == (1, True)
    assert snapshot("hubeval-store") == before


@pytest.mark.parametrize("program", ["/no/such/python", "false"])
def test_where_python_cannot_start_the_command_does_the_work(calls, monkeypatch, program):
    monkeypatch.setattr(sys, "executable", program)
    hubeval.ingest(classic_hub(weeks=8))
    assert hubeval.summarise()["n"].to_list() == [32, 32]


def test_outcomes_keep_their_order_and_errors_their_kind():
    with Processes("os") as pool:
        pool.start(1)
        assert list(pool.map(int, ["3", "1", "2"])) == [3, 1, 2]
        with pytest.raises(ValueError, match="three"):
            list(pool.map(int, ["1", "three"]))
    with Processes("os") as pool, pytest.raises(DataError, match="status 7"):  # noqa: PT012
        pool.start(1)
        list(pool.map(os._exit, [7]))


def test_a_busy_worker_ends_when_its_command_is_killed():
    code = """if True:
        import sys
        from hubeval.parallel.processes import Processes
        with Processes("os") as pool:
            pool.start(1)
            list(pool.map(exec, ["import os, time; os.mkdir('busy'); time.sleep(300)"]))
    """
    with subprocess.Popen([sys.executable, "-c", code]) as command:
        while not Path("busy").exists():
            assert command.poll() is None
            time.sleep(0.02)
        (worker,) = psutil.Process(command.pid).children()
        command.send_signal(signal.SIGKILL)
    for _ in range(1500):
        try:
            if worker.status() == psutil.STATUS_ZOMBIE:
                return
        except psutil.NoSuchProcess:
            return
        time.sleep(0.02)
    worker.kill()
    pytest.fail("the worker outlived its command")
