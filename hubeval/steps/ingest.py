"""`ingest`: bring sources up to date in one transaction."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from hubeval.errors import DataError, suggest
from hubeval.ingestion.account import account_of
from hubeval.ingestion.changes import Changes, has_same_faults
from hubeval.ingestion.configs import ConfigRun
from hubeval.ingestion.frames import Frames, drop_covered_frames
from hubeval.ingestion.matching import matched_requests
from hubeval.ingestion.refresh import Refresh
from hubeval.ingestion.requests import Request, reading_order
from hubeval.ingestion.same_data import SameData
from hubeval.ingestion.unreadable import MOST_PROBLEMS_SHOWN
from hubeval.notices import count, say
from hubeval.options.base import OptionError
from hubeval.options.data import IngestOptions
from hubeval.output.result import Result
from hubeval.query.same_members import SameMembers
from hubeval.query.score_cache import update_declared_scores
from hubeval.schema.findings import Finding
from hubeval.store.manifest import SEASON_TRUTH, Source, fingerprint
from hubeval.store.previous import without_scores
from hubeval.store.store import Store, reading, writing
from hubeval.wording.findings import ingestion as findings

if TYPE_CHECKING:
    import polars as pl


def ingest(options: IngestOptions, frames: Frames | None = None, config: ConfigRun | None = None) -> Result:
    with writing(options.store, create=True) as store:
        is_first_run = not store.ingested
        same_members = SameMembers(store)
        undone = config.take_over(store) if config else []
        before = without_scores(store.ingested)
        refresh = Refresh(store, options.scheduler)
        same_data = SameData(store, before)
        named = matched_requests(store, options, frames or Frames())
        if config:
            new = [request.source for request in named if not request.source.tables]
            undone += config.settle_sources(store, options, new)
        requests = _read_sources(refresh, named)
        if options.strict:
            _refuse_faults(requests)
        refresh.finish()
        same_data.finish()
        _keep_previous(store, before, refresh.changes, config)
        _record_baseline(store, options.baseline)
        same_members.finish()
        _check_if_changed(store, requests)
        update_declared_scores(store, options.scheduler)
        stale_models = store.stale_models
    say(*undone)
    for request in requests:
        say(*account_of(request))
    # Truth that is ingested by itself may complete the peaks of a source that is not read.
    say(*(finding for source in store.ingested for finding in source.findings.get(SEASON_TRUTH, ())))
    say(_what_changed(store, refresh.changes, is_first_run))
    _say_truth_priority(store)
    say(*store.manifest.warnings)
    for cause, models in stale_models.items():
        say(findings.derived_models_now_stale(models, cause))
    return Result(load=partial(_holdings, options.store))


def _read_sources(refresh: Refresh, named: list[Request]) -> list[Request]:
    """Returns the `named` requests, and those of the other sources that had to follow."""
    named_sources = [request.source for request in named]
    for request in sorted(named, key=reading_order):
        refresh.update(request)
        drop_covered_frames(refresh.store, request.source, keep=named_sources)
    refresh.reread_after_migration()
    followers = refresh.follow_up()
    names = {source.name for source in named_sources}
    return named + [request for request in followers if request.source.name not in names]


def _refuse_faults(requests: list[Request]) -> None:
    faults = [problem for request in requests for problem in request.index.all_problems if problem.is_fault]
    if faults:
        total = count(sum(problem.count for problem in faults), "problem")
        ending = f"--strict found {total}, so nothing was changed. `hubeval validate PATH` lists every one."
        raise DataError("\n".join([*map(str, faults[:MOST_PROBLEMS_SHOWN]), ending]))


def _keep_previous(store: Store, before: list[Source], changes: Changes, config: ConfigRun | None) -> None:
    """For `changes`. An ingest that changes no data leaves the last account standing."""
    if config and config.has_changed:
        return
    lost_source = not {source.name for source in before} <= {source.name for source in store.ingested}
    if changes != Changes() or lost_source or not has_same_faults(store.folder, before, store.ingested):
        store.manifest.previous = before
        if config:
            config.has_changed = True


def _record_baseline(store: Store, baseline: str | None) -> None:
    if baseline is None:
        return
    models = [model for source in store.manifest.sources for model in source.models]
    if baseline not in ("auto", "none", *models):
        raise OptionError("baseline", f"--baseline {baseline}: there is no such model. {suggest(baseline, models)}")
    store.manifest.baseline = None if baseline == "auto" else baseline


def _check_if_changed(store: Store, requests: list[Request]) -> None:
    submitters = [source.origin.submitters for source in store.ingested]
    table_options = [source.options for source in store.ingested if not source.is_hub]
    about = store.about
    content = fingerprint([store.inputs(), about.targets, about.totals, about.peaks, submitters, table_options])
    if store.manifest.checked_content != content:
        from hubeval.ingestion.checks import check_store

        check_store(store, [request.source for request in requests])
        store.manifest.checked_content = content


def _what_changed(store: Store, changes: Changes, is_first_run: bool) -> Finding:
    if is_first_run:
        return findings.store_filled(changes.new_forecasts, changes.newly_scoreable, changes.new_observations)
    if changes == Changes():
        return findings.store_unchanged()
    return findings.store_changed(**vars(changes), scored=bool(store.manifest.scoring))


def _say_truth_priority(store: Store) -> None:
    truth_sources = [source.name for source in reversed(store.ingested) if source.kind == "truth"]
    with_truth = [source for source in store.ingested if "truth_files" in source.tables]
    if truth_sources and len(with_truth) > 1:
        say(findings.truth_sources_ordered(truth_sources))


def _holdings(path: Path | None) -> "pl.DataFrame":
    from hubeval.steps.status import holdings

    with reading(path) as store:
        return holdings(store)
