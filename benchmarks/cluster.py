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
    shutil.rmtree(store := bench.scratch / "clustered", ignore_errors=True)
    shared = ("--store", store, "--scheduler", address)
    return timed(hubeval("ingest", hub, *shared), hubeval("score", *shared))


def _figures(bench: Bench, hub: Path, name: str, address: str) -> Iterator[Figure]:
    pairs = [(_on_cluster(bench, hub, address), bench.cold(hub, steps=())) for _ in range(min(RUNS, bench.runs))]
    local = f"locally {statistics.median(b.seconds for _, b in pairs):.3g} s"
    what = f"ingest + score of {name} on two Dask workers on the same cores, beside a local run"
    yield Figure(what, statistics.median(a.seconds / b.seconds for a, b in pairs), None, local)
    own = statistics.median(a.cpu_seconds / b.seconds for a, b in pairs)
    yield Figure("of that, the command's own processor time", own, None, local)
    tables = [bench.scratch / name for name in ("clustered.csv", "local.csv")]
    for store, table in zip(("clustered", "cold"), tables, strict=True):
        timed(hubeval("summarise", "--store", bench.scratch / store, "-o", table))
    check(tables[0].read_bytes() == tables[1].read_bytes(), "the cluster's summary is not the local one")


def measure(bench: Bench):
    more_models(bench.hub(), large := bench.scratch / "large")
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        _on_cluster(bench, bench.hub(), cluster.scheduler_address)  # The workers import hubeval once.
        for hub, name in ((bench.hub(), "the hub"), (large, "ten times the models")):
            yield from _figures(bench, hub, name, cluster.scheduler_address)
    shutil.rmtree(large)
