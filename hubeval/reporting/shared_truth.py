"""The truth that the boards of a report share."""

import polars as pl

from hubeval.query.observations import observations
from hubeval.query.versions import truth_versions
from hubeval.store.store import Store


class SharedTruth:
    def __init__(self, store: Store) -> None:
        self.observations = observations(store)
        self._store = store
        self._versions: dict[str, pl.DataFrame | None] = {}

    def versions(self, target: str) -> pl.DataFrame | None:
        """They may be slow to read, and each of a target's output types asks for them."""
        if target not in self._versions:
            self._versions[target] = truth_versions(self._store, target)
        return self._versions[target]
