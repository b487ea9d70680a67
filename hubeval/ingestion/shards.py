"""A hub's submissions are stored in shards: runs of rounds that are read, merged and written by themselves.

A shard bounds the memory that ingest needs, and a change rewrites only the shard that holds it.
"""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from hubeval.files.inputs import InputFile
from hubeval.files.sizes import rows_by_size, rows_in
from hubeval.ingestion.requests import Request
from hubeval.store.manifest import Part

# Rows of the submitted files, which have one for each value.
SHARD_ROWS = 1_000_000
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


def plan(request: Request, stale: list[str], gone: list[str], rules: dict[str, str]) -> list[Job]:
    """The shards to write. The index is changed to say where each submission will be, and by which `rules`."""
    index, jobs = request.index, dict[int, Job]()
    shard_of = {name: entry[2] for name, entry in index.groups.items() if "/" in name}
    new = [name for name in stale if name not in shard_of]
    rows = dict.fromkeys(shard_of.values(), 0)
    for name, shard in shard_of.items() if new else ():
        rows[shard] += _rows(request.groups.get(name, ()))
    small = sorted(shard for shard in rows if rows[shard] < SHARD_ROWS / 2)
    moved = dict.fromkeys(small, small[0]) if new and len(small) >= MOST_SMALL_SHARDS else {}

    def job(shard: int) -> Job:
        shard = moved.get(shard, shard)
        if shard not in jobs:
            parts = [part for part in request.source.parts if moved.get(part.shard, part.shard) == shard]
            jobs[shard] = Job(shard, parts, unit=request.source.unit)
        return jobs[shard]

    for name, shard in shard_of.items():
        if shard in moved:
            index.groups[name][2] = job(shard).shard
    for name in (*gone, *stale):
        if name in shard_of:
            job(shard_of[name]).drop.append(name)
    shard_of |= _new_shards(request, new, first=max(rows, default=0) + 1)
    index.forget([*gone, *stale])
    for name in stale:
        target, files = job(shard_of[name]), request.groups[name]
        target.files += files
        target.submissions += [name] * len(files)
        index.expect(name, files, rules[name], target.shard)
    return list(jobs.values())


def _new_shards(request: Request, new: list[str], first: int) -> dict[str, int]:
    """Shards of about equal size. The latest rounds of a large hub get their own, as their truth is yet to come."""
    sizes = {name: _rows(request.groups[name]) for name in new}
    rounds = sorted({name.partition("/")[0] for name in new})
    recent = rounds[-RECENT_ROUNDS:] if sum(sizes.values()) > SHARD_ROWS and len(rounds) > RECENT_ROUNDS else []
    earlier, later = ({n: sizes[n] for n in new if (n.partition("/")[0] in recent) == late} for late in (False, True))
    return {name: shard for shard, names in enumerate([*_cut(earlier), *_cut(later)], first) for name in names}


def in_batches(submissions: Mapping[str, Sequence[InputFile]]) -> list[list[InputFile]]:
    """The submissions' files, in batches of a shard's size."""
    sizes = {name: _rows(files) for name, files in submissions.items()}
    return [[file for name in names for file in submissions[name]] for names in _cut(sizes)]


def _cut(sizes: dict[str, int]) -> list[list[str]]:
    """The names in runs of about equal size. A run ends with the submission that takes it past its share."""
    runs: dict[int, list[str]] = {}
    total, done = sum(sizes.values()) + 1, 0
    for name, size in sizes.items():
        runs.setdefault(done * -(-total // SHARD_ROWS) // total, []).append(name)
        done += size
    return list(runs.values())


def _rows(files: Iterable[InputFile]) -> int:
    return sum(map(rows_in, files))


def likely_shards(files: Iterable[InputFile]) -> int:
    """How many worker processes these files can keep busy. It goes by their sizes, so that they can start at once."""
    rows = sum(rows_by_size(file.name, os.path.getsize(file.path)) for file in files)
    return -(-rows // SHARD_ROWS) if rows > MANY_ROWS else 0
