"""Commands on a scored store, beside importing the libraries that hubeval is built on."""

from collections.abc import Iterator
from functools import partial

import polars as pl

from benchmarks.harness import Bench, Figure, bare_imports, check, hubeval, timed


def measure(bench: Bench) -> Iterator[Figure]:
    ratio = partial(bench.ratio, baseline=bare_imports, runs=2 * bench.runs)
    output = bench.scratch / "query.csv"
    # A summary has a row for each model, and `pairwise` one for each pair of models.
    for command, target, models_per_row in (("summarise", 2.5, 1), ("pairwise", 6, 2)):
        work = partial(timed, hubeval(command, "--store", bench.store, "-o", output))
        yield from ratio(f"`{command}`, beside the imports", work, target=target)
        counts = pl.read_csv(output).group_by("target_type").agg(n_models=pl.n_unique("model"), n_rows=pl.len())
        check((counts["n_rows"] == counts["n_models"] ** models_per_row).all(), f"{command} lacks rows")
    for flag in ("--help", "--version"):
        yield from ratio(f"`{flag}`, beside the imports", partial(timed, hubeval(flag)), target=1.5)
