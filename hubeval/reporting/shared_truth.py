"""The truth that all targets and output types of a report share."""

from functools import cache, partial

from hubeval.query.target_series import why_no_course
from hubeval.query.task_labels import TaskLabels, phase_labels, trend_labels
from hubeval.store.store import Store
from hubeval.truth.stored import observations
from hubeval.truth.versions import truth_versions


class SharedTruth:
    def __init__(self, store: Store) -> None:
        self.observations = observations(store)
        # Of a target. They may be slow to read, and each of its output types asks for them.
        self.versions = cache(partial(truth_versions, store))
        # Of `trend` or `phase`, and a target.
        self.labels = cache(partial(self._labels, store))

    def _labels(self, store: Store, column: str, target: str) -> TaskLabels:
        if column == "phase":
            return phase_labels(store, target, self.observations)
        # A target that can have no trend is spared the reading of its versions.
        versions = None if why_no_course(store, target) else self.versions(target)
        return trend_labels(store, target, self.observations, versions)
