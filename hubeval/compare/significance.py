"""The tests behind p-values, by name."""

from functools import partial
from typing import Literal, overload

from hubeval.compare.block_test import block_test
from hubeval.compare.pairs import Test, wilcoxon_test
from hubeval.compare.permutation import permutation_test
from hubeval.compare.scaled_block import scaled_block_test

# These work on whole dates, and allow for errors that are correlated. The others assume independent forecasts.
BLOCK_TESTS: dict[str, Test] = {"block": block_test, "scaled-block": scaled_block_test}


@overload
def significance_test(
    name: Literal["wilcoxon", "permutation", "block", "scaled-block"], rounds: int, seed: int
) -> Test: ...
@overload
def significance_test(name: str, rounds: int, seed: int) -> Test | None: ...
def significance_test(name: str, rounds: int, seed: int) -> Test | None:
    permutation: Test = partial(permutation_test, rounds=rounds, seed=seed)
    return {"wilcoxon": wilcoxon_test, "permutation": permutation, **BLOCK_TESTS}.get(name)
