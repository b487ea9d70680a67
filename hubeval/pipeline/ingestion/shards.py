"""A hub's submissions are stored in shards: runs of rounds that are read, merged and written by themselves.

A shard bounds the memory that ingest needs, and a change rewrites only the shard that holds it.
"""

import os
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import polars as pl

from hubeval.options.data import ReadOptions
from hubeval.pipeline.ingestion.changes import Changes
from hubeval.pipeline.ingestion.layers import Layers
from hubeval.pipeline.ingestion.merging import Merger
from hubeval.pipeline.ingestion.requests import Request
from hubeval.schema.columns import LISTS, UNIT
from hubeval.schema.frames import conform, has_truth
from hubeval.sources.hub_config import HubverseConfig
from hubeval.sources.inputs import InputFile
from hubeval.sources.layouts.classic import read_classic
from hubeval.sources.layouts.hubverse import read_hubverse
from hubeval.sources.limits import MIB
from hubeval.sources.problems import Problem
from hubeval.sources.reading import Reading
from hubeval.store.folder import Folder
from hubeval.store.manifest import Part
from hubeval.store.tables import read_part, stage_forecasts

# Of CSV text. Compressed files count for more.
SHARD_BYTES = 80 * MIB
_EXPANSION = 20
# Each week's files make a small shard, so that the week is quick. Once there are this many, they are joined.
MOST_SMALL_SHARDS = 4
RECENT_ROUNDS = 6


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


@dataclass
class Done:
    parts: list[Part]
    digests: dict[str, str]
    problems: list[Problem]
    changes: Changes
    columns: set[str]


def plan(request: Request, stale: list[str], gone: list[str], rules: str) -> list[Job]:
    """The shards to write. The index is changed to say where each submission will be."""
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
        index.expect(name, files, rules, target.shard)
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


def rebuild(
    folder: Folder,
    options: ReadOptions,
    config: HubverseConfig | None,
    locations: Collection[str],
    layers: Layers,
    job: Job,
) -> Done:
    merger, reading = Merger(folder, layers), Reading(job.files, options)
    new = read_hubverse(reading, config) if config else read_classic(reading, locations)
    frames, dropped, changes = [], [], Changes()
    for part in job.parts:
        old = read_part(folder, part)
        leaving = old["_submission"].is_in(job.drop)
        dropped.append(fingerprints(old.filter(leaving), job.unit))
        kept = old.filter(~leaving)
        frames.append(merger(kept))
        changes.newly_scoreable += merger.gained(kept, frames[-1])
    if new is not None:
        new = new.with_columns(_submission=reading.per_file(job.submissions)).drop("_file", "_line")
        frames.append(new := merger(new))
    changes += difference(dropped, new, job.unit)
    parts = stage_forecasts(folder, pl.concat(frames, how="diagonal"), job.shard) if frames else []
    return Done(parts, reading.digests, reading.problems, changes, reading.columns)


def fingerprints(forecasts: pl.DataFrame, unit: Sequence[str]) -> pl.DataFrame:
    """For each forecast, a hash of what names it, one of its numbers, and whether it has truth."""
    forecasts = conform(forecasts)
    further = (pl.col(n) if n in forecasts.columns else pl.lit(None, pl.String).alias(n) for n in unit if n not in UNIT)
    return forecasts.select(
        key=pl.struct("model", "output_type", *UNIT, *further).hash(),
        content=pl.struct(LISTS).hash(),
        truth=has_truth(),
    )


def difference(old: Sequence[pl.DataFrame], forecasts: pl.DataFrame | None, unit: Sequence[str]) -> Changes:
    """What changes when `forecasts` take the place of those whose fingerprints are `old`."""
    before = sum(frame.height for frame in old)
    if forecasts is None:
        return Changes(removed_forecasts=before)
    if not before:
        return Changes(new_forecasts=forecasts.height, newly_scoreable=forecasts.select(has_truth().sum()).item())
    both = fingerprints(forecasts, unit).join(pl.concat(old).unique("key"), on="key", how="left", suffix="_old")
    new = both["content_old"].null_count()
    return Changes(
        new_forecasts=new,
        changed_forecasts=both.filter(pl.col("content") != pl.col("content_old")).height,
        removed_forecasts=max(0, before - (both.height - new)),
        newly_scoreable=both.filter("truth", ~pl.col("truth_old").fill_null(False)).height,
    )
