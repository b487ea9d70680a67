"""What a Dask cluster costs: ingest and score on two workers on this machine, beside the same without them."""

import shutil

from distributed import LocalCluster

from benchmarks.harness import Bench, check, hubeval, timed


def measure(bench: Bench):
    store = bench.scratch / "clustered"
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        shared = ("--store", store, "--scheduler", cluster.scheduler_address)

        def work():
            shutil.rmtree(store, ignore_errors=True)
            return timed(hubeval("ingest", bench.hub(), *shared), hubeval("score", *shared))

        work()  # The workers import hubeval once.
        what = "cold ingest + score on two Dask workers on the same cores, beside a local run"
        yield from bench.ratio(what, work, lambda: bench.cold(steps=()), None)
    tables = [bench.scratch / name for name in ("clustered.csv", "local.csv")]
    for source, table in zip((store, bench.scratch / "cold"), tables, strict=True):
        timed(hubeval("summarise", "--store", source, "-o", table))
    check(tables[0].read_bytes() == tables[1].read_bytes(), "the cluster's summary is not the local one")
