"""A hub's submissions are stored in shards: runs of rounds that are read, merged and written by themselves.

A shard bounds the memory that ingest needs, and a change rewrites only the shard that holds it.
"""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import accumulate

from hubeval.files.inputs import InputFile
from hubeval.files.limits import MIB
from hubeval.ingestion.requests import Request
from hubeval.store.manifest import Part

# Of CSV text. Compressed files count for more.
SHARD_BYTES = 80 * MIB
_EXPANSION = 20
# Each week's files make a small shard, so that the week is quick. Once there are this many, they are joined.
MOST_SMALL_SHARDS = 4
RECENT_ROUNDS = 6
MUCH_BYTES = 150 * MIB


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
    weights = dict.fromkeys(shard_of.values(), 0)
    for name, shard in shard_of.items():
        weights[shard] += sum(_weight(file, index.files[file][0]) for file in index.groups[name][0])
    new = [name for name in stale if name not in shard_of]
    small = sorted(shard for shard, weight in weights.items() if weight < SHARD_BYTES / 2)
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
    shard_of |= _new_shards(request, new, first=max(weights, default=0) + 1)
    index.forget([*gone, *stale])
    for name in stale:
        target, files = job(shard_of[name]), request.groups[name]
        target.files += files
        target.submissions += [name] * len(files)
        index.expect(name, files, rules[name], target.shard)
    return list(jobs.values())


def _new_shards(request: Request, new: list[str], first: int) -> dict[str, int]:
    """Shards of about equal size. The latest rounds of a large hub get their own, as their truth is yet to come."""
    sizes = {name: sum(_weight(f.name, os.path.getsize(f.path)) for f in request.groups[name]) for name in new}
    rounds = sorted({name.partition("/")[0] for name in new})
    recent = rounds[-RECENT_ROUNDS:] if sum(sizes.values()) > SHARD_BYTES and len(rounds) > RECENT_ROUNDS else []
    shards: dict[str, int] = {}
    for late in (False, True):
        names = [name for name in new if (name.partition("/")[0] in recent) == late]
        total, done = sum(sizes[name] for name in names) + 1, 0
        for name in names:
            shards[name] = first + done * -(-total // SHARD_BYTES) // total
            done += sizes[name]
        first = max(shards.values(), default=first - 1) + 1
    return shards


def _weight(name: str, size: int) -> int:
    return size if name.lower().endswith((".csv", ".tsv")) else size * _EXPANSION


def is_much(files: Iterable[InputFile]) -> bool:
    """Whether reading these files repays the start of worker processes."""
    return any(total > MUCH_BYTES for total in accumulate(_weight(f.name, os.path.getsize(f.path)) for f in files))
