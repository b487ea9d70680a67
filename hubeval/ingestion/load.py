"""Reading what has changed into the store."""

import os
from dataclasses import dataclass, replace
from functools import partial

import polars as pl

from hubeval.digests import file_digest
from hubeval.errors import DataError
from hubeval.files.inputs import InputFile
from hubeval.files.reading import Reading
from hubeval.ingestion import shards
from hubeval.ingestion.changes import Changes
from hubeval.ingestion.dependencies import other_tables
from hubeval.ingestion.merging import Merger, merge_part, touched_parts
from hubeval.ingestion.rebuild import difference, fingerprints, rebuild
from hubeval.ingestion.requests import ANOMALIES, LOCATIONS, TABLE, UNSCORED, Request
from hubeval.ingestion.season_truth import update_season_truth
from hubeval.ingestion.versions import versions_to_keep
from hubeval.parallel.processes import Processes
from hubeval.parallel.workers import map_partitions
from hubeval.schema.columns import TRUTH
from hubeval.schema.frames import conform, has_truth
from hubeval.schema.spellings import is_padded
from hubeval.sources.columns import check_declared_unit
from hubeval.sources.layouts.base import Layout
from hubeval.sources.locations import read_anomalies, read_locations, read_unscored
from hubeval.sources.model_cards import read_cards
from hubeval.sources.tables.guesses import settle_binary
from hubeval.sources.tables.reader import read_table
from hubeval.sources.tables.surroundings import Surroundings
from hubeval.sources.truth.frames import OBSERVATION_TYPES, in_order, key_columns
from hubeval.sources.truth.reader import TruthReader
from hubeval.store.folder import partition
from hubeval.store.manifest import LOCATION_NAMES, OBSERVATIONS, UNREAD_VERSIONS, VERSIONS, Part, Source, StoredFile
from hubeval.store.store import Store
from hubeval.store.tables import PARTITION, read_part, read_stored, stage_partition, stage_table
from hubeval.store.truth_priority import TruthPriority, hub_targets, truth_priority
from hubeval.truth.combined import read_truth
from hubeval.truth.merge import mark_own, merge
from hubeval.truth.readers import truth_reader

_OBSERVED = ("observed", "observed_label")
_LIST_READERS = {LOCATIONS: read_locations, ANOMALIES: read_anomalies, UNSCORED: read_unscored}


