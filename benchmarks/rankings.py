"""The bootstrap, and the other ways to compare models, on the whole European hub."""

from collections.abc import Iterator

import polars as pl

from benchmarks.harness import Bench, Figure, check, hubeval, python, timed

OTHERS = ("pairwise --test block", "pairwise --test permutation", "stability", "stability persistence", "importance")


def measure(bench: Bench) -> Iterator[Figure]:
    store, file = bench.store, bench.scratch / "ranking.csv"
    bootstrap = hubeval("pairwise", "--ranking", "--ci", 0.9, "--rounds", 1000, "--store", store, "-o", file)
    yield from bench.ratio("1,000 bootstrap rounds / the cold pipeline", lambda: timed(bootstrap), bench.cold, 1)
    lower, skill, upper = (pl.col(f"wis_relative_skill{end}") for end in ("_lower", "", "_upper"))
    ranking = pl.read_csv(file)
    check(ranking.filter(lower < skill, skill < upper).height > ranking.height / 2, "most models have no interval")
    start = python("import polars, typer, rich")
    for words in OTHERS:
        command = hubeval(*words.split(), "--store", store)
        yield from bench.ratio(
            f"{words} / bare imports", lambda c=command: timed(c), lambda: timed(start), None, runs=1
        )
