"""Running one function on many partitions: in threads or processes here, or on a Dask cluster.

A partition function reads the store's files and stages new ones. It never commits, and since a staged file is named
for its content, running it twice does no harm.
"""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor

from hubeval.notices import progress
from hubeval.parallel.cluster import on_cluster
from hubeval.parallel.machine import cores
from hubeval.parallel.processes import Item, Outcome, Processes

# Each holds one partition in memory, and polars spreads each one's work over its cores in any case.
MOST_AT_ONCE = 3


def at_once() -> int:
    """How many partitions this machine works on at a time."""
    return min(len(cores()), MOST_AT_ONCE)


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
    here = processes.map if processes and processes.are_running() else _in_threads
    outcomes = []
    with progress(label, len(items)) as advance:
        for outcome in on_cluster(function, items, scheduler) if scheduler else here(function, items):
            outcomes.append(outcome)
            advance(1)
    return outcomes


def _in_threads(function: Callable[[Item], Outcome], items: Sequence[Item]) -> Iterator[Outcome]:
    pool = ThreadPoolExecutor(at_once())
    try:
        yield from pool.map(function, items)
    finally:
        pool.shutdown(cancel_futures=True)
