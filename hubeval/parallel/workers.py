"""Running one function on many partitions: in threads or processes here, or on a Dask cluster.

A partition function reads the store's files and stages new ones. It never commits, and since a staged file is named
for its content, running it twice does no harm.
"""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from copy import deepcopy
from functools import partial
from queue import SimpleQueue

from hubeval.notices import no_bar, progress, progress_bar
from hubeval.parallel.cluster import on_cluster
from hubeval.parallel.machine import most_workers
from hubeval.parallel.processes import Item, Outcome, Processes

# Each holds one partition in memory, and polars spreads each one's work over its cores in any case.
MOST_AT_ONCE = 3


def at_once(jobs: int | None = None) -> int:
    """How many partitions this machine's threads work on at a time."""
    return min(jobs or most_workers(), MOST_AT_ONCE)


def map_partitions(
    function: Callable[[Item], Outcome],
    items: Sequence[Item],
    label: str,
    scheduler: str | None = None,
    processes: Processes | None = None,
) -> list[Outcome]:
    """The outcomes, in the order of the items. Unless in threads, the function and the items must be picklable."""
    if not items:
        return []
    if scheduler:
        results = on_cluster(function, items, scheduler)
    elif processes and processes.number:
        results = _shared(function, items, processes)
    else:
        results = _in_threads(function, items, at_once(processes.jobs if processes else None))
    outcomes = []
    with progress(label, len(items)) as advance:
        for outcome in results:
            outcomes.append(outcome)
            advance(1)
    return outcomes


def _shared(function: Callable[[Item], Outcome], items: Sequence[Item], processes: Processes) -> Iterator[Outcome]:
    """Each item goes to whichever is free: a worker process, or this one."""
    free: SimpleQueue[Callable[[Item], Outcome]] = SimpleQueue()
    # This process may fill the function's caches at the very time that it is being pickled for a worker.
    remote = partial(processes.call, deepcopy(function))
    for _ in range(processes.number):
        free.put(remote)
    free.put(function)

    def work(item: Item) -> Outcome:
        worker = free.get()
        try:
            return worker(item)
        finally:
            free.put(worker)

    return _in_threads(work, items, processes.number + 1)


def _in_threads(function: Callable[[Item], Outcome], items: Sequence[Item], number: int) -> Iterator[Outcome]:
    """The threads say their findings as the caller would, and show no progress of their own."""
    context = copy_context()
    context.run(progress_bar.set, no_bar)
    pool = ThreadPoolExecutor(number)
    try:
        yield from pool.map(lambda item: context.copy().run(function, item), items)
    finally:
        pool.shutdown(cancel_futures=True)
