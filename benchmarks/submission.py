"""Checking one submission to FluSight, with the hub's optional checks and screening, as a team would."""

import shutil
import statistics
import subprocess
from collections.abc import Iterator
from io import BytesIO

import polars as pl

from benchmarks.harness import Bench, Figure, check, hubeval, timed

SUBMISSION = "model-output/FluSight-ensemble/2025-03-01-FluSight-ensemble.csv"
TARGET_SECONDS = 2
WEEKLY = pl.col("target") == "wk inc flu hosp"


def measure(bench: Bench) -> Iterator[Figure]:
    hub = bench.scratch / "flusight-gate"
    shutil.copytree(bench.hub("flusight"), hub)
    shutil.copy(bench.shared / "reference/flusight/validations.yml", hub / "hub-config")
    for command in (["init"], ["add", "--all", "--", ".", f":!{SUBMISSION}"], ["commit", "--message", "The hub"]):
        identity = ["-c", "user.name=benchmark", "-c", "user.email=benchmark@example.invalid"]
        subprocess.run(["git", "-C", hub, *identity, *command], check=True, capture_output=True)
    file = hub / SUBMISSION
    # The config is of a later season, and refuses this one's peak weeks.
    rows = pl.read_csv(file, infer_schema=False).filter(pl.col("target") != "peak week inc flu hosp")
    rows.write_csv(file)
    named = hubeval("validate", file, "--submitted", "2025-02-26")
    pull_request = hubeval("validate", hub, "--base", "HEAD", "--submitted", "2025-02-26")
    for what, command in (("of one FluSight submission", named), ("--base, of the same", pull_request)):
        timings = [timed(command) for _ in range(bench.runs)]
        seconds = statistics.median(timing.seconds for timing in timings)
        cpu_seconds = statistics.median(timing.cpu_seconds for timing in timings)
        detail = f"{rows.height:,} rows; {cpu_seconds:.2f} s of processor time"
        yield Figure(f"validate {what}: seconds", seconds, TARGET_SECONDS, detail)

    value = pl.col("value").cast(pl.Float64)
    rows.with_columns(value=pl.when(WEEKLY).then(value * 10_000).otherwise(value)).write_csv(file)
    output = subprocess.run(list(map(str, named)), capture_output=True, check=False).stdout
    found = pl.read_csv(BytesIO(output))
    check("warning" in found["severity"], "screening missed a file that is 10,000 times too high")
    check(found["problem"].str.contains("population").any(), "counts above the population passed")
