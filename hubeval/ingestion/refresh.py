"""Bringing sources up to date: deciding what must be read, and importing the readers only if something must."""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from hubeval.digests import file_digest
from hubeval.errors import DataError, UsageError, suggest
from hubeval.ingestion.changes import Changes
from hubeval.ingestion.dependencies import context, spacing_of_truth_alone, truth_rules
from hubeval.ingestion.requests import (
    ANOMALIES,
    LOCATIONS,
    METADATA,
    READER_VERSION,
    TABLE,
    TRUTH,
    UNSCORED,
    Request,
    reading_order,
    remembered_request,
)
from hubeval.ingestion.shards import likely_shards, plan
from hubeval.notices import count, say
from hubeval.parallel.processes import Processes
from hubeval.sources.layouts.base import Layout
from hubeval.store.store import Store
from hubeval.store.truth_priority import TruthPriority, observation_files, truth_priority
from hubeval.wording.findings import ingestion as findings

if TYPE_CHECKING:
    from hubeval.ingestion.load import Loader


class Refresh:
    def __init__(self, store: Store, scheduler: str | None) -> None:
        self.store = store
        self.scheduler = scheduler
        self.changes = Changes()
        # By part's path: the truth that its forecasts were merged with.
        self.merged_with: dict[str, TruthPriority] = {}
        for source in store.ingested:
            self.merged_with |= dict.fromkeys(
                (p.file.path for p in source.parts), truth_priority(source, store.ingested)
            )

    @cached_property
    def loader(self) -> "Loader":
        from hubeval.ingestion.load import Loader

        return Loader(self.store, self.scheduler, self.changes, self.merged_with)

    def update(self, request: Request) -> None:
        source, hub = request.source, request.hub
        had_truth, tables = "truth_files" in source.tables, dict(source.tables)
        if hub:
            self._hub(request, hub)
        elif request.groups:
            files = request.groups[TABLE]
            given = (
                request.options.model,
                request.options.truth_aggregate,
                [(file.constants, file.sheet) for file in files],
            )
            rules = request.rules(given, context(source, self.store.ingested))
            same_truth = request.index.is_current(TRUTH, request.truth_files, truth_rules(request, self.store.ingested))
            if source.origin.guessed and not same_truth:
                request.index.forget([TABLE])  # Its output type was judged by that truth.
            if request.index.claim(TABLE, files, rules):
                self.loader.table(request)
                # Only now is it known what it has in common with the other tables.
                request.index.groups[TABLE][1] = request.rules(given, context(source, self.store.ingested))
                source.origin.content = request.index.digest([TABLE])
        if request.groups and not source.rows:
            raise DataError(_nothing_read(request))
        self._truth(request)
        counted = "truth_files" if request.truth or had_truth else "merged"
        if tables.get(counted) != source.tables.get(counted):
            self.loader.count_revisions(tables.get(counted), source.tables.get(counted))
        needs_truth = request.gives_truth or (had_truth and (hub or not observation_files(self.store.ingested)))
        if needs_truth and "truth_files" not in source.tables:
            said = "".join(f"\n{remark!s}" for remark in source.remarks.get("truth", ()))
            raise DataError(
                f"{source.name} has no observations{' any more' * had_truth}, so nothing was changed. Check its truth "
                f"files and --truth. To go on without truth, first run `hubeval remove --source {source.name}`.{said}"
            )
        seen = source.origin.columns_seen
        for name in sorted(set(request.options.renames()) - set(seen))[:1]:
            raise UsageError(f"--column: no file has a column {name!r}. {suggest(name, seen)}")
        source.origin.context, source.origin.reader = context(source, self.store.ingested), READER_VERSION
        request.index.listing = hub.folder.problems if hub else []
        request.index.save(self.store.folder, source)

    def _hub(self, request: Request, hub: Layout) -> None:
        index, origin = request.index, request.source.origin
        origin.root, origin.commit = hub.folder.root, hub.commit()
        origin.senders = sorted({file.model for file in request.files})
        with Processes("hubeval.ingestion.rebuild", request.options.jobs) as processes:
            # They start up while the truth is read.
            self._start(processes, request, [name for name in request.groups if name not in index.groups])
            self._learn(request, hub)
            self._beside_submissions(request, hub)
            if not request.gives_truth:
                self._truth(request)  # First, so that new forecasts are written once, with their truth.
            self._learn(request, hub)
            self._submissions(request, hub, processes)
            self._truth(request)
            if self._learn(request, hub):  # Only now is it known on which days a user's truth is.
                self._submissions(request, hub, processes)

    def _beside_submissions(self, request: Request, hub: Layout) -> None:
        index, origin = request.index, request.source.origin
        lists = {LOCATIONS: hub.location_files(), ANOMALIES: hub.anomaly_files(), UNSCORED: hub.unscored_files()}
        for name, files in lists.items():
            if index.claim(name, files, request.rules()):
                self.loader.hub_list(request, name, files)
        if index.claim(METADATA, files := hub.metadata_files(), request.rules()):
            self.loader.cards(request, files)
        sample = hub.dated_sample(request.files)
        sampled = request.rules([(file.name, file_digest(file.path)) for file in sample], hub.offset_rules())
        if origin.sampled != sampled:
            origin.calendar = replace(origin.calendar, offsets=self.loader.end_offsets(request, hub, sample))
            origin.sampled = sampled

    def _learn(self, request: Request, hub: Layout) -> bool:
        """Describe the hub by its calendar as now known. Returns whether that changes how a round is read."""
        source, rounds = request.source, sorted({file.round for file in request.files})
        before, calendar = list(map(hub.round_rules, rounds)), source.origin.calendar
        calendar = replace(calendar, truth=calendar.truth | spacing_of_truth_alone(self.store.ingested))
        source.remarks["forecasts"] = hub.learn(request.files, calendar, request.options)
        source.about = replace(hub.about, locations=hub.about.locations or source.origin.padded)
        return before != list(map(hub.round_rules, rounds))

    def _submissions(self, request: Request, hub: Layout, processes: Processes) -> None:
        index, common = request.index, request.rules(request.source.origin.padded)
        rules = {name: common + hub.round_rules(files[0].round) for name, files in request.groups.items()}
        stale = [name for name, files in request.groups.items() if not index.is_current(name, files, rules[name])]
        gone = [name for name in index.groups if "/" in name and name not in request.groups]
        if stale or gone:
            self._start(processes, request, stale)
            self.loader.submissions(request, hub, plan(request, stale, gone, rules), processes)
            request.source.origin.content = index.digest(request.groups)

    def _start(self, processes: Processes, request: Request, submissions: list[str]) -> None:
        files = (file for name in submissions for file in request.groups[name])
        if not self.scheduler and not processes.pool:
            processes.start_for(likely_shards(files))

    def follow_up(self) -> list[Request]:
        """Read again what is read in the light of sources that have changed."""
        followed = []
        for source in sorted(self.store.ingested, key=reading_order):
            if source.origin.context != context(source, self.store.ingested):
                try:
                    followed.append(remembered_request(self.store, source))
                except DataError as error:
                    if source.kind == "truth":
                        raise
                    say(findings.source_not_refreshed(source.name, str(error)))
                    source.origin.context = context(source, self.store.ingested)
                    continue
                self.update(followed[-1])
        return followed

    def _truth(self, request: Request) -> None:
        if request.index.claim(TRUTH, request.truth_files, truth_rules(request, self.store.ingested)):
            self.loader.truth(request)
            # Reading it shows whether it is daily, and so which rules it was read by.
            request.index.groups[TRUTH][1] = truth_rules(request, self.store.ingested)

    def finish(self) -> None:
        """Merge every source with the truth as it is now."""
        for source in self.store.ingested:
            priority = truth_priority(source, self.store.ingested)
            if any(self.merged_with.get(part.file.path) != priority for part in source.parts):
                self.loader.merge_again(source, priority)


def _nothing_read(request: Request) -> str:
    faults = [problem for problem in request.index.problems if problem.is_fault]
    faults.sort(key=lambda problem: (problem.file, problem.line or 0))
    lines = [str(problem) for problem in faults[:10]]
    lines += [f"and {count(len(faults) - 10, 'more problem')}."] if len(faults) > 10 else []
    remedy = "" if faults else " If it holds observations, give it with --truth."
    return "\n".join([*lines, f"No forecast could be read from {request.source.name}, so nothing was changed.{remedy}"])
