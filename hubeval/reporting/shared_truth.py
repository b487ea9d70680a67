"""The truth that all targets and output types of a report share."""

from contextlib import suppress
from functools import cache, cached_property, partial
from typing import NamedTuple

from hubeval.query.inferred import course_column
from hubeval.query.target_series import why_no_course
from hubeval.query.task_labels import TaskLabels, phase_labels, trend_labels
from hubeval.schema.findings import Finding
from hubeval.store.store import Store
from hubeval.truth.stored import observations
from hubeval.truth.unread_versions import HubChangedError
from hubeval.truth.versions import are_many, truth_versions
from hubeval.wording.findings import inferred, report

# The page is not kept waiting for more rows of the truth's versions than these.
MOST_VERSION_ROWS = 5_000_000


class ExplainedLabels(NamedTuple):
    labels: TaskLabels
    # How they were worked out, or why they could not be.
    finding: Finding


class SharedTruth:
    def __init__(self, store: Store) -> None:
        self._store = store
        self.observations = observations(store)
        # Of a target. They may be slow to read, and each of its output types asks for them.
        self.versions = cache(partial(truth_versions, store))
        # Of `trend` or `phase`, and a target.
        self.labels = cache(self._labels)

    @cached_property
    def has_too_many_versions(self) -> bool:
        return are_many(self._store, MOST_VERSION_ROWS)

    def _labels(self, column: str, target: str) -> ExplainedLabels:
        store = self._store
        if column == "phase":
            return _explained(column, target, phase_labels(store, target, self.observations))
        # A target that can have no trend is spared the reading of its versions.
        if not why_no_course(store, target):
            with suppress(HubChangedError):
                if not self.has_too_many_versions:
                    as_known = trend_labels(store, target, self.observations, self.versions(target))
                    return _explained(column, target, as_known)
        as_revised = trend_labels(store, target, self.observations, versions=None)
        if as_revised.why_unknown:
            return _explained(column, target, as_revised)
        return ExplainedLabels(as_revised, report.trend_without_versions())


def _explained(column: str, target: str, labels: TaskLabels) -> ExplainedLabels:
    if labels.why_unknown:
        return ExplainedLabels(labels, inferred.targets_without_labels(column, {target: labels.why_unknown}))
    return ExplainedLabels(labels, course_column(column, {target: labels}).finding)
