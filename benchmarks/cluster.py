"""What a Dask cluster costs and can gain: ingest and score on two workers here, beside the same without them.

No number of workers shortens the work of the command itself, so its processor time bounds the gain.
"""

import shutil
import statistics
from collections.abc import Iterator
from pathlib import Path

from distributed import LocalCluster

from benchmarks.harness import Bench, Figure, Timing, check, hubeval, timed
from benchmarks.large import RUNS, more_models


def _on_cluster(bench: Bench, hub: Path, address: str) -> Timing:
    store = bench.scratch / "clustered"
    shutil.rmtree(store, ignore_errors=True)
    shared = ("--store", store, "--scheduler", address)
    return timed(hubeval("ingest", hub, *shared), hubeval("score", *shared))


def _figures(bench: Bench, hub: Path, name: str, address: str) -> Iterator[Figure]:
    pairs = [(_on_cluster(bench, hub, address), bench.cold(hub, steps=())) for _ in range(min(RUNS, bench.runs))]
    detail = f"locally {statistics.median(local.seconds for _, local in pairs):.3g} s"
    what = f"ingest + score of {name} on two Dask workers on the same cores, beside a local run"
    time_ratio = statistics.median(clustered.seconds / local.seconds for clustered, local in pairs)
    yield Figure(what, time_ratio, None, detail)
    cpu_ratio = statistics.median(clustered.cpu_seconds / local.seconds for clustered, local in pairs)
    yield Figure("of that, the command's own processor time", cpu_ratio, None, detail)
    check(bench.summary("clustered") == bench.summary("cold"), "the cluster's summary is not the local one")


def measure(bench: Bench) -> Iterator[Figure]:
    large = bench.scratch / "large"
    more_models(bench.hub(), large)
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        _on_cluster(bench, bench.hub(), cluster.scheduler_address)  # The workers import hubeval once.
        for hub, name in ((bench.hub(), "the hub"), (large, "ten times the models")):
            yield from _figures(bench, hub, name, cluster.scheduler_address)
    shutil.rmtree(large)
