"""Bringing sources up to date: deciding what must be read, and importing the readers only if something must."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import cached_property
from typing import TYPE_CHECKING

from hubeval.errors import DataError, UsageError, suggest
from hubeval.files.inputs import InputFile
from hubeval.ingestion.changes import Changes
from hubeval.ingestion.requests import ANOMALIES, LOCATIONS, TABLE, TRUTH, Request, remembered_request
from hubeval.ingestion.shards import is_much
from hubeval.notices import count, warn
from hubeval.parallel.processes import Processes
from hubeval.parallel.workers import at_once
from hubeval.sources.hub import Hub
from hubeval.store.manifest import Source, fingerprint
from hubeval.store.store import Store
from hubeval.store.truth_priority import TruthPriority, hub_targets, observation_files, served_by, truth_priority

if TYPE_CHECKING:
    from hubeval.ingestion.load import Loader

# Worker processes. Each has half of the cores and holds some 320 MB, so a third would take ingest beyond 1 GB.
READERS = 2
# What a hub says of itself that a table beside it is read by.
HUB_RULES = ("categories", "steps", "codes", "task_names", "target_keys")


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
        had_truth = "truth_files" in source.tables
        if hub:
            self._hub(request, hub)
        elif request.groups:
            files = request.groups[TABLE]
            rules = request.rules(request.options.model, self._context(source), [file.constants for file in files])
            if source.facts.get("guessed") and not request.index.is_current(
                TRUTH, request.truth_files, self._truth_rules(request)
            ):
                request.index.forget([TABLE])  # Its output type was judged by that truth.
            self._group(request, TABLE, files, rules, lambda: self.loader.table)
        if request.groups and not source.rows:
            raise DataError(_nothing_read(request))
        self._truth(request)
        needs_truth = request.options.truth or (had_truth and (hub or not observation_files(self.store.ingested)))
        if needs_truth and "truth_files" not in source.tables:
            raise DataError(
                f"{source.name} has no observations{' any more' * had_truth}, so nothing was changed. Check its truth "
                f"files and --truth. To go on without truth, first run `hubeval remove --source {source.name}`."
            )
        seen = source.facts.get("columns_seen", [])
        for name in sorted(set(request.options.renames()) - set(seen))[:1]:
            raise UsageError(f"--column: no file has a column {name!r}. {suggest(name, seen)}")
        source.facts["context"] = self._context(source)
        request.index.listing = hub.folder.problems if hub else []
        request.index.save(self.store.folder, source)

    def _hub(self, request: Request, hub: Hub) -> None:
        request.source.facts |= {**hub.facts, "root": hub.folder.root, "commit": hub.commit(), "weekly": not hub.config}
        with Processes("hubeval.ingestion.rebuild") as processes:
            # They start up while the truth is read.
            self._start(processes, request, [name for name in request.groups if name not in request.index.groups])
            self._group(request, LOCATIONS, hub.location_files(), request.rules(), lambda: self.loader.locations)
            self._group(request, ANOMALIES, hub.anomaly_files(), request.rules(), lambda: self.loader.anomalies)
            with self._submissions(request, processes):
                if not request.options.truth:
                    self._truth(request)  # Meanwhile, so that new forecasts are written once, with their truth.

    def _start(self, processes: Processes, request: Request, submissions: list[str]) -> None:
        files = (file for name in submissions for file in request.groups[name])
        if not self.scheduler and not processes.pool and at_once() > 1 and is_much(files):
            processes.start(READERS)

    def _context(self, source: Source) -> str:
        """A digest of what the reading of a table, or of truth by itself, takes from the store's other sources."""
        if source.kind == "table":
            hubs = [other for other in self.store.ingested if other.kind in ("classic", "hubverse")]
            facts = [(hub.unit, hub.tables.get("locations"), *map(hub.facts.get, HUB_RULES)) for hub in hubs]
            return fingerprint([facts, hub_targets(hubs)])
        return fingerprint(self._forecasts(source) if source.kind == "truth" else None)

    def _forecasts(self, source: Source) -> list[object]:
        """What is known of the forecasts that a source's truth is for."""
        served = served_by(source, self.store.ingested)
        targets = sorted({part.target_type for each in served for part in each.parts})
        return [targets, [(s.unit, s.tables.get("locations"), *map(s.facts.get, ("weekly", "codes"))) for s in served]]

    def follow_up(self) -> list[Request]:
        """Read again those tables and truth files that are read in the light of sources that have changed."""
        followed = []
        for source in sorted(self.store.ingested, key=lambda source: source.kind == "truth"):
            if source.facts.get("context") != self._context(source):
                try:
                    followed.append(remembered_request(self.store, source))
                except DataError as error:
                    if source.kind == "truth":
                        raise
                    warn(f"{error} Its forecasts stay as they were read.")
                    source.facts["context"] = self._context(source)
                    continue
                self.update(followed[-1])
        return followed

    def _group(
        self,
        request: Request,
        name: str,
        files: list[InputFile],
        rules: str,
        load: Callable[[], Callable[[Request], None]],
    ) -> None:
        if not request.index.is_current(name, files, rules):
            request.index.forget([name])
            request.index.expect(name, files, rules)
            load()(request)

    def _truth(self, request: Request) -> None:
        self._group(request, TRUTH, request.truth_files, self._truth_rules(request), lambda: self.loader.truth)

    def _truth_rules(self, request: Request) -> str:
        options, about = request.options, self._forecasts(request.source)
        if request.hub and not options.truth:
            targets = {part.target_type for part in request.source.parts}
            about = [target for target in sorted(targets) if target.startswith("Daily ")]
        return request.rules(
            list(request.truth), options.as_of, options.truth_target, about, request.source.tables.get("locations")
        )

    def _submissions(self, request: Request, processes: Processes) -> AbstractContextManager[None]:
        index, rules = request.index, request.rules(request.source.facts.get("padded"))
        stale = [name for name, files in request.groups.items() if not index.is_current(name, files, rules)]
        gone = [name for name in index.groups if "/" in name and name not in request.groups]
        if not stale and not gone:
            return nullcontext()
        self._start(processes, request, stale)
        return self.loader.submissions(request, stale, gone, rules, processes)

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
