"""Timing whole processes, each beside its baseline in the same run.

A benchmark is a module in this folder with a function `measure(bench)` that yields `Figure`s.
"""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

Command = Sequence[object]


@dataclass(frozen=True)
class Timing:
    seconds: float
    # Of the largest process.
    megabytes: float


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
        return self.target is None or (self.value >= self.target if self.at_least else self.value <= self.target)


def hubeval(*arguments: object) -> Command:
    return [Path(sys.executable).with_name("hubeval"), *arguments]


def python(code: str, *arguments: object) -> Command:
    return [sys.executable, "-c", code, *arguments]


def timed(*commands: Command) -> Timing:
    """Run the commands one after another. One that fails ends the benchmark."""
    seconds, peak = 0.0, 0
    for command in commands:
        with tempfile.TemporaryFile() as errors:
            start = time.perf_counter()
            process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=errors)
            _, status, usage = os.wait4(process.pid, 0)
            seconds += time.perf_counter() - start
            process.returncode = os.waitstatus_to_exitcode(status)
            if process.returncode:
                errors.seek(0)
                sys.exit(f"{command} failed:\n{errors.read().decode()}")
        peak = max(peak, usage.ru_maxrss)
    return Timing(seconds, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024))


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

    @cached_property
    def store(self) -> Path:
        """The European hub, ingested and scored. Copy it with `fresh_store` before changing it."""
        store = self.scratch / "scored"
        timed(hubeval("ingest", self.hub(), "--store", store), hubeval("score", "--store", store))
        return store

    def fresh_store(self, source: Path | None = None) -> Path:
        copy = self.scratch / "copy"
        shutil.rmtree(copy, ignore_errors=True)
        return Path(shutil.copytree(source or self.store, copy))

    def cold(self, hub: Path | None = None, steps: Sequence[str] = ("summarise", "pairwise")) -> Timing:
        """The cold pipeline: ingest and score into the new store `cold`, then these steps, each to `STEP.csv`."""
        store = self.scratch / "cold"
        shutil.rmtree(store, ignore_errors=True)
        tables = (hubeval(step, "--store", store, "-o", self.scratch / f"{step}.csv") for step in steps)
        return timed(
            hubeval("ingest", hub or self.hub(), "--store", store), hubeval("score", "--store", store), *tables
        )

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
        ours, theirs = (statistics.median(timing.seconds for timing in side) for side in zip(*pairs, strict=True))
        ratio = statistics.median(a.seconds / b.seconds for a, b in pairs)
        figures = [Figure(what, ratio, target, f"{ours:.3g} s beside {theirs:.3g} s")]
        if megabytes:
            figures.append(Figure(f"{what}: peak MB", max(a.megabytes for a, _ in pairs), megabytes))
        return figures
