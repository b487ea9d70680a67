"""From the European hub's files to its ranking, beside reading those files with polars."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import polars as pl

from benchmarks.harness import Bench, Figure, Timing, check, python, timed

READ_EVERY_FILE = """
import glob, sys
from concurrent.futures import ThreadPoolExecutor
import polars as pl
def read(file):
    return (pl.read_parquet(file) if file.endswith(".parquet") else pl.read_csv(file, infer_schema=False)).height
files = [file for ending in ("csv", "parquet") for file in glob.glob(f"{glob.escape(sys.argv[1])}/*/*.{ending}")]
with ThreadPoolExecutor(2) as pool:
    print(sum(pool.map(read, files)))
"""


def reading_of(submissions: Path) -> Callable[[], Timing]:
    """The baseline. It is run once now, so that both sides read from the page cache."""
    reading = partial(timed, python(READ_EVERY_FILE, submissions))
    reading()
    return reading


def measure(bench: Bench) -> Iterator[Figure]:
    what = "cold ingest + score + summarise + pairwise, beside `read_csv` of each file"
    yield from bench.ratio(what, bench.cold, reading_of(bench.hub() / "data-processed"), 1.5, megabytes=1000)
    if bench.given_hub is None:
        # The reference leaves out forecasts with unpaired levels, so only models without any can be compared.
        reference = pl.read_csv(bench.shared / "reference/europe/summary.csv")
        both = pl.read_csv(bench.scratch / "summarise.csv").join(reference, on=["model", "target_type", "n"])
        check(both.height > 0.9 * reference.height, "the counts of forecasts differ from the reference")
        check(((both["wis"] / both["wis_right"] - 1).abs() < 1e-9).all(), "the mean WIS differs from the reference")
    pairs = pl.read_csv(bench.scratch / "pairwise.csv")
    n_untested = pairs.filter(pl.col("n_overlap") > 100)["pval"].null_count()
    check(pairs.height > 0 and n_untested == 0, "p-values are missing")
