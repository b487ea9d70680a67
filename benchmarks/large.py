"""Ten times the European hub, made both ways, and the hub as one merged table. Needs about 7 GB of disk."""

import shutil
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import polars as pl

from benchmarks.harness import Bench, Figure, Timing, check, hubeval, python, timed

TIMES = 10
RUNS = 3
MERGED = ["location_name", "target_end_date", "target_type", "true_value", "population", "forecast_date", "quantile"]
MERGED += ["prediction", "model", "target", "horizon", "expert"]


def more_models(hub: Path, large: Path) -> None:
    shutil.copytree(hub, large, ignore=shutil.ignore_patterns(".git", "data-processed"))
    for path in hub.glob("data-processed/*/*.csv"):
        for copy in range(TIMES):
            model = f"{path.parent.name}{copy or ''}"
            (large / "data-processed" / model).mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, large / "data-processed" / model / f"{path.name[:10]}-{model}.csv")


def more_locations(hub: Path, large: Path) -> None:
    shutil.copytree(hub, large, ignore=shutil.ignore_patterns(".git"))
    for pattern in ("data-processed/*/*.csv", "data-truth/*/truth_*.csv", "data-locations/*.csv"):
        for path in large.glob(pattern):
            rows = pl.read_csv(path, infer_schema=False)
            pl.concat(rows.with_columns(pl.col("location") + str(copy or "")) for copy in range(TIMES)).write_csv(path)


def merged_table(bench: Bench, path: Path) -> None:
    long = bench.scratch / "long.parquet"
    timed(hubeval("export", "forecasts", "--store", bench.store, "-o", long))
    outcome = pl.col("target_type").replace({"Cases": "case", "Deaths": "death", "Hospitalizations": "hosp"})
    pl.scan_parquet(long).with_columns(
        true_value="observed",
        quantile="output_type_id",
        prediction="predicted",
        target=pl.format("{} wk ahead inc {}", "horizon", outcome),
        expert=pl.col("model").str.contains("Expert"),
    ).select(MERGED).sink_csv(path, null_value="NA")


def _agrees(bench: Bench, times: int) -> bool:
    """Whether the last cold summary is the hub's own, that many times over."""
    large = pl.read_csv(bench.scratch / "summarise.csv")
    timed(hubeval("summarise", "--store", bench.store, "-o", bench.scratch / "original.csv"))
    original = pl.read_csv(bench.scratch / "original.csv")
    both = original.join(large, on=["model", "target_type"])
    same_means = both.height == original.height and ((both["wis"] / both["wis_right"] - 1).abs() < 1e-9).all()
    return same_means and large["n"].sum() == times * original["n"].sum()


def measure(bench: Bench) -> Iterator[Figure]:
    runs = min(RUNS, bench.runs)
    large = bench.scratch / "large"

    def cold_of_large() -> Timing:
        timing = bench.cold(large, steps=["summarise"])
        check(_agrees(bench, TIMES), "ten times the hub does not give ten times its scores")
        return timing

    cold_of_hub = partial(bench.cold, bench.hub(), steps=["summarise"])
    for multiply, multiplied in ((more_models, "models"), (more_locations, "locations")):
        multiply(bench.hub(), large)
        what = f"ingest + score + summarise of ten times the {multiplied}, beside the hub"
        yield from bench.ratio(what, cold_of_large, cold_of_hub, 11, megabytes=2000, runs=runs)
        shutil.rmtree(large)
    table = bench.scratch / "merged.csv"
    merged_table(bench, table)
    store = bench.scratch / "cold"

    def ingest() -> Timing:
        shutil.rmtree(store, ignore_errors=True)
        return timed(hubeval("ingest", table, "--store", store))

    reading = partial(timed, python("import sys, polars; polars.read_csv(sys.argv[1], infer_schema=False)", table))
    what = "ingest of one merged CSV of 9 M rows, beside `read_csv`"
    yield from bench.ratio(what, ingest, reading, 3, megabytes=2000, runs=runs)
    timed(hubeval("summarise", "--store", store, "-o", bench.scratch / "summarise.csv"))
    check(_agrees(bench, 1), "the merged table does not give the hub's scores")
    table.unlink()
