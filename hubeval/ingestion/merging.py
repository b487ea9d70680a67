"""Merging stored forecasts with stored truth, and finding the parts that a change of truth touches."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import polars as pl

from hubeval.schema.columns import DESCRIPTIVE, TOTAL, TRUTH
from hubeval.schema.frames import has_truth
from hubeval.schema.peaks import BEFORE_OWN
from hubeval.store.folder import Folder
from hubeval.store.manifest import Part
from hubeval.store.tables import read_part, read_stored, stage_part
from hubeval.store.truth_priority import TruthPriority
from hubeval.truth.merge import merge


@dataclass(frozen=True)
class Merger:
    folder: Folder
    priority: TruthPriority

    @cached_property
    def _tables(self) -> tuple[list[pl.DataFrame], pl.DataFrame | None, int]:
        places = [read_stored(self.folder, file) for file in self.priority.locations]
        locations = pl.concat(places).unique("location", keep="first") if places else None
        layers = [read_stored(self.folder, file) for file in self.priority.observations]
        by_round = [read_stored(self.folder, file) for file in self.priority.season_truth]
        if not by_round:
            return layers, locations, self.priority.before_own
        targets = pl.concat(table["target_type"] for table in by_round).unique().implode()
        layers = [layer.filter(~pl.col("target_type").is_in(targets)) for layer in layers]
        first = [table.filter(BEFORE_OWN) for table in by_round]
        return [*first, *layers, *by_round], locations, len(first) + self.priority.before_own

    def __call__(self, forecasts: pl.DataFrame) -> pl.DataFrame:
        return merge(forecasts, *self._tables)


def count_gaining_truth(before: pl.DataFrame, after: pl.DataFrame) -> int:
    """Both frames hold the same forecasts, in the same order."""
    return int((after.select(has_truth()).to_series() & ~before.select(has_truth()).to_series()).sum())


def merge_part(merger: Merger, part: Part) -> tuple[Part, int]:
    """The part merged anew, or the same part where that changes nothing; and how many forecasts gained truth."""
    before = read_part(merger.folder, part)
    after = merger(before)
    merged = pl.selectors.by_name(*TRUTH, *DESCRIPTIVE, TOTAL, require_all=False)
    if after.select(merged).equals(before.select(merged)):
        return part, 0
    return stage_part(merger.folder, after, part.shard), count_gaining_truth(before, after)


def touched_parts(
    folder: Folder, parts: Sequence[Part], merged_with: Mapping[str, TruthPriority], now: TruthPriority
) -> list[Part]:
    """The parts that may hold a forecast whose observation is not what it was."""
    changed_days = {
        before: _changed_days(folder, before, now) for before in {merged_with[part.file.path] for part in parts}
    }

    def is_touched(part: Part) -> bool:
        days_by_target = changed_days[merged_with[part.file.path]]
        if days_by_target is None:
            return True
        return any(_may_hold(part, day) for day in days_by_target.get(part.target_type, []))

    return [part for part in parts if is_touched(part)]


def _changed_days(folder: Folder, before: TruthPriority, now: TruthPriority) -> dict[str, list[date | None]] | None:
    """By target, the dates whose observations differ. None if more has changed than the content of some tables."""
    with_new_tables = replace(before, observations=now.observations, season_truth=now.season_truth)
    if with_new_tables != now or len(before.observations) != len(now.observations):
        return None
    days: dict[str, list[date | None]] = {}
    for old, new in zip(before.observations, now.observations, strict=True):
        if old != new:
            rows = pl.concat([read_stored(folder, old), read_stored(folder, new)], how="diagonal")
            differing = rows.filter(rows.is_unique()).select("target_type", "target_end_date").unique()
            for target, day in differing.iter_rows():
                days.setdefault(target, []).append(day)
    for file in set(before.season_truth) ^ set(now.season_truth):
        for target in read_stored(folder, file, ["target_type"]).to_series().unique():
            days.setdefault(target, []).append(None)
    return days


def _may_hold(part: Part, day: date | None) -> bool:
    if day is None or not part.target_end_dates:
        return True
    first, last = part.target_end_dates
    return first <= str(day) <= last
