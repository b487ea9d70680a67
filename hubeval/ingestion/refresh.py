"""Bringing sources up to date: deciding what must be read, and importing the readers only if something must."""

from dataclasses import fields, replace
from functools import cached_property
from typing import TYPE_CHECKING

from hubeval.digests import file_digest
from hubeval.errors import DataError, UnclearFolderError, UsageError, suggest
from hubeval.ingestion.changes import Changes
from hubeval.ingestion.dependencies import context, season_rules, spacing_of_truth_alone, truth_rules
from hubeval.ingestion.requests import (
    METADATA,
    READER_VERSION,
    TABLE,
    TRUTH,
    Request,
    reading_order,
    remembered_request,
)
from hubeval.ingestion.shards import likely_shards, plan
from hubeval.ingestion.surveys import surveyed_submissions
from hubeval.ingestion.unreadable import nothing_read, with_layout_advice
from hubeval.notices import say
from hubeval.parallel.processes import Processes
from hubeval.schema.targets import ModelCard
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
            priority = truth_priority(source, store.ingested)
            self.merged_with |= {part.file.path: priority for part in source.parts}

    @cached_property
    def loader(self) -> "Loader":
        from hubeval.ingestion.load import Loader

        return Loader(self.store, self.scheduler, self.changes, self.merged_with)

    def update(self, request: Request) -> None:
        source = request.source
        tables_before = dict(source.tables)
        had_truth = "truth_files" in tables_before
        if source.origin.must_reread:
            request.index.expire()
        with with_layout_advice(request.options.paths, request.options):
            if request.hub:
                self._hub(request, request.hub)
            elif request.groups:
                self._table(request)
        self._truth(request)
        observations = "truth_files" if request.truth or had_truth else "merged"
        if tables_before.get(observations) != source.tables.get(observations):
            self.loader.count_revisions(tables_before.get(observations), source.tables.get(observations))
        self._require_truth(request, had_truth)
        _require_renamed_columns(request)
        if request.hub:
            request.hub.check_columns(source.origin.columns_seen)
        source.origin.context = context(source, self.store.ingested)
        source.origin.reader = READER_VERSION
        source.origin.must_reread = False
        request.index.listing = request.hub.folder.problems if request.hub else []
        request.index.save(self.store.folder, source)

    def reread_after_migration(self) -> None:
        """Read again the sources of an earlier format that the call did not name, so that their findings get codes.

        Nobody asked to refresh them, so one whose files have changed, or are gone, stays as it is.
        """
        for source in sorted(self.store.ingested, key=reading_order):
            will_follow = source.origin.context != context(source, self.store.ingested)
            if will_follow or not source.origin.must_reread:
                continue
            try:
                request = remembered_request(self.store, source)
            except (DataError, UsageError):
                continue
            if request.has_same_files():
                self.update(request)
                say(findings.source_reread_after_upgrade(source.name))

    def follow_up(self) -> list[Request]:
        """Read again the sources whose reading depends on others that have changed."""
        requests = []
        for source in sorted(self.store.ingested, key=reading_order):
            if source.origin.context == context(source, self.store.ingested):
                continue
            try:
                request = remembered_request(self.store, source)
            except DataError as error:
                if source.kind == "truth":
                    raise
                say(findings.source_not_refreshed(source.name, str(error)))
                source.origin.context = context(source, self.store.ingested)
                continue
            self.update(request)
            requests.append(request)
        return requests

    def finish(self) -> None:
        """Merge every source with the truth as it is now."""
        for source in self.store.ingested:
            season_inputs = season_rules(source, self.store)
            if source.origin.season_inputs != season_inputs:
                self.loader.season_truth(source)
                source.origin.season_inputs = season_inputs
            priority = truth_priority(source, self.store.ingested)
            if any(self.merged_with.get(part.file.path) != priority for part in source.parts):
                self.loader.merge_again(source, priority)

    def _table(self, request: Request) -> None:
        source = request.source
        index = request.index
        rules = self._table_rules(request)
        same_truth = index.is_current(TRUTH, request.truth_files, truth_rules(request, self.store.ingested))
        if source.origin.type_from_truth and not same_truth:
            index.forget([TABLE])
        if index.claim(TABLE, request.groups[TABLE], rules):
            self.loader.table(request)
            # Only now is it known what it has in common with the other tables.
            index.set_rules(TABLE, self._table_rules(request))
            source.origin.content = index.digest([TABLE])
        if not source.rows:
            raise _nothing_read(request)

    def _table_rules(self, request: Request) -> str:
        per_file = [(file.constants, file.sheet) for file in request.groups[TABLE]]
        given = (request.options.model, request.options.truth_aggregate, per_file)
        return request.rules(given, context(request.source, self.store.ingested))

    def _hub(self, request: Request, hub: Layout) -> None:
        origin = request.source.origin
        origin.root = hub.folder.root
        origin.commit = hub.commit()
        if hub.needs_survey:
            options = request.options
            whole = not options.model
            request.groups = surveyed_submissions(hub, request.files, options, request.index, request.rules(), whole)
        origin.submitters = sorted({file.model for file in request.files if file.model})
        with Processes("hubeval.ingestion.rebuild", request.options.jobs) as processes:
            # They start up while the truth is read.
            self._start(processes, request, [name for name in request.groups if name not in request.index.groups])
            self._learn(request, hub)
            self._hub_lists(request)
            self._end_offsets(request, hub)
            if not request.truth_follows_forecasts:
                self._truth(request)  # First, so that new forecasts are written once, with their truth.
            self._learn(request, hub)
            self._submissions(request, hub, processes)
            if not request.files:
                say(findings.hub_without_submissions(request.source.name, hub.forecast_folder))
            elif not request.source.rows:
                raise _nothing_read(request)
            self._truth(request)
            if self._learn(request, hub):  # Only now is it known on which days a user's truth is.
                self._submissions(request, hub, processes)

    def _hub_lists(self, request: Request) -> None:
        for name, files in request.hub_lists().items():
            kept = [field.name for field in fields(ModelCard)] if name == METADATA else []
            if not request.index.claim(name, files, request.rules(*kept)):
                continue
            if name == METADATA:
                self.loader.cards(request, files)
            else:
                self.loader.hub_list(request, name, files)

    def _end_offsets(self, request: Request, hub: Layout) -> None:
        origin = request.source.origin
        sample = hub.dated_sample(request.files)
        digest = request.rules([(file.name, file_digest(file.path)) for file in sample], hub.offset_rules())
        if origin.offset_sample != digest:
            origin.calendar = replace(origin.calendar, offsets=self.loader.end_offsets(request, hub, sample))
            origin.offset_sample = digest

    def _learn(self, request: Request, hub: Layout) -> bool:
        """Describe the hub by its calendar as now known. Returns whether that changes how a round is read."""
        source = request.source
        rounds = sorted({file.round for file in request.files})
        rules_before = list(map(hub.round_rules, rounds))
        spacing = source.origin.calendar.truth | spacing_of_truth_alone(self.store.ingested)
        calendar = replace(source.origin.calendar, truth=spacing)
        source.findings["forecasts"] = hub.learn(request.files, calendar, request.options)
        source.about = replace(hub.about, locations=hub.about.locations or source.origin.padded)
        return rules_before != list(map(hub.round_rules, rounds))

    def _submissions(self, request: Request, hub: Layout, processes: Processes) -> None:
        index = request.index
        common_rules = request.rules(request.source.origin.padded)
        rules = {name: common_rules + hub.round_rules(files[0].round) for name, files in request.groups.items()}
        stale = [name for name, files in request.groups.items() if not index.is_current(name, files, rules[name])]
        removed = request.removed_submissions()
        if stale or removed:
            self._start(processes, request, stale)
            self.loader.submissions(request, hub, plan(request, stale, removed, rules), processes)
            request.source.origin.content = index.digest(request.groups)

    def _start(self, processes: Processes, request: Request, submissions: list[str]) -> None:
        files = (file for name in submissions for file in request.groups[name])
        if not self.scheduler and not processes.pool:
            processes.start_for(likely_shards(files))

    def _truth(self, request: Request) -> None:
        if request.index.claim(TRUTH, request.truth_files, truth_rules(request, self.store.ingested)):
            self.loader.truth(request)
            # Reading it shows whether it is daily, and so which rules it was read by.
            request.index.set_rules(TRUTH, truth_rules(request, self.store.ingested))

    def _require_truth(self, request: Request, had_truth: bool) -> None:
        """Truth that was given must hold observations, and a source must not lose the truth that it relies on."""
        source = request.source
        if "truth_files" in source.tables:
            return
        relied_on_truth = had_truth and (request.hub or not observation_files(self.store.ingested))
        if not request.gives_truth and not relied_on_truth:
            return
        lack = "no observations any more" if had_truth else "no observations"
        message = (
            f"{source.name} has {lack}, so nothing was changed. Check its truth files and --truth. "
            f"To go on without truth, first run `hubeval remove --source {source.name}`."
        )
        names = {file.name for file in request.truth_files}
        problems = [problem for problem in request.index.problems if problem.file in names]
        raise DataError("\n".join([message, *map(str, problems[:3]), *map(str, source.findings.get("truth", ()))]))


def _require_renamed_columns(request: Request) -> None:
    columns = request.source.origin.columns_seen
    unknown = sorted(set(request.options.renames()) - set(columns))
    if unknown:
        raise UsageError(f"--column: no file has a column {unknown[0]!r}. {suggest(unknown[0], columns)}")


def _nothing_read(request: Request) -> DataError:
    problems = request.index.problems
    lacks_columns = any(problem.kind == "columns" for problem in problems)
    is_unclear = not request.options.layout and (lacks_columns or not request.hub)
    return (UnclearFolderError if is_unclear else DataError)(nothing_read(request.source.name, problems))
