"""The machine that hubeval runs on: its cores, and the settings of a process."""

import atexit
import gc
import os


def cores() -> list[int]:
    """Those that this process may use."""
    return sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else list(range(os.cpu_count() or 1))


def prepare_process() -> None:
    """For a process that runs nothing but hubeval, before it imports polars and numpy.

    The allocators keep their defaults. Tuning polars' and the C library's saves only 2% of a paired `ingest`.
    """
    # The matrices here are small: BLAS threads only cost start-up time, and make sums depend on the core count.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Python then exits without searching the libraries' objects for garbage. That saves 10% of a paired `summarise`.
    atexit.register(gc.freeze)
