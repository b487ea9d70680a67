"""The machine that hubeval runs on: its cores and memory, and the settings of a process."""

import atexit
import gc
import os

from hubeval.parallel import container

# About the most that one worker holds, with a shard or a part of the store in its hands.
WORKER_BYTES = 600_000_000


def cores() -> int:
    """How many this process may keep busy."""
    own = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(own, container.core_limit() or own)


def most_workers() -> int:
    """As many as there are cores and memory for, beside the command itself. Only Linux tells what memory is free."""
    free = container.free_bytes()
    if free is None:
        free = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2
    return max(1, min(cores(), (free - WORKER_BYTES // 2) // WORKER_BYTES))


def prepare_process() -> None:
    """For a process that runs nothing but hubeval, before it imports polars and numpy."""
    # The matrices here are small: BLAS threads only cost start-up time, and make sums depend on the core count.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Python then exits without searching the libraries' objects for garbage. That saves 10% of a paired `summarise`.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
