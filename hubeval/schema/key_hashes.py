"""Counting distinct rows with some of their keys left out, at a cost that does not grow with the number of keys."""

from collections.abc import Sequence
from functools import reduce
from operator import xor

import polars as pl


class KeyHashes:
    """A row's hash combines one hash for each key, so that any key can be taken out again."""

    def __init__(self, rows: pl.LazyFrame, keys: Sequence[str]) -> None:
        self._by_key = rows.select(pl.col(name).hash(seed) for seed, name in enumerate(keys)).collect().to_dict()
        self._combined = reduce(xor, self._by_key.values())
        self.rows = len(self._combined)

    def distinct(self, *without: str) -> int:
        """How many different rows there are, if these keys are left out."""
        return reduce(xor, (self._by_key[name] for name in without), self._combined).n_unique()
