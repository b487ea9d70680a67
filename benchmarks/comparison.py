"""`postprocess --compare` on FluSight's season, with every method, scale and window."""

from collections.abc import Iterator

import polars as pl
from polars.testing import assert_frame_equal

from benchmarks.harness import Bench, Figure, check, hubeval, timed

MOST_SECONDS = 60
MOST_MEGABYTES = 2000


def measure(bench: Bench) -> Iterator[Figure]:
    store = bench.scratch / "store-compared"
    timed(hubeval("ingest", bench.hub("flusight"), "--store", store))
    together = bench.scratch / "every-method.parquet"
    timing = timed(hubeval("postprocess", "--compare", "--store", store, "-o", together))

    # By itself, a recipe shares no fit with another, and needs no worker process.
    alone = bench.scratch / "one-method.parquet"
    recipe = ["--method", "spread", "--scale", "log", "--window", "26"]
    timed(hubeval("postprocess", "--compare", *recipe, "--store", store, "-o", alone))
    rows = [pl.read_parquet(table).filter(method="spread", scale="log", window="26") for table in (together, alone)]
    check(rows[0].height == 1, "`postprocess --compare` has no row for spread")
    assert_frame_equal(*rows, rel_tol=1e-9)

    what = "`postprocess --compare` of FluSight's season"
    yield Figure(f"{what}: seconds", timing.seconds, MOST_SECONDS, f"CPU {timing.cpu_seconds:.3g} s")
    yield Figure(f"{what}: peak MB", timing.megabytes, MOST_MEGABYTES)
