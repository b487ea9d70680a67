"""Merging stored forecasts with stored truth, and finding the parts that a change of truth touches."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, cached_property

import polars as pl

from hubeval.schema.columns import DESCRIPTIVE, TOTAL, TRUTH
from hubeval.schema.frames import has_truth
from hubeval.sources.truth.merge import merge
from hubeval.store.folder import Folder
from hubeval.store.manifest import Part
from hubeval.store.tables import read_part, read_stored, stage_part
from hubeval.store.truth_priority import TruthPriority


@dataclass(frozen=True)
class Merger:
    folder: Folder
    priority: TruthPriority

    @cached_property
    def _tables(self) -> tuple[list[pl.DataFrame], pl.DataFrame | None]:
        places = [read_stored(self.folder, file) for file in self.priority.locations]
        locations = pl.concat(places).unique("location", keep="first") if places else None
        return [read_stored(self.folder, file) for file in self.priority.observations], locations

    def __call__(self, forecasts: pl.DataFrame) -> pl.DataFrame:
        return merge(forecasts, *self._tables, self.priority.before_own)

    @staticmethod
    def gained(before: pl.DataFrame, after: pl.DataFrame) -> int:
        return int((after.select(has_truth()).to_series() & ~before.select(has_truth()).to_series()).sum())


def merge_part(merger: Merger, part: Part) -> tuple[Part, int]:
    """The part merged anew, or the same part where that changes nothing; and how many forecasts gained truth."""
    before = read_part(merger.folder, part)
    after = merger(before)
    merged = pl.selectors.by_name(*TRUTH, *DESCRIPTIVE, TOTAL, require_all=False)
    if after.select(merged).equals(before.select(merged)):
        return part, 0
    return stage_part(merger.folder, after, part.shard), merger.gained(before, after)


def touched_parts(
    folder: Folder, parts: Sequence[Part], merged_with: Mapping[str, TruthPriority], now: TruthPriority
) -> list[Part]:
    """The parts that may hold a forecast whose observation is not what it was."""

    @cache
    def changed(before: TruthPriority) -> dict[str, list[date | None]] | None:
        if replace(before, observations=now.observations) != now or len(before.observations) != len(now.observations):
            return None
        days: dict[str, list[date | None]] = {}
        for old, new in zip(before.observations, now.observations, strict=True):
            if old != new:
                rows = pl.concat([read_stored(folder, old), read_stored(folder, new)], how="diagonal")
                differing = rows.filter(rows.is_unique()).select("target_type", "target_end_date").unique()
                for target, day in differing.iter_rows():
                    days.setdefault(target, []).append(day)
        return days

    def touched(part: Part) -> bool:
        days = changed(merged_with[part.file.path])
        if days is None:
            return True
        span = part.target_end_dates
        return any(not day or not span or span[0] <= str(day) <= span[1] for day in days.get(part.target_type, []))

    return [part for part in parts if touched(part)]
