"""What one ingest changed."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, fields
from os.path import basename
from typing import Self

from hubeval.files.problems import Problem
from hubeval.ingestion.index import Index
from hubeval.store.folder import Folder
from hubeval.store.manifest import Source


@dataclass
class Changes:
    new_forecasts: int = 0
    changed_forecasts: int = 0
    removed_forecasts: int = 0
    # Forecasts that have an observation now, and were new or had none.
    newly_scoreable: int = 0
    new_observations: int = 0
    revised_observations: int = 0
    removed_observations: int = 0

    def __iadd__(self, other: Self) -> Self:
        for field in fields(self):
            setattr(self, field.name, getattr(self, field.name) + getattr(other, field.name))
        return self


def faults_of(folder: Folder, sources: Sequence[Source]) -> list[Problem]:
    """The problems for which a file, a forecast or an observation was left out."""
    return [problem for source in sources for problem in Index.of(folder, source).all_problems if problem.is_fault]


def fault_key(problem: Problem) -> tuple[str, str, str]:
    """Tells a fault from others in a later run. A table's folder is as the user typed it, so it does not count."""
    return basename(problem.file), problem.kind, problem.left_out


def fault_counts(faults: Sequence[Problem]) -> Counter[tuple[str, str, str]]:
    """By `fault_key`."""
    counts: Counter[tuple[str, str, str]] = Counter()
    for problem in faults:
        counts[fault_key(problem)] += problem.count
    return counts


def has_same_faults(folder: Folder, before: Sequence[Source], now: Sequence[Source]) -> bool:
    if [source.tables.get("index") for source in before] == [source.tables.get("index") for source in now]:
        return True
    return fault_counts(faults_of(folder, before)) == fault_counts(faults_of(folder, now))
