"""Running a partition function on a Dask cluster."""

import pickle
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from hubeval.errors import DataError, UsageError
from hubeval.parallel.processes import Item, Outcome
from hubeval.version import __version__

CONNECT_SECONDS = 15


def on_cluster(function: Callable[[Item], Outcome], items: Sequence[Item], scheduler: str) -> Iterator[Outcome]:
    try:
        from distributed import Client, KilledWorker
        from distributed.client import FutureCancelledError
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

    # The task is a local function and bytes, which any Dask process can unpack, with hubeval or without it.
    # It returns what the worker has in place of this version of hubeval, if anything, and the pickled outcome.
    def partition(call: bytes, version: str) -> tuple[str, bytes]:
        try:
            import hubeval
        except ImportError:
            return "no hubeval", b""
        if hubeval.__version__ != version:
            return f"hubeval {hubeval.__version__}", b""
        work, item = pickle.loads(call)
        return "", pickle.dumps(work(item))

    with client:
        try:
            futures = [
                client.submit(partition, pickle.dumps((function, item)), __version__, pure=False) for item in items
            ]
            for future in futures:
                mismatch, outcome = _awaited(client, future, scheduler)
                if mismatch:
                    raise DataError(
                        f"a worker has {mismatch}, and this is {__version__}. Install the same on every worker."
                    )
                yield pickle.loads(outcome)
        except KilledWorker as error:
            raise DataError(f"workers kept dying on one partition ({error}). Give them more memory.") from None
        except Exception as error:
            if client.status == "running" and not isinstance(error, FutureCancelledError):
                raise
            raise DataError(
                f"the Dask scheduler at {scheduler} was lost, so nothing was changed. Start it, and run this again."
            ) from None


def _awaited(client: Any, future: Any, scheduler: str) -> tuple[str, bytes]:
    while not future.done():
        try:
            client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except TimeoutError:
            raise DataError(f"the Dask cluster at {scheduler} has no workers. Start some.") from None
        try:
            future.exception(timeout=1)
        except TimeoutError:
            continue
    return future.result()
