"""Which of the store's sources an `ingest` call means. A source may have moved, or be new."""

import os
from collections.abc import Sequence
from pathlib import Path

from hubeval.digests import file_digest
from hubeval.files.inputs import shown
from hubeval.ingestion.frames import Frames, stored_frames
from hubeval.ingestion.index import Index
from hubeval.ingestion.requests import TABLE, TRUTH, Request, new_requests, remembered_options, remembered_request
from hubeval.notices import say
from hubeval.options.base import build, plain
from hubeval.options.data import IngestOptions
from hubeval.sources.columns import TRUTH_ALIASES
from hubeval.store.manifest import Source
from hubeval.store.store import Store
from hubeval.wording.findings import ingestion as findings
from hubeval.wording.findings import layouts as layout_findings


def matched_requests(store: Store, options: IngestOptions, frames: Frames) -> list[Request]:
    """The sources to bring up to date, each with its entry in the manifest, which is made if it is new."""
    names_nothing = not (options.paths or options.truth or frames.forecasts or frames.truth)
    if store.ingested and names_nothing:
        return [remembered_request(store, source, plain(options)) for source in store.ingested]
    requests = new_requests(store, options, frames)
    matched: set[str] = set()
    for request in requests:
        _attach(store, request, _source_for(store, request, matched))
        matched.add(request.source.name)
    if options.replace:
        for source in store.ingested:
            if source.name not in matched:
                say(findings.source_dropped(source.name))
                store.manifest.sources.remove(source)
    return requests


def _source_for(store: Store, request: Request, matched: set[str]) -> Source:
    for source in store.ingested:
        if source.kind == request.kind and source.name not in matched and _is_same(store, source, request):
            if source.kind == "truth":  # The truth that was given last comes first.
                store.manifest.sources.remove(source)
                store.manifest.sources.append(source)
            return source
    _drop_other_reading(store, request)
    source = Source(_new_name(store, request), request.kind)
    store.manifest.sources.append(source)
    return source


def _drop_other_reading(store: Store, request: Request) -> None:
    """A layout file can make a hub of a folder of tables. The folder's forecasts are then not in the store twice."""
    paths = {os.path.realpath(path) for path in request.options.paths}
    for source in store.ingested:
        if paths and paths == set(map(os.path.realpath, source.options.get("paths", []))):
            say(layout_findings.source_read_in_another_layout(source.name, source.kind, request.kind))
            store.manifest.sources.remove(source)


def _attach(store: Store, request: Request, source: Source) -> None:
    options = remembered_options(request.options)
    if source.options and source.options.get("paths") != options.get("paths"):
        say(findings.source_moved(source.name, [str(path) for path in request.options.paths]))
    source.options = options
    for name in stored_frames(source):
        del source.tables[name]
    source.tables |= request.frames
    request.source = source
    request.index = Index.of(store.folder, source)


def _is_same(store: Store, source: Source, request: Request) -> bool:
    """Whether the request names a source again: by a path in common, or as a moved or cloned copy of it."""
    key = "truth" if request.kind == "truth" else "paths"
    paths: Sequence[Path] = getattr(request.options, key)
    if key not in source.options or not paths:
        return False  # One of them is a frame.
    if request.kind == "truth" and _is_other_series(source, request.options):
        return False
    old_paths: list[str] = source.options[key]
    if {os.path.realpath(path) for path in paths} & {os.path.realpath(path) for path in old_paths}:
        return True
    if request.hub:
        return _is_copy_of_hub(request, source, Index.of(store.folder, source))
    if source.options.get("model", []) != list(request.options.model):
        return False
    same_names = sorted(map(os.path.basename, old_paths)) == sorted(path.name for path in paths)
    if same_names and not any(map(os.path.exists, old_paths)):
        return True
    return _has_file_in_common(request, Index.of(store.folder, source))


def _is_other_series(source: Source, options: IngestOptions) -> bool:
    """Whether another column is given for another target. To change only one of the two is to correct it."""
    old = build(IngestOptions, source.options)
    old_targets = {*old.truth_target, *source.origin.calendar.truth}
    if not old_targets or not options.truth_target or old_targets & set(options.truth_target):
        return False
    return _value_columns(old) != _value_columns(options)


def _value_columns(options: IngestOptions) -> set[str]:
    """Those that `--column` makes the observed value."""
    return {old for old, new in options.renames().items() if new in ("observed", *TRUTH_ALIASES["observed"])}


def _is_copy_of_hub(request: Request, source: Source, index: Index) -> bool:
    """Two hubs may have a team in common. A copy has most of its submissions in common, unless it replaces them."""
    groups = request.groups
    if request.hub and request.hub.needs_survey:
        groups = {file.name: [file] for file in request.files}
    shared = [
        file for group, files in groups.items() if group in index.groups or group in index.files for file in files
    ]
    if not shared or 2 * len(shared) < min(len(groups), len(index.submissions)):
        return False
    if not os.path.exists(source.origin.root):
        return True
    return any(file.name in index.files and file_digest(file.path) == index.files[file.name].digest for file in shared)


def _has_file_in_common(request: Request, index: Index) -> bool:
    group = index.groups.get(TABLE if request.groups else TRUTH)
    if group is None:
        return False
    digests_by_size: dict[int, set[str]] = {}
    for name in group.file_names:
        indexed = index.files[name]
        digests_by_size.setdefault(indexed.size, set()).add(indexed.digest)
    for file in request.groups.get(TABLE) or request.truth_files:
        digests = digests_by_size.get(os.path.getsize(file.path))
        if digests and file_digest(file.path) in digests:
            return True
    return False


def _base_name(request: Request) -> str:
    paths = request.options.paths
    if not paths and not request.groups:
        paths = request.options.truth
    if paths:
        return shown(os.path.basename(os.path.abspath(paths[0])))
    return "frame" if request.groups else "truth"


def _new_name(store: Store, request: Request) -> str:
    base = _base_name(request)
    taken = {source.name for source in store.manifest.sources}
    name = base
    number = 1
    while name in taken:
        number += 1
        name = f"{base}-{number}"
    return name