@dataclass
class Loader:
    """Does the reading that `Refresh` finds to be due. It shares that object's `changes` and `merged_with`."""

    store: Store
    scheduler: str | None
    changes: Changes
    merged_with: dict[str, TruthPriority]

    def hub_list(self, request: Request, name: str, files: list[InputFile]) -> None:
        reading = Reading(files, request.options)
        table = _LIST_READERS[name](reading)
        if name == LOCATIONS:
            codes = [] if table is None else table["location"].to_list()
            request.source.origin.padded = list(filter(is_padded, codes))
            request.source.findings[LOCATIONS] = reading.findings
        self._set_table(request, name, table, reading)

    def cards(self, request: Request, files: list[InputFile]) -> None:
        request.source.cards, problems = read_cards(files)
        request.index.record({file.name: file_digest(file.path) for file in files}, problems)

    def end_offsets(self, request: Request, hub: Layout, sample: list[InputFile]) -> dict[str, int]:
        return hub.end_offsets(Reading(sample, request.options))

    def truth(self, request: Request) -> None:
        source = request.source
        is_from_hub = bool(request.hub) and not request.gives_truth
        codes = {} if is_from_hub else self._surroundings(request).codes_by_name
        reader = truth_reader(self.store, source, request.hub, is_from_hub, codes)
        # Not every file that could hold truth is read, and any may be the one next time.
        request.index.record({file.name: file_digest(file.path) for file in request.truth_files}, [])
        truth = read_truth(request.truth, request.options, reader, archive=request.archive)
        versions, unread = versions_to_keep(request, truth, reader)
        source.findings["truth"] = truth.findings
        source.origin.calendar = replace(
            source.origin.calendar, truth=truth.spacing, daily_versions=truth.daily_versions
        )
        self._set_table(request, "truth_files", truth.observations, *truth.readings)
        self._set_table(request, VERSIONS, versions)
        source.tables.pop(UNREAD_VERSIONS, None)
        if unread:
            source.tables[UNREAD_VERSIONS] = unread.stage(self.store.folder)
        self._set_table(request, LOCATION_NAMES, truth.names)

    def count_revisions(self, old: StoredFile | None, new: StoredFile | None) -> None:
        before = read_stored(self.store.folder, old) if old else pl.DataFrame()
        after = read_stored(self.store.folder, new) if new else pl.DataFrame()
        self.changes += _revisions(before, after)

    def submissions(self, request: Request, hub: Layout, jobs: list[shards.Job], processes: Processes) -> None:
        source = request.source
        priority = truth_priority(source, self.store.ingested)
        work = partial(rebuild, Merger(self.store.folder, priority), hub, request.options, source.origin.padded)
        outcomes = map_partitions(work, jobs, "Reading forecasts", self.scheduler, processes)
        for job, rebuilt in zip(jobs, outcomes, strict=True):
            if self.scheduler:
                _check_same_files(job.files, rebuilt.digests)
            self.merged_with |= dict.fromkeys((part.file.path for part in rebuilt.parts), priority)
            _replace_parts(source, job.parts, rebuilt.parts)
            request.index.record(rebuilt.digests, rebuilt.problems)
            _record_columns(source, rebuilt.columns)
            request.files_read += len(job.files)
            self.changes += rebuilt.changes
        columns = sorted({name for part in source.parts for name in part.columns})
        if source.parts:
            check_declared_unit(request.options.unit, [*columns, *hub.task_columns()])
        source.unit = hub.unit(columns, request.options.unit)

    def table(self, request: Request) -> None:
        source = request.source
        folder = self.store.folder
        reading = Reading(request.groups[TABLE], request.options)
        surroundings = self._surroundings(request)
        table = read_table(reading, surroundings)
        request.files_read += len(reading.files)
        if table is None or table.forecasts.is_empty():
            request.index.record(reading.digests, reading.problems)
            source.parts = []
            return
        source.unit = [name for name in table.unit if table.forecasts[name].null_count() < table.forecasts.height]
        forecasts = mark_own(table.forecasts)
        source.about = table.about
        of_truth = source.origin.calendar
        source.origin.calendar = replace(table.calendar, truth=of_truth.truth, daily_versions=of_truth.daily_versions)
        self._set_table(
            request, "truth_rows", table.observations(reading, surroundings.hub, request.options.aggregates())
        )
        source.findings["forecasts"] = reading.findings
        self._set_table(request, "merged", _agreed(forecasts, table.further), reading)
        priority = truth_priority(source, self.store.ingested)
        forecasts = Merger(folder, priority)(forecasts)
        source.origin.type_from_truth = "_guessed" in forecasts.columns and not forecasts["_own_observed"].count()
        if source.origin.type_from_truth and request.truth:
            forecasts = Merger(folder, priority)(_with_type_from_truth(request, forecasts))
        forecasts = forecasts.drop("_file", "_line", "_guessed", strict=False)
        old = [fingerprints(read_part(folder, part), source.unit) for part in source.parts]
        self.changes += difference(old, forecasts, source.unit)
        staged = map_partitions(
            partial(stage_partition, folder), conform(forecasts).partition_by(PARTITION), "Writing forecasts"
        )
        _replace_parts(source, source.parts, [part for parts in staged for part in parts])
        self.merged_with |= dict.fromkeys((part.file.path for part in source.parts), priority)

    def season_truth(self, source: Source) -> None:
        update_season_truth(self.store, source)

    def merge_again(self, source: Source, priority: TruthPriority) -> None:
        parts = touched_parts(self.store.folder, source.parts, self.merged_with, priority)
        work = partial(merge_part, Merger(self.store.folder, priority))
        outcomes = map_partitions(work, parts, "Merging truth", self.scheduler)
        for old, (new, n_gaining_truth) in zip(parts, outcomes, strict=True):
            _replace_parts(source, [old], [new])
            self.changes.newly_scoreable += n_gaining_truth

    def _surroundings(self, request: Request) -> Surroundings:
        hubs = [source for source in self.store.ingested if source.is_hub]
        locations: dict[str, str | None] = {code: None for hub in hubs for code in hub.about.locations}
        for hub in hubs:
            if "locations" in hub.tables:
                table = read_stored(self.store.folder, hub.tables["locations"])
                locations |= dict(table.select("location", "location_name").iter_rows())
        first_hub = hubs[0] if hubs else Source("", "")
        tables = other_tables(request.source, self.store.ingested) if request.kind == "table" else ()
        return Surroundings(
            request.options.model, locations, first_hub.about, hub_targets(hubs), first_hub.unit, *tables
        )

    def _set_table(self, request: Request, name: str, table: pl.DataFrame | None, *readings: Reading) -> None:
        for reading in readings:
            request.index.record(reading.digests, reading.problems)
            _record_columns(request.source, reading.columns)
        request.source.tables.pop(name, None)
        if table is not None and table.height:
            request.source.tables[name] = stage_table(self.store.folder, table, _place_of(name))


