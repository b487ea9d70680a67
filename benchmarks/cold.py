"""From the European hub's files to its ranking, beside reading those files with polars."""

import polars as pl

from benchmarks.harness import Bench, check, python, timed

READ_EVERY_FILE = """
import glob, sys
from concurrent.futures import ThreadPoolExecutor
import polars as pl
files = glob.glob(glob.escape(sys.argv[1]) + "/data-processed/*/*.csv")
with ThreadPoolExecutor(2) as pool:
    print(sum(pool.map(lambda f: pl.read_csv(f, infer_schema=False).height, files)))
"""


def measure(bench: Bench):
    reading = python(READ_EVERY_FILE, bench.hub())
    timed(reading)  # Both sides read from the page cache.
    what = "cold ingest + score + summarise + pairwise, beside `read_csv` of each file"
    yield from bench.ratio(what, bench.cold, lambda: timed(reading), 1.5, megabytes=1000)
    if bench.given_hub is None:
        # The reference leaves out forecasts with unpaired levels, so only models without any can be compared.
        theirs = pl.read_csv(bench.shared / "reference/europe/summary.csv")
        both = pl.read_csv(bench.scratch / "summarise.csv").join(theirs, on=["model", "target_type", "n"])
        check(both.height > 0.9 * theirs.height, "the counts of forecasts differ from the reference")
        check(((both["wis"] / both["wis_right"] - 1).abs() < 1e-9).all(), "the mean WIS differs from the reference")
    pairs = pl.read_csv(bench.scratch / "pairwise.csv")
    check(pairs.filter(pl.col("n_overlap") > 100)["pval"].null_count() == 0 < pairs.height, "p-values are missing")
