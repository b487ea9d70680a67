"""Running one function on many partitions: in threads here, or on a Dask cluster that shares the file system.

A partition function reads the store's files and stages new ones. It never commits, and since a staged file is named
for its content, running it twice does no harm.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from hubeval import __version__
from hubeval.errors import DataError, UsageError
from hubeval.notices import progress

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

# Each thread holds one partition in memory, and polars spreads each one's work over the cores in any case.
MOST_THREADS = 3
CONNECT_SECONDS = 15


def map_partitions(
    function: Callable[[Item], Outcome], items: Sequence[Item], label: str, scheduler: str | None = None
) -> list[Outcome]:
    """The outcomes, in the order of the items. For a cluster, the function and the items must be picklable."""
    if not items:
        return []
    outcomes = []
    with progress(label, len(items)) as advance:
        for outcome in _on_cluster(function, items, scheduler) if scheduler else _in_threads(function, items):
            outcomes.append(outcome)
            advance(1)
    return outcomes


def _in_threads(function: Callable[[Item], Outcome], items: Sequence[Item]) -> Iterator[Outcome]:
    from concurrent.futures import ThreadPoolExecutor

    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    pool = ThreadPoolExecutor(min(cores, MOST_THREADS))
    try:
        yield from pool.map(function, items)
    finally:
        pool.shutdown(cancel_futures=True)


def _on_cluster(function: Callable[[Item], Outcome], items: Sequence[Item], scheduler: str) -> Iterator[Outcome]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise UsageError(
            "--scheduler needs Dask. Install hubeval with its dask extra: pip install '.[dask]'."
        ) from None
    try:
        client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise DataError(
            f"no Dask scheduler answers at {scheduler} ({error}). Start one, or check the address."
        ) from None
    with client:
        futures = [client.submit(_checked, __version__, function, [item], pure=False) for item in items]
        for future in futures:
            while not future.done():
                try:
                    client.wait_for_workers(1, timeout=CONNECT_SECONDS)
                except TimeoutError:
                    raise DataError(f"the Dask cluster at {scheduler} has no workers. Start some.") from None
                try:
                    future.exception(timeout=1)
                except TimeoutError:
                    continue
            try:
                yield future.result()
            except KilledWorker as error:
                raise DataError(f"workers kept dying on one partition ({error}). Give them more memory.") from None


def _checked(version: str, function: Callable[[Item], Outcome], item: list[Item]) -> Outcome:
    if version != __version__:
        raise DataError(f"a worker has hubeval {__version__}, and this is {version}. Install the same everywhere.")
    return function(item[0])
