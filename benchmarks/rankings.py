"""The bootstrap, and the other ways to compare models, on the whole European hub; and what the block tests find."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.harness import Bench, Figure, check, hubeval, python, timed
from hubeval.compare.pairs import pvalues
from hubeval.compare.significance import BLOCK_TESTS
from hubeval.options.compare import PairwiseOptions
from hubeval.query.scores import select_scores
from hubeval.steps.planning import groups_as_selected
from hubeval.store.store import reading

OTHERS = (
    "pairwise --test block",
    "pairwise --test scaled-block",
    "pairwise --test permutation",
    "stability",
    "stability persistence",
    "importance",
)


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
    yield from told_apart("European deaths", store, "Deaths")
    flusight = bench.scratch / "flusight-store"
    timed(hubeval("ingest", bench.hub("flusight"), "--store", flusight), hubeval("score", "--store", flusight))
    yield from told_apart("FluSight admissions", flusight, "wk inc flu hosp")


def told_apart(name: str, path: Path, target: str) -> Iterator[Figure]:
    """For each block test, the share of the tested pairs whose WIS differs at the 5% level."""
    options = PairwiseOptions(store=path, where=(f"target_type={target}",))
    with reading(path) as store:
        (group,) = groups_as_selected(select_scores(store, options, [], ["wis"]), [], "wis", None)
    tournament = group.leaderboard.tournament
    baseline = group.leaderboard.plan.baseline
    for test_name, test in BLOCK_TESTS.items():
        found = pvalues(tournament, test, adjust="none")
        tested, apart, contrary, holm = (
            int(np.triu(pairs, 1).sum())
            for pairs in (
                ~np.isnan(found.raw),
                found.raw <= 0.05,
                found.contrary(),
                pvalues(tournament, test).adjusted <= 0.05,
            )
        )
        detail = f"{apart} of {tested} pairs; {contrary} against the sign of the mean difference; {holm} after Holm"
        yield Figure(f"{name}: pairs told apart by {test_name}, %", 100 * apart / tested, None, detail)
        for adjust in ("holm", "bh"):
            adjusted = pvalues(tournament, test, adjust=adjust, against=baseline).adjusted
            row = np.delete(adjusted[at := tournament.models.index(baseline)], at)
            what = f"{name}: models told from the baseline by {test_name}, with {adjust}"
            yield Figure(what, (row <= 0.05).sum(), None, f"of {(~np.isnan(row)).sum()}")
