"""Writing one shard anew, and counting the forecasts that this changes."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from hubeval.files.problems import Problem
from hubeval.files.reading import Reading
from hubeval.ingestion.changes import Changes
from hubeval.ingestion.merging import Merger, count_gaining_truth
from hubeval.ingestion.shards import Job
from hubeval.options.data import ReadOptions
from hubeval.schema.columns import LISTS, UNIT
from hubeval.schema.frames import conform, has_truth
from hubeval.sources.layouts.base import Layout
from hubeval.store.manifest import Part
from hubeval.store.tables import read_part, stage_forecasts


@dataclass
class Rebuilt:
    parts: list[Part]
    digests: dict[str, str]
    problems: list[Problem]
    changes: Changes
    columns: set[str]


def rebuild(merger: Merger, hub: Layout, options: ReadOptions, codes: list[str], job: Job) -> Rebuilt:
    folder = merger.folder
    reading = Reading(job.files, options)
    new = hub.read(reading, codes)
    frames = []
    dropped = []
    changes = Changes()
    for part in job.parts:
        old = read_part(folder, part)
        leaving = old["_submission"].is_in(job.drop)
        dropped.append(fingerprints(old.filter(leaving), job.unit))
        staying = old.filter(~leaving)
        merged = merger(staying)
        frames.append(merged)
        changes.newly_scoreable += count_gaining_truth(staying, merged)
    if new is not None:
        new = new.with_columns(_submission=reading.per_file(job.submissions)).drop("_file", "_line")
        new = merger(new)
        frames.append(new)
    changes += difference(dropped, new, job.unit)
    parts = stage_forecasts(folder, pl.concat(frames, how="diagonal"), job.shard) if frames else []
    return Rebuilt(parts, reading.digests, reading.problems, changes, reading.columns)


def fingerprints(forecasts: pl.DataFrame, unit: Sequence[str]) -> pl.DataFrame:
    """For each forecast, a hash of what names it, one of its numbers, and whether it has truth."""
    forecasts = conform(forecasts)
    further = [name for name in unit if name not in UNIT]
    absent = [pl.lit(None, pl.String).alias(name) for name in further if name not in forecasts.columns]
    return forecasts.with_columns(absent).select(
        key=pl.struct("model", "output_type", *UNIT, *further).hash(),
        content=pl.struct(LISTS).hash(),
        truth=has_truth(),
    )


def difference(old: Sequence[pl.DataFrame], forecasts: pl.DataFrame | None, unit: Sequence[str]) -> Changes:
    """What changes when `forecasts` take the place of those whose fingerprints are `old`."""
    n_before = sum(frame.height for frame in old)
    if forecasts is None:
        return Changes(removed_forecasts=n_before)
    if not n_before:
        return Changes(new_forecasts=forecasts.height, newly_scoreable=forecasts.select(has_truth().sum()).item())
    both = fingerprints(forecasts, unit).join(pl.concat(old).unique("key"), on="key", how="left", suffix="_old")
    n_new = both["content_old"].null_count()
    return Changes(
        new_forecasts=n_new,
        changed_forecasts=both.filter(pl.col("content") != pl.col("content_old")).height,
        removed_forecasts=max(0, n_before - (both.height - n_new)),
        newly_scoreable=both.filter("truth", ~pl.col("truth_old").fill_null(False)).height,
    )
