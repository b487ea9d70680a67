"""Worker processes on this machine, for work on which threads would wait for each other.

They are new interpreters, for polars does not survive a fork. `multiprocessing` would start them by running the
user's script again, and would leave them behind when this process is killed.
"""

import os
import pickle
import subprocess
import sys
import traceback
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, Any, Self, TypeVar

from hubeval.errors import DataError
from hubeval.parallel.machine import cores, tune

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_START = "import sys; sys.path[:] = sys.argv[3:]; from hubeval.parallel.processes import serve; serve(*sys.argv[1:3])"
_READY = b"hubeval\n"


class Processes:
    """Workers that import `module` as soon as they start, and end when the `with` block does."""

    def __init__(self, module: str) -> None:
        self.module = module
        self.workers: list[_Worker] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._kill()
        while self.workers:
            self.workers.pop().close()

    def start(self, number: int) -> None:
        """Each gets its own share of the cores. Where none can be started, there are no workers."""
        with suppress(OSError):
            for share in range(len(self.workers), number):
                self.workers.append(_Worker(self.module, cores()[share::number]))

    def map(self, function: Callable[[Item], Outcome], items: Sequence[Item]) -> Iterator[Outcome]:
        idle: SimpleQueue[_Worker] = SimpleQueue()
        for worker in self.workers:
            idle.put(worker)

        def call(item: Item) -> Outcome:
            worker = idle.get()
            try:
                return worker.call(function, item)
            finally:
                idle.put(worker)

        with ThreadPoolExecutor(len(self.workers)) as pool:
            try:
                yield from pool.map(call, items)
            except BaseException:
                self._kill()
                raise

    def _kill(self) -> None:
        for worker in self.workers:
            worker.process.kill()


class _Worker:
    def __init__(self, module: str, share: list[int]) -> None:
        # -P keeps the current folder, which may be a hub written by strangers, from being searched for modules.
        command = [sys.executable or "", "-P", "-c", _START, module, ",".join(map(str, share)), *map(str, sys.path)]
        # In a session of its own, it leaves Ctrl-C to this process.
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True)
        assert self.process.stdin
        assert self.process.stdout
        self.calls, self.answers = self.process.stdin, self.process.stdout
        self.ready: bool | None = None

    def call(self, function: Callable[[Item], Outcome], item: Item) -> Outcome:
        if self.ready is None:
            self.ready = _READY in (line[-len(_READY) :] for line in self.answers)
        if not self.ready and self.process.wait() >= 0:  # Embedded in another program, Python may be unable to start.
            return function(item)
        try:
            _send(self.calls, (function, item))
            failed, outcome = pickle.load(self.answers)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise DataError(
                f"a worker process ended unexpectedly (status {self.process.wait()}), so nothing was changed. "
                "It may have run out of memory: free some, and run this again."
            ) from None
        if failed:
            raise outcome
        return outcome

    def close(self) -> None:
        with suppress(OSError):
            self.calls.close()
        self.answers.close()
        self.process.wait()


def _send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def serve(module: str, share: str) -> None:
    """A worker's life: answer calls until the pipe closes, as it does when the parent ends in any way."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    own = list(map(int, share.split(",")))
    with suppress(AttributeError, OSError):
        os.sched_setaffinity(0, own)
    os.environ.setdefault("POLARS_MAX_THREADS", str(len(own)))
    tune()
    os.environ["_RJEM_MALLOC_CONF"] += ",narenas:1"  # With few threads, one heap is as quick as two, and smaller.
    __import__(module)
    answers.write(_READY)
    answers.flush()
    work = ThreadPoolExecutor(1)
    try:
        with suppress(EOFError):
            while True:
                work.submit(_answer, answers, *pickle.load(sys.stdin.buffer))
    except BaseException:
        traceback.print_exc()
    os._exit(0)


def _answer(answers: IO[bytes], function: Callable[[Any], object], item: object) -> None:
    try:
        _send(answers, (False, function(item)))
    except BaseException as error:  # A panic in polars is no Exception.
        try:
            sent = pickle.loads(pickle.dumps(error))
        except Exception:
            sent = RuntimeError(f"{type(error).__name__}: {error}")
        sent.add_note(f"In a worker process:\n{traceback.format_exc()}")
        _send(answers, (True, sent))
