"""`ingest`: bring sources up to date in one transaction."""

from typing import TYPE_CHECKING

from hubeval.errors import DataError, UsageError, suggest
from hubeval.ingestion.account import account_of
from hubeval.ingestion.changes import Changes
from hubeval.ingestion.frames import Frames, drop_outdated
from hubeval.ingestion.refresh import Refresh
from hubeval.ingestion.requests import Request, reading_order, requests
from hubeval.ingestion.upgrade import Upgrade
from hubeval.notices import count, say
from hubeval.options.data import IngestOptions
from hubeval.output.result import Result
from hubeval.query.score_cache import update_declared_scores
from hubeval.schema.findings import Finding
from hubeval.store.manifest import fingerprint
from hubeval.store.store import Store, reading, writing
from hubeval.wording.findings import ingestion as findings

if TYPE_CHECKING:
    import polars as pl

MOST_SHOWN = 10


def ingest(options: IngestOptions, frames: Frames | None = None) -> Result:
    with writing(options.store, create=True) as store:
        is_first_run = not store.ingested
        refresh, upgrade = Refresh(store, options.scheduler), Upgrade(store)
        found = requests(store, options, frames or Frames())
        for request in sorted(found, key=reading_order):
            refresh.update(request)
            drop_outdated(store, request.source, [each.source for each in found])
        found += [request for request in refresh.follow_up() if all(request.source is not r.source for r in found)]
        if options.strict:
            _refuse_faults(found)
        refresh.finish()
        upgrade.finish(refresh.changes)
        _record_baseline(store, options.baseline)
        content = fingerprint([store.inputs(), store.about.targets, [each.origin.senders for each in store.ingested]])
        if store.manifest.checked != content:
            from hubeval.ingestion.checks import check_store

            check_store(store, [request.source for request in found])
            store.manifest.checked = content
        update_declared_scores(store, options.scheduler)
        stale = [model for source in store.stale for model in source.models]
    alone = [source.name for source in reversed(store.ingested) if source.kind == "truth"]
    if alone and sum("truth_files" in source.tables for source in store.ingested) > 1:
        say(findings.truth_sources_ordered(alone))
    for request in found:
        say(*account_of(request))
    say(_what_changed(store, refresh.changes, is_first_run))
    say(*store.manifest.cautions)
    if stale:
        say(findings.derived_models_now_stale(stale))

    def holdings() -> "pl.DataFrame":
        from hubeval.steps.status import holdings

        with reading(options.store) as now:
            return holdings(now)

    return Result(load=holdings)


def _what_changed(store: Store, changes: Changes, is_first_run: bool) -> Finding:
    if is_first_run:
        return findings.store_filled(changes.new_forecasts, changes.newly_scoreable, changes.new_observations)
    if changes == Changes():
        return findings.store_unchanged()
    return findings.store_changed(**vars(changes), scored=bool(store.manifest.scoring))


def _record_baseline(store: Store, given: str | None) -> None:
    models = [model for source in store.manifest.sources for model in source.models]
    if given not in (None, "auto", "none", *models):
        raise UsageError(f"--baseline {given}: there is no such model. {suggest(str(given), models)}")
    if given:
        store.manifest.baseline = None if given == "auto" else given


def _refuse_faults(found: list[Request]) -> None:
    faults = [problem for request in found for problem in request.index.all_problems if problem.is_fault]
    if faults:
        total = count(sum(problem.count for problem in faults), "problem")
        ending = f"--strict found {total}, so nothing was changed. `hubeval validate PATH` lists every one."
        raise DataError("\n".join([*map(str, faults[:MOST_SHOWN]), ending]))