def _place_of(table: str) -> str:
    if table in OBSERVATIONS:
        return partition("observations", origin=table)
    if table == UNSCORED:
        return partition(ANOMALIES, kind=table)
    if table == LOCATION_NAMES:
        return partition(LOCATIONS, origin="truth")
    return table


def _with_type_from_truth(request: Request, forecasts: pl.DataFrame) -> pl.DataFrame:
    """Only the observations can show that bare values are probabilities of an event."""
    source = request.source
    reader = TruthReader(set(forecasts["target_type"]), source.unit, source.about.locations, source.about)
    reader = replace(reader, key_names=source.about.task_names)
    observations = read_truth(request.truth, request.options, reader, archive=request.archive).observations
    return settle_binary(merge(forecasts, [] if observations is None else [observations], None))


def _check_same_files(files: list[InputFile], digests: dict[str, str]) -> None:
    """A worker on another machine may lack the hub, or have an older copy of it at the same path."""
    for file in files:
        if file_digest(file.path) != digests.get(file.name, "") and os.path.getsize(file.path) <= file.most_bytes:
            raise DataError(
                f"a worker of the cluster did not see the same {file.path} as this machine, so nothing was changed. "
                "Let every worker read the same hub at the same path, and leave it unchanged during the run."
            )


def _record_columns(source: Source, columns: set[str]) -> None:
    source.origin.columns_seen = sorted(columns.union(source.origin.columns_seen))


def _replace_parts(source: Source, old: list[Part], new: list[Part]) -> None:
    """A part that came out the same keeps its scores."""
    scores = {part.file.path: part.scores for part in old}
    for part in new:
        part.scores = scores.get(part.file.path, {})
    parts = [part for part in source.parts if part.file.path not in scores] + new
    source.parts = sorted(parts, key=lambda part: (part.shard, part.file.path))


def _agreed(forecasts: pl.DataFrame, further: list[str]) -> pl.DataFrame:
    """The observations of a merged table on which all its forecasts of a task agree."""
    keys = [name for name in OBSERVATION_TYPES if name not in TRUTH] + further
    rows = forecasts.select(*keys, *TRUTH, "output_type").filter(has_truth())
    rows = rows.filter(pl.col("output_type") != "binary", pl.col("target_end_date").is_not_null())
    agree = pl.all_horizontal(pl.col(_OBSERVED).drop_nulls().n_unique() <= 1)
    return in_order(rows.group_by(keys).agg(pl.col(TRUTH).min(), _agree=agree).filter("_agree").drop("_agree"))


def _revisions(old: pl.DataFrame, new: pl.DataFrame) -> Changes:
    if old.is_empty() or new.is_empty():
        return Changes(new_observations=new.height, removed_observations=old.height)
    # Either may have task columns that the other lacks.
    old = pl.concat([old, new.clear()], how="diagonal")
    new = pl.concat([new, old.clear()], how="diagonal")
    both = old.join(new, on=key_columns(old), nulls_equal=True)
    differs = pl.any_horizontal(pl.col(name).ne_missing(pl.col(f"{name}_right")) for name in _OBSERVED)
    return Changes(
        new_observations=new.height - both.height,
        revised_observations=both.filter(differs).height,
        removed_observations=old.height - both.height,
    )
