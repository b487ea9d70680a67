"""Commands on a scored store, beside importing the libraries that hubeval is built on."""

from functools import partial

import polars as pl

from benchmarks.harness import Bench, check, hubeval, python, timed


def measure(bench: Bench):
    importing = partial(timed, python("import polars, typer, rich"))
    output = bench.scratch / "query.csv"
    for command, target, rows in (("summarise", 2.5, 1), ("pairwise", 6, 2)):
        work = partial(timed, hubeval(command, "--store", bench.store, "-o", output))
        yield from bench.ratio(f"`{command}`, beside the imports", work, importing, target, runs=2 * bench.runs)
        models = pl.read_csv(output).group_by("target_type").agg(pl.col("model").n_unique(), pl.len())
        check((models["len"] == models["model"] ** rows).all(), f"{command} lacks rows")
    for flag in ("--help", "--version"):
        yield from bench.ratio(
            f"`{flag}`, beside the imports", partial(timed, hubeval(flag)), importing, 1.5, runs=2 * bench.runs
        )
