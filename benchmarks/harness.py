"""Timing whole processes, each beside its baseline in the same run.

A benchmark is a module in this folder with a function `measure(bench)` that yields `Figure`s.
"""

import os
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Collection, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import psutil

from benchmarks.full_hubs import RECIPES, generate

Command = Sequence[object]
# The unit of `ru_maxrss`.
_MAXRSS_BYTES = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Timing:
    seconds: float
    # At the peak, of a command and its worker processes together.
    megabytes: float
    cpu_seconds: float = 0


@dataclass(frozen=True)
class Figure:
    what: str
    value: float
    # The value must be at most this, or with `at_least` at least this. None for a figure that is only reported.
    target: float | None
    detail: str = ""
    at_least: bool = False

    @property
    def met(self) -> bool:
        if self.target is None:
            return True
        return self.value >= self.target if self.at_least else self.value <= self.target


def hubeval(*arguments: object) -> Command:
    return [Path(sys.executable).with_name("hubeval"), *arguments]


def python(code: str, *arguments: object) -> Command:
    return [sys.executable, "-c", code, *arguments]


def _most_bytes(pid: int, ended: threading.Event) -> int:
    """The most memory that a process and its children are seen to hold together."""
    most = 0
    while not ended.wait(0.1):
        with suppress(psutil.Error):
            parent = psutil.Process(pid)
            processes = [parent, *parent.children(recursive=True)]
            most = max(most, sum(process.memory_info().rss for process in processes))
    return most


def timed(*commands: Command, codes: Collection[int] = (0,)) -> Timing:
    """Run the commands one after another. One that exits with none of the `codes` ends the benchmark."""
    seconds = 0.0
    cpu_seconds = 0.0
    peak_bytes = 0
    for command in commands:
        with tempfile.TemporaryFile() as errors, ThreadPoolExecutor(1) as watcher:
            ended = threading.Event()
            start = time.perf_counter()
            process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=errors)
            sampled_peak = watcher.submit(_most_bytes, process.pid, ended)
            try:
                _, status, usage = os.wait4(process.pid, 0)
            finally:
                ended.set()
            seconds += time.perf_counter() - start
            process.returncode = os.waitstatus_to_exitcode(status)
            if process.returncode not in codes:
                errors.seek(0)
                sys.exit(f"{command} failed:\n{errors.read().decode()}")
        cpu_seconds += usage.ru_utime + usage.ru_stime
        peak_bytes = max(peak_bytes, sampled_peak.result())
        # The system misses no brief peak, but its figure for a child starts at this process's own.
        if usage.ru_maxrss > resource.getrusage(resource.RUSAGE_SELF).ru_maxrss:
            peak_bytes = max(peak_bytes, usage.ru_maxrss * _MAXRSS_BYTES)
    return Timing(seconds, peak_bytes / 1e6, cpu_seconds)


def bare_imports() -> Timing:
    """Importing the libraries that hubeval is built on, which no command can avoid."""
    return timed(python("import polars, typer, rich"))


def check(condition: bool, what: str) -> None:
    """A fast wrong answer is no result."""
    if not condition:
        sys.exit(f"wrong result: {what}")


@dataclass
class Bench:
    # An empty folder for this run, removed afterwards.
    scratch: Path
    runs: int
    # Holds hubs/ and reference/.
    shared: Path
    given_hub: Path | None = None

    def hub(self, name: str = "europe") -> Path:
        if name == "europe" and self.given_hub:
            return self.given_hub
        archive = self.shared / "hubs" / f"{name}.tar.xz"
        if not archive.exists():
            sys.exit(f"this benchmark needs the hub {name}. For the European hub, fetch it and pass --hub DIR.")
        if not (self.scratch / name).exists():
            subprocess.run(["tar", "-xJf", archive, "-C", self.scratch], check=True)
        return self.scratch / name

    def full_hub(self, name: str) -> Path:
        """One of those that `full_hubs` makes."""
        if not (self.scratch / name).exists():
            generate(RECIPES[name], self.hub(RECIPES[name].source), self.scratch / name)
        return self.scratch / name

    @cached_property
    def store(self) -> Path:
        """The European hub, ingested and scored. Copy it with `fresh_store` before changing it."""
        store = self.scratch / "scored"
        timed(hubeval("ingest", self.hub(), "--store", store), hubeval("score", "--store", store))
        return store

    def fresh_store(self, source: Path | None = None) -> Path:
        copy = self.scratch / "copy"
        shutil.rmtree(copy, ignore_errors=True)
        shutil.copytree(source or self.store, copy)
        os.sync()  # Or the next command's fsync would wait for the copy to be written.
        return copy

    def cold(self, hub: Path | None = None, steps: Sequence[str] = ("summarise", "pairwise")) -> Timing:
        """The cold pipeline: ingest and score into the new store `cold`, then these steps, each to `STEP.csv`."""
        store = self.scratch / "cold"
        shutil.rmtree(store, ignore_errors=True)
        tables = (hubeval(step, "--store", store, "-o", self.scratch / f"{step}.csv") for step in steps)
        return timed(
            hubeval("ingest", hub or self.hub(), "--store", store), hubeval("score", "--store", store), *tables
        )

    def summary(self, store: str) -> bytes:
        """What `summarise` writes for the store of this name in the scratch folder."""
        table = self.scratch / "summary.csv"
        timed(hubeval("summarise", "--store", self.scratch / store, "-o", table))
        return table.read_bytes()

    def ratio(
        self,
        what: str,
        work: Callable[[], Timing],
        baseline: Callable[[], Timing],
        target: float | None,
        megabytes: float | None = None,
        runs: int | None = None,
    ) -> list[Figure]:
        """The median ratio of the two's times, run in turn; and the work's peak memory, if it has a limit."""
        pairs = [(work(), baseline()) for _ in range(runs or self.runs)]
        works, baselines = zip(*pairs, strict=True)
        return ratio_figures(what, works, baselines, target, megabytes)


def ratio_figures(
    what: str,
    works: Sequence[Timing],
    baselines: Sequence[Timing],
    target: float | None,
    megabytes: float | None = None,
) -> list[Figure]:
    """As `Bench.ratio`, of pairs that have been timed."""
    work_seconds = statistics.median(timing.seconds for timing in works)
    baseline_seconds = statistics.median(timing.seconds for timing in baselines)
    ratio = statistics.median(work.seconds / baseline.seconds for work, baseline in zip(works, baselines, strict=True))
    figures = [Figure(what, ratio, target, f"{work_seconds:.3g} s beside {baseline_seconds:.3g} s")]
    if megabytes:
        figures.append(Figure(f"{what}: peak MB", max(timing.megabytes for timing in works), megabytes))
    return figures
