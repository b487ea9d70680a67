"""A hub's submissions are stored in shards: runs of rounds that are read, merged and written by themselves.

A shard bounds the memory that ingest needs, and a change rewrites only the shard that holds it.
"""

import math
import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from hubeval.files.inputs import InputFile
from hubeval.files.sizes import rows_by_size, rows_in
from hubeval.ingestion.requests import Request
from hubeval.store.manifest import Part

# Rows of the submitted files, which have one for each value.
SHARD_ROWS = 1_000_000
# Edited files stay in their shard until it has so many rows to read.
FULL_SHARD_ROWS = 2_000_000
# Each week's files make a small shard, so that the week is quick. Once there are this many, they are joined.
MOST_SMALL_SHARDS = 4
RECENT_ROUNDS = 6
# Fewer rows do not repay the start of worker processes.
MANY_ROWS = 2_400_000


@dataclass
class Job:
    """One shard to write: the forecasts of `parts` less the submissions in `drop`, and those in `files`."""

    shard: int
    parts: list[Part] = field(default_factory=list)
    drop: list[str] = field(default_factory=list)
    files: list[InputFile] = field(default_factory=list)
    # The submission that each file belongs to.
    submissions: list[str] = field(default_factory=list)
    unit: list[str] = field(default_factory=list)


def plan(request: Request, stale: list[str], removed: list[str], rules: dict[str, str]) -> list[Job]:
    """The shards to write. The index is changed to say where each submission will be, and by which `rules`."""
    index = request.index
    shard_of = {name: index.groups[name].shard for name in index.submissions}
    new = [name for name in stale if name not in shard_of]
    joined_into = _shards_to_join(request, shard_of) if new else {}
    jobs: dict[int, Job] = {}

    def job_for(shard: int) -> Job:
        shard = joined_into.get(shard, shard)
        if shard not in jobs:
            parts = [part for part in request.source.parts if joined_into.get(part.shard, part.shard) == shard]
            jobs[shard] = Job(shard, parts, unit=request.source.unit)
        return jobs[shard]

    for name, shard in shard_of.items():
        if shard in joined_into:
            index.set_shard(name, job_for(shard).shard)
    for name in (*removed, *stale):
        if name in shard_of:
            job_for(shard_of[name]).drop.append(name)
    new += _outgrown(request, stale, shard_of)
    shard_of |= _new_shards(request, new, first=max(shard_of.values(), default=0) + 1)
    index.forget([*removed, *stale])
    for name in stale:
        job = job_for(shard_of[name])
        files = request.groups[name]
        job.files += files
        job.submissions += [name for _ in files]
        index.expect(name, files, rules[name], job.shard)
    return list(jobs.values())


def _shards_to_join(request: Request, shard_of: dict[str, int]) -> dict[int, int]:
    """From each small shard to the first of them, once they are too many."""
    rows = dict.fromkeys(shard_of.values(), 0)
    for name, shard in shard_of.items():
        rows[shard] += _rows(request.groups.get(name, ()))
    small = sorted(shard for shard in rows if rows[shard] < SHARD_ROWS / 2)
    if len(small) < MOST_SMALL_SHARDS:
        return {}
    return dict.fromkeys(small, small[0])


def _outgrown(request: Request, stale: list[str], shard_of: dict[str, int]) -> list[str]:
    """The changed submissions that must leave their shard, because others in it have grown and filled it."""
    rows_to_read: Counter[int] = Counter()
    leaving = []
    for name in stale:
        if name not in shard_of:
            continue
        shard = shard_of[name]
        if rows_to_read[shard] > FULL_SHARD_ROWS:
            leaving.append(name)
        else:
            rows_to_read[shard] += _rows(request.groups[name])
    return leaving


def _new_shards(request: Request, new: list[str], first: int) -> dict[str, int]:
    """Shards of about equal size. The latest rounds of a large hub get their own, as their truth is yet to come."""
    sizes = {name: _rows(request.groups[name]) for name in new}
    rounds = sorted({_round_of(name) for name in new})
    is_large = sum(sizes.values()) > SHARD_ROWS and len(rounds) > RECENT_ROUNDS
    recent_rounds = rounds[-RECENT_ROUNDS:] if is_large else []
    earlier = {name: size for name, size in sizes.items() if _round_of(name) not in recent_rounds}
    recent = {name: size for name, size in sizes.items() if _round_of(name) in recent_rounds}
    runs = _cut(earlier) + _cut(recent)
    return {name: shard for shard, names in enumerate(runs, first) for name in names}


def _round_of(submission: str) -> str:
    return submission.partition("/")[0]


def in_batches(submissions: Mapping[str, Sequence[InputFile]]) -> list[list[InputFile]]:
    """The submissions' files, in batches of a shard's size."""
    sizes = {name: _rows(files) for name, files in submissions.items()}
    return [[file for name in names for file in submissions[name]] for names in _cut(sizes)]


def _cut(sizes: dict[str, int]) -> list[list[str]]:
    """The names in runs of about equal size. A run ends with the submission that takes it past its share."""
    runs: dict[int, list[str]] = {}
    total = sum(sizes.values()) + 1
    n_runs = math.ceil(total / SHARD_ROWS)
    rows_before = 0
    for name, size in sizes.items():
        runs.setdefault(rows_before * n_runs // total, []).append(name)
        rows_before += size
    return list(runs.values())


def _rows(files: Iterable[InputFile]) -> int:
    return sum(map(rows_in, files))


def likely_shards(files: Iterable[InputFile]) -> int:
    """How many worker processes these files can keep busy. It goes by their sizes, so that they can start at once."""
    rows = sum(rows_by_size(file.name, os.path.getsize(file.path)) for file in files)
    return math.ceil(rows / SHARD_ROWS) if rows > MANY_ROWS else 0
