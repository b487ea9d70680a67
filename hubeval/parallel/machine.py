"""The machine that hubeval runs on: its cores and memory, and the settings of a process."""

import atexit
import ctypes
import gc
import os
import sys
from collections.abc import Callable

from hubeval.parallel import container

# Roughly the peak memory of one worker, while it holds a shard or a part of the store.
WORKER_BYTES = 600_000_000
# The settings of polars' allocator, and three of the C library's.
JEMALLOC = "_RJEM_MALLOC_CONF"
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8


def cores() -> int:
    """How many this process may keep busy."""
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(available, container.core_limit() or available)


def most_workers() -> int:
    """As many as there are cores and memory for. The command is one of them, and needs half as much again.

    Only Linux tells what memory is free.
    """
    free = container.free_bytes()
    if free is None:
        free = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2
    return max(1, min(cores(), (free - WORKER_BYTES // 2) // WORKER_BYTES))


def prepare_process() -> None:
    """For a process that runs nothing but hubeval, before it imports polars and numpy."""
    # The matrices here are small: BLAS threads only cost start-up time, and make sums depend on the core count.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Python then exits without searching the libraries' objects for garbage. That saves 10% of a paired `summarise`.
    atexit.register(gc.freeze)
    # Imports make many objects and no garbage. Searching them less often saves 7% of a paired `summarise`.
    gc.set_threshold(50_000)
    _keep_memory()


def jemalloc_settings(threads: int) -> str:
    """Each arena keeps freed memory of its own, so there are no more than threads."""
    return f"dirty_decay_ms:5000,oversize_threshold:0,narenas:{threads}"


def _c_function(name: str) -> Callable[..., int] | None:
    """Of Linux's C library, if it has one of that name."""
    return getattr(ctypes.CDLL(None), name, None) if sys.platform == "linux" else None


def release_memory() -> None:
    """Give back what the C library has kept. One step's blocks are of little use to the next."""
    malloc_trim = _c_function("malloc_trim")
    if malloc_trim:
        malloc_trim(0)


def _keep_memory() -> None:
    """By default, polars' allocator and the C library's give each large block back to the system, and pay to get the
    next. In paired runs on all of FluSight, keeping them saves 10% of `ingest` and of `report`."""
    os.environ.setdefault(JEMALLOC, jemalloc_settings(cores()))
    mallopt = _c_function("mallopt")
    if mallopt:
        mallopt(_M_MMAP_THRESHOLD, 32 << 20)
        mallopt(_M_TRIM_THRESHOLD, 64 << 20)
        mallopt(_M_ARENA_MAX, 1)  # Or each thread keeps its own, which adds 90 MB to that `report`.
