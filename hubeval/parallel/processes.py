"""Worker processes on this machine, for work on which threads would wait for each other.

They are loky's. polars does not survive a fork, and the standard library starts a new interpreter by running the
user's script again.
"""

import math
import os
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from importlib import import_module
from typing import Any, TypeVar

from hubeval.errors import DataError
from hubeval.parallel.machine import JEMALLOC, cores, jemalloc_settings, most_workers, prepare_process

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

# Keeps the current folder, which may be a hub written by strangers, from being searched for modules.
_SAFE_PATH = "PYTHONSAFEPATH"


class Processes:
    """A pool that is empty until `start`. Its processes import `module` at once, and end when the `with` block does.

    `jobs` is how many partitions the user wants to be worked on at once, if they have said.
    """

    def __init__(self, module: str, jobs: int | None = None) -> None:
        self.module = module
        self.jobs = jobs
        self.pool: Any = None
        self.number = 0
        self._started: Any = None

    def __enter__(self) -> "Processes":
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        if self.pool:
            self.pool.shutdown(kill_workers=failure is not None)

    def start_for(self, partitions: int) -> None:
        """Start as many as can work beside this process, which takes its share."""
        if self.pool:
            return
        n_workers = min(partitions, self.jobs or most_workers())
        if n_workers > 1:
            self.start(n_workers - 1)

    def start(self, number: int) -> None:
        from loky import ProcessPoolExecutor

        self.number = number
        before = os.environ.get(_SAFE_PATH, "")
        os.environ[_SAFE_PATH] = "1"  # loky also starts helper processes, which `env` does not reach.
        threads = math.ceil(cores() / (number + 1))
        env = {
            JEMALLOC: jemalloc_settings(threads),
            "ARROW_DEFAULT_MEMORY_POOL": "system",  # Or pyarrow keeps a third heap.
            _SAFE_PATH: "1",
            "LOKY_MAX_MEMORY_LEAK_SIZE": "1e15",  # Or loky takes a large shard for a leak, and restarts the worker.
            "POLARS_MAX_THREADS": os.environ.get("POLARS_MAX_THREADS") or str(threads),
        }
        with suppress(OSError):
            self.pool = ProcessPoolExecutor(number, initializer=_begin, initargs=(os.getpid(), self.module), env=env)
            self._started = self.pool.submit(os.getpid)
        os.environ[_SAFE_PATH] = before

    def call(self, function: Callable[[Item], Outcome], item: Item) -> Outcome:
        """In a worker. If none could start, as where Python is embedded in another program, this process does it."""
        if self._started is None or self._started.exception():
            return function(item)
        try:
            return self.pool.submit(function, item).result()
        except BrokenExecutor as error:
            raise DataError(
                "a worker process ended unexpectedly, so nothing was changed. "
                "It may have run out of memory: free some, or run this again with --jobs 1."
            ) from error


def _begin(parent: int, module: str) -> None:
    def end_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os.kill(os.getpid(), signal.SIGKILL)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the command to answer.
    threading.Thread(target=end_with_parent, daemon=True).start()
    prepare_process()
    import_module(module)
