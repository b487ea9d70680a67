"""Worker processes on this machine, which read a large hub."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

import hubeval
from hubeval.errors import DataError
from hubeval.ingestion import shards
from hubeval.parallel import processes
from hubeval.parallel.processes import Processes
from hubeval.parallel.workers import map_partitions
from hubeval.steps import backtest
from tests.builders import classic_hub, classic_rows, snapshot, submit, write

# A user's script, with no guard around it, in which every hub counts as a large one.
SCRIPT = """
import sys
import hubeval
from hubeval.ingestion import shards
from hubeval.parallel import processes
shards.SHARD_ROWS, shards.MANY_ROWS, processes.most_workers = 32, 0, lambda: 2
sys.executable = {python!r}
print("run")
hubeval.ingest("hub")
"""


@pytest.fixture
def workers(monkeypatch):
    """Makes every hub a large one. Lists the workers that were given work."""
    monkeypatch.setattr(shards, "SHARD_ROWS", 32)
    monkeypatch.setattr(shards, "MANY_ROWS", 0)
    monkeypatch.setattr(processes, "most_workers", lambda: 2)
    used = set()
    work = Processes.call

    def noted(*call):
        outcome = work(*call)
        used.update(workers_of())
        return outcome

    monkeypatch.setattr(Processes, "call", noted)
    return used


def workers_of(pid=None):
    workers = []
    for child in psutil.Process(pid).children():
        with suppress(psutil.NoSuchProcess):  # Once a worker is killed, the pool ends the others.
            if child.status() != psutil.STATUS_ZOMBIE and "LokyProcess" in " ".join(child.cmdline()):
                workers.append(child)
    return workers


def run_script(python=sys.executable):
    write("scripts/mine.py", SCRIPT.format(python=python))
    return subprocess.run([sys.executable, "scripts/mine.py"], capture_output=True, text=True, timeout=120)


def test_workers_give_the_tables_and_warnings_of_threads_and_then_end(cli, workers, monkeypatch):
    submit(classic_hub(weeks=8), "c-crossing", classic_rows(values=(3, 2, 1)))
    apart = cli("ingest hub --store apart")
    assert [worker.is_running() for worker in workers] == [False]
    monkeypatch.setattr(shards, "MANY_ROWS", 10**9)
    assert cli("ingest hub --store within").findings == apart.findings
    assert apart.findings.one("input_problem")["kind"] == "crossing quantiles"
    assert hubeval.export("forecasts", store="apart").equals(hubeval.export("forecasts", store="within"))


def test_workers_run_neither_the_users_script_nor_a_module_in_the_current_folder():
    classic_hub(weeks=8)
    for name in ("polars", "loky", "multiprocessing", "signal"):
        write(f"{name}.py", "open('imported', 'w')")
    done = run_script()
    assert (done.returncode, done.stdout, done.stderr, Path("imported").exists()) == (0, "run\n", "", False)


def test_a_killed_worker_is_a_clear_failure_that_changes_nothing(cli, workers, monkeypatch):
    cli("ingest", classic_hub(weeks=2))
    before, work = snapshot("hubeval-store"), Processes.call

    def killed(*call):
        work(call[0], int, "0")  # It has started.
        for worker in workers_of():
            worker.kill()
        return work(*call)

    monkeypatch.setattr(Processes, "call", killed)
    result = cli("ingest", classic_hub(weeks=8))
    assert "ended unexpectedly" in result.err
    assert result.code == 1
    assert snapshot("hubeval-store") == before


@pytest.mark.parametrize("program", ["/no/such/python", "/bin/false"])
def test_where_python_cannot_start_the_command_does_the_work(program):
    classic_hub(weeks=8)
    assert run_script(program).returncode == 0
    assert hubeval.summarise()["n"].to_list() == [32, 32]


def test_outcomes_keep_their_order_and_errors_their_kind():
    with Processes("os") as pool:
        pool.start(1)
        assert map_partitions(int, ["3", "1", "2"], "", processes=pool) == [3, 1, 2]
        for texts in (["1", "three"], ["three", "1"]):
            with pytest.raises(ValueError, match="three"):
                map_partitions(int, texts, "", processes=pool)
        with pytest.raises(DataError, match="ended unexpectedly"):
            pool.call(os._exit, 7)


def test_the_command_works_beside_its_workers():
    def meet(name):
        Path(name).touch()
        deadline = time.monotonic() + 60
        while not (Path("a").exists() and Path("b").exists()) and time.monotonic() < deadline:
            time.sleep(0.01)
        return os.getpid()

    with Processes("os", jobs=2) as pool:
        pool.start_for(5)
        met = set(map_partitions(meet, ["a", "b"], "", processes=pool))
        assert met == {os.getpid(), *(worker.pid for worker in workers_of())}
        assert len(met) == 2


def test_a_busy_worker_ends_when_its_command_is_killed():
    code = """if True:
        import sys
        from hubeval.parallel.processes import Processes
        with Processes("os") as pool:
            pool.start(1)
            pool.call(exec, "import os, time; os.mkdir('busy'); time.sleep(300)")
    """
    with subprocess.Popen([sys.executable, "-c", code]) as command:
        while not Path("busy").exists():
            assert command.poll() is None
            time.sleep(0.02)
        (worker,) = workers_of(command.pid)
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


def test_a_worker_that_holds_much_memory_is_not_restarted():
    def hold(megabytes):
        sys.held = b"x" * (megabytes << 20)
        time.sleep(1.1 if megabytes else 0)  # loky looks at a worker's memory once a second.
        return os.getpid()

    with Processes("hubeval") as pool:
        pool.start(1)
        assert len({pool.call(hold, megabytes) for megabytes in (0, 350, 0)}) == 1


@pytest.mark.parametrize(("jobs", "started"), [(1, 0), (3, 2)])
def test_jobs_says_how_many_workers_read_and_is_not_remembered(workers, jobs, started):
    hubeval.ingest(classic_hub(weeks=8), jobs=jobs)
    assert (len(workers), hubeval.summarise()["n"].to_list()) == (started, [32, 32])
    assert '"jobs"' not in Path("hubeval-store/manifest.json").read_text()


def test_evaluate_gives_its_jobs_to_each_step_and_keeps_them_in_no_file(monkeypatch):
    asked = []
    monkeypatch.setattr(Processes, "__enter__", lambda pool: asked.append(pool.jobs) or pool)
    hubeval.evaluate(str(classic_hub(weeks=2)), into="out", jobs=1)
    assert asked == [1, 1]
    assert not any("--jobs" in text or "jobs:" in text for text in map(Path.read_text, Path("out").glob("*.*ml")))


def test_workers_find_the_problems_that_one_thread_finds(workers):
    submit(classic_hub(weeks=8), "c-crossing", classic_rows(values=(3, 2, 1)))
    problems = hubeval.validate("hub")
    assert (len(workers), problems["kind"].to_list()) == (1, ["crossing quantiles"])
    assert problems.equals(hubeval.validate("hub", jobs=1))


def test_workers_backtest_as_one_thread_does(workers, monkeypatch):
    hubeval.ingest(classic_hub(weeks=8), jobs=1)
    monkeypatch.setattr(backtest, "PARTITION_FORECASTS", 1)
    monkeypatch.setattr(backtest, "MANY_FORECASTS", 0)
    forecasts = []
    for jobs in (1, 2):
        hubeval.backtest(jobs=jobs)
        forecasts.append(hubeval.export("forecasts", where="model=rw,flat"))
        hubeval.remove(derived=True)
    assert len(workers) == 1
    assert forecasts[0].height > 0
    assert forecasts[0].equals(forecasts[1])
