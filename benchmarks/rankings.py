"""The bootstrap, and the other ways to compare models, on the whole European hub; and what the block tests find."""

import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.harness import Bench, Figure, bare_imports, check, hubeval, timed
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
    store = bench.store
    file = bench.scratch / "ranking.csv"
    bootstrap = hubeval("pairwise", "--ranking", "--ci", 0.9, "--rounds", 1000, "--store", store, "-o", file)
    yield from bench.ratio("1,000 bootstrap rounds / the cold pipeline", lambda: timed(bootstrap), bench.cold, 1)
    lower, skill, upper = (pl.col(f"wis_relative_skill{end}") for end in ("_lower", "", "_upper"))
    ranking = pl.read_csv(file)
    check(ranking.filter(lower < skill, skill < upper).height > ranking.height / 2, "most models have no interval")
    for words in OTHERS:
        command = hubeval(*words.split(), "--store", store)
        yield from bench.ratio(f"{words} / bare imports", partial(timed, command), bare_imports, None, runs=1)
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
    if baseline is None:
        sys.exit(f"{name} have no baseline to test the models against.")
    baseline_index = tournament.models.index(baseline)
    for test_name, test in BLOCK_TESTS.items():
        unadjusted = pvalues(tournament, test, adjust="none")
        n_tested = _count_pairs(~np.isnan(unadjusted.raw))
        n_apart = _count_pairs(unadjusted.raw <= 0.05)
        n_contrary = _count_pairs(unadjusted.contrary())
        n_after_holm = _count_pairs(pvalues(tournament, test).adjusted <= 0.05)
        detail = (
            f"{n_apart} of {n_tested} pairs; {n_contrary} against the sign of the mean difference; "
            f"{n_after_holm} after Holm"
        )
        yield Figure(f"{name}: pairs told apart by {test_name}, %", 100 * n_apart / n_tested, None, detail)
        for adjust in ("holm", "bh"):
            adjusted = pvalues(tournament, test, adjust=adjust, against=baseline).adjusted
            against_baseline = np.delete(adjusted[baseline_index], baseline_index)
            what = f"{name}: models told from the baseline by {test_name}, with {adjust}"
            yield Figure(what, (against_baseline <= 0.05).sum(), None, f"of {(~np.isnan(against_baseline)).sum()}")


def _count_pairs(holds: np.ndarray) -> int:
    """Each pair of models counts once."""
    return int(np.triu(holds, 1).sum())
