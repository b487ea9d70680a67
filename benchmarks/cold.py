"""From the European hub's files to its ranking, beside reading those files with polars."""

import filecmp
import json
import shutil
from functools import partial

import polars as pl

from benchmarks.harness import Bench, Timing, check, hubeval, python, timed

READ_EVERY_FILE = """
import glob, sys
from concurrent.futures import ThreadPoolExecutor
import polars as pl
files = glob.glob(glob.escape(sys.argv[1]) + "/data-processed/*/*.csv")
with ThreadPoolExecutor(2) as pool:
    print(sum(pool.map(lambda f: pl.read_csv(f, infer_schema=False).height, files)))
"""


def _in_one_process(bench: Bench) -> Timing:
    folder = bench.scratch / "one"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    tables = [{step: {"output": f"{step}.csv"}} for step in ("summarise", "pairwise")]
    config = {"store": "store", "steps": [{"ingest": {"paths": [str(bench.hub().absolute())]}}, "score", *tables]}
    (folder / "cold.yaml").write_text(json.dumps(config))
    return timed(hubeval("run", folder / "cold.yaml"))


def measure(bench: Bench):
    reading = python(READ_EVERY_FILE, bench.hub())
    timed(reading)  # Both sides read from the page cache.
    what = "cold ingest + score + summarise + pairwise, beside `read_csv` of each file"
    yield from bench.ratio(what, bench.cold, lambda: timed(reading), 1.5, megabytes=1000)
    yield from bench.ratio(
        "the same as one `hubeval run`", partial(_in_one_process, bench), partial(timed, reading), None
    )
    for name in ("summarise.csv", "pairwise.csv"):
        check(filecmp.cmp(bench.scratch / name, bench.scratch / "one" / name, False), "`run` gives other tables")
    if bench.given_hub is None:
        # The reference leaves out forecasts with unpaired levels, so only models without any can be compared.
        theirs = pl.read_csv(bench.shared / "reference/europe/summary.csv")
        both = pl.read_csv(bench.scratch / "summarise.csv").join(theirs, on=["model", "target_type", "n"])
        check(both.height > 0.9 * theirs.height, "the counts of forecasts differ from the reference")
        check(((both["wis"] / both["wis_right"] - 1).abs() < 1e-9).all(), "the mean WIS differs from the reference")
    pairs = pl.read_csv(bench.scratch / "pairwise.csv")
    check(pairs.filter(pl.col("n_overlap") > 100)["pval"].null_count() == 0 < pairs.height, "p-values are missing")
