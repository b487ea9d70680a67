"""The truth that all targets and output types of a report share."""

from functools import cache, partial

from hubeval.store.store import Store
from hubeval.truth.stored import observations
from hubeval.truth.versions import truth_versions


class SharedTruth:
    def __init__(self, store: Store) -> None:
        self.observations = observations(store)
        # Of a target. They may be slow to read, and each of its output types asks for them.
        self.versions = cache(partial(truth_versions, store))
