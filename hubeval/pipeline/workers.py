"""Running one function on many partitions: in threads or processes here, or on a Dask cluster.

A partition function reads the store's files and stages new ones. It never commits, and since a staged file is named
for its content, running it twice does no harm.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, TypeVar

from hubeval import __version__
from hubeval.errors import DataError, UsageError
from hubeval.machine import cores
from hubeval.notices import progress

if TYPE_CHECKING:
    from hubeval.pipeline.processes import Processes

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

# Each holds one partition in memory, and polars spreads each one's work over its cores in any case.
MOST_AT_ONCE = 3
CONNECT_SECONDS = 15


def at_once() -> int:
    """How many partitions this machine works on at a time."""
    return min(len(cores()), MOST_AT_ONCE)


def map_partitions(
    function: Callable[[Item], Outcome],
    items: Sequence[Item],
    label: str,
    scheduler: str | None = None,
    processes: "Processes | None" = None,
) -> list[Outcome]:
    """The outcomes, in the order of the items. Unless in threads, the function and the items must be picklable."""
    if not items:
        return []
    here = processes.map if processes and processes.workers else _in_threads
    outcomes = []
    with progress(label, len(items)) as advance:
        for outcome in _on_cluster(function, items, scheduler) if scheduler else here(function, items):
            outcomes.append(outcome)
            advance(1)
    return outcomes


def _in_threads(function: Callable[[Item], Outcome], items: Sequence[Item]) -> Iterator[Outcome]:
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(at_once())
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
