"""The tests behind p-values, by name."""

from functools import partial

from hubeval.compare.block_test import block_test
from hubeval.compare.pairs import Test, wilcoxon_test
from hubeval.compare.permutation import permutation_test


def significance_test(name: str, rounds: int, seed: int) -> Test | None:
    permutation: Test = partial(permutation_test, rounds=rounds, seed=seed)
    return {"wilcoxon": wilcoxon_test, "block": block_test, "permutation": permutation}.get(name)
