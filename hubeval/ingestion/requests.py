"""Which sources an `ingest` call means, and which of their files must be read."""

import os
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from hubeval.digests import file_digest
from hubeval.errors import DataError, UsageError
from hubeval.files.inputs import InputFile, shown, users_files
from hubeval.ingestion.frames import FRAME, TRUTH_FRAME, Frames, frame_files, kept_frames, stage_frames
from hubeval.ingestion.index import Index
from hubeval.notices import say
from hubeval.options.base import build, describe, plain
from hubeval.options.data import IngestOptions, ReadOptions
from hubeval.sources.layouts.base import Layout
from hubeval.sources.layouts.registry import LAYOUTS, is_hub, open_hub
from hubeval.sources.truth.archive import Archive
from hubeval.store.manifest import Source, StoredFile, fingerprint
from hubeval.store.store import Store
from hubeval.wording.findings import ingestion as findings

# Raise this when a change in the readers makes them give other forecasts for the same files.
READER_VERSION = 3
# Group names that no submission has, because those contain a slash.
TABLE, TRUTH, LOCATIONS, ANOMALIES = "table", "truth", "locations", "anomalies"
UNSCORED, METADATA = "unscored", "metadata"
_NOT_REMEMBERED = ("store", "scheduler", "jobs", "strict", "replace", "baseline")


@dataclass
class Request:
    """One source, as its files are now, beside what the store has of it."""

    options: IngestOptions
    hub: Layout | None
    # A hub's submissions, or a table's files as one group.
    groups: dict[str, list[InputFile]]
    truth: dict[str, list[InputFile]]
    source: Source = field(default_factory=lambda: Source("", ""))
    index: Index = field(default_factory=Index)
    files_read: int = 0
    # Those of its tables that were given as frames.
    frames: dict[str, StoredFile] = field(default_factory=dict)

    @property
    def kind(self) -> str:
        return self.hub.name if self.hub else "table" if self.groups else "truth"

    @property
    def gives_truth(self) -> bool:
        """Whether the user gave it its truth, in files or frames."""
        return "file" in self.truth

    @property
    def files(self) -> list[InputFile]:
        return [file for files in self.groups.values() for file in files]

    @cached_property
    def archive(self) -> Archive:
        files = [file for files in self.truth.values() for file in files]
        return (
            Archive.of_hub(self.hub.folder.root, files)
            if self.hub and not self.gives_truth
            else Archive.of_given(files)
        )

    @property
    def truth_files(self) -> list[InputFile]:
        """With their dated copies."""
        return list(
            {file.name: file for files in (*self.truth.values(), self.archive.files) for file in files}.values()
        )

    def rules(self, *more: Any) -> str:
        """A digest of all that decides how this source's files are read."""
        reading = {spec.name: getattr(self.options, spec.name) for spec in describe(ReadOptions)}
        return fingerprint([READER_VERSION, reading, self.hub and self.hub.reading_rules(), more])


def reading_order(each: Source | Request) -> tuple[bool, bool]:
    """Tables are read in the light of hubs, and truth by itself in the light of both."""
    return each.kind == "truth", each.kind == "table"


def requests(store: Store, options: IngestOptions, frames: Frames) -> list[Request]:
    """The sources to bring up to date, each matched with its entry in the manifest, which is made if it is new."""
    if store.ingested and not (options.paths or options.truth or frames.forecasts or frames.truth):
        return [remembered_request(store, source, plain(options)) for source in store.ingested]
    truth = stage_frames(store, TRUTH_FRAME, frames.truth)
    found = [_request(store, each, truth) for each in (_split(options, frames))]
    alone = replace(options, paths=())
    found += [_request(store, alone, stage_frames(store, FRAME, [frame]) | truth) for frame in frames.forecasts]
    taken: list[Source] = []
    for request in found:
        candidates = (s for s in store.ingested if s.kind == request.kind and not any(s is other for other in taken))
        source = next((s for s in candidates if _is_same(store, s, request)), None)
        if source is None:
            source = Source(_new_name(store, request), request.kind)
            store.manifest.sources.append(source)
        elif source.kind == "truth":  # The truth that was given last comes first.
            store.manifest.sources.remove(source)
            store.manifest.sources.append(source)
        remembered = plain(request.options, _NOT_REMEMBERED)
        if source.options and source.options.get("paths") != remembered.get("paths"):
            say(findings.source_moved(source.name, [str(path) for path in request.options.paths]))
        source.options = remembered
        source.tables = {name: file for name, file in source.tables.items() if name not in kept_frames(source)}
        source.tables |= request.frames
        request.source, request.index = source, Index.of(store.folder, source)
        taken.append(source)
    if options.replace:
        for source in store.ingested:
            if not any(source is other for other in taken):
                say(findings.source_dropped(source.name))
                store.manifest.sources.remove(source)
    return found


def remembered_request(store: Store, source: Source, changes: dict[str, Any] | None = None) -> Request:
    """A source with the options that it was last read with, and those of the `changes` that apply to its kind."""
    hub, chooses = source.is_hub, any(layout.has_truth_sources for layout in LAYOUTS if layout.name == source.kind)
    applies = {"model": hub, "truth-source": chooses}
    applies |= dict.fromkeys(("as-of", "truth-history", "copy-lag"), hub or "truth_files" in source.tables)
    applies |= dict.fromkeys(("truth-aggregate", "shares-across"), "truth_files" in source.tables)
    options = source.options | {key: value for key, value in (changes or {}).items() if applies.get(key, True)}
    for path in (*options.get("paths", []), *options.get("truth", [])):
        if not os.path.exists(path):
            raise DataError(
                f"the store's source {source.name} must be read again, and {path} is gone. Put it back, ingest it "
                f"from its new place, or run `hubeval remove --source {source.name}`."
            )
    request = _request(store, build(IngestOptions, options), kept_frames(source))
    source.options = plain(request.options, _NOT_REMEMBERED)
    request.source, request.index = source, Index.of(store.folder, source)
    return request


def _split(options: IngestOptions, frames: Frames) -> list[IngestOptions]:
    if frames.forecasts and not options.paths:
        return []
    if options.paths or options.truth or frames.truth:
        hubs = [path for path in options.paths if is_hub(path)]
        tables = tuple(path for path in options.paths if path not in hubs)
        groups = [(path,) for path in hubs] + ([tables] if tables or not hubs else [])
        return [replace(options, paths=paths) for paths in groups]
    if is_hub(Path()):
        return [replace(options, paths=(Path(),))]
    raise UsageError("name a hub's folder or a table of forecasts, as in `hubeval ingest hub`.")


def _request(store: Store, options: IngestOptions, frames: dict[str, StoredFile]) -> Request:
    given = _stable(users_files(options.truth)) + frame_files(store, frames, TRUTH_FRAME)
    truth = {"file": [(_sheets(file, options) or (file, file))[1] for file in given]} if given else {}
    if given and options.truth_source:
        raise UsageError("--truth replaces the hub's own truth, so --truth-source has nothing to choose from.")
    if options.paths and is_hub(options.paths[0]):
        hub = open_hub(options.paths[0])
        if options.truth_source and not hub.has_truth_sources:
            raise UsageError(f"--truth-source is for classic hubs. Use --as-of or --truth with a {hub.name} hub.")
        groups = hub.submissions(options.model)
        if not groups:
            causes = "".join(f"{problem}\n" for problem in hub.folder.problems[:5])
            raise DataError(
                f"{causes}{options.paths[0] / hub.forecast_folder} holds no forecast files, so nothing was changed. "
                "Check the hub's checkout, or fetch it again."
            )
        return Request(options, hub, groups, truth or hub.truth_files(options.truth_source), frames=frames)
    if options.truth_source or (options.as_of and not given):
        raise UsageError("--truth-source and --as-of apply to a hub's truth, but no PATH is a hub.")
    if (options.truth_history or options.copy_lag is not None) and not given:
        raise UsageError("--truth-history and --copy-lag apply to truth files. Name a hub, or give --truth.")
    files, truth_paths = frame_files(store, frames, FRAME), {file.path for file in given}
    for file in _stable(users_files(options.paths)):
        if sheets := _sheets(file, options):
            files.append(sheets[0])
            truth = truth if given else {"file": [*truth.get("file", []), sheets[1]]}
        elif file.path not in truth_paths:
            files.append(file)
    return Request(options, None, {TABLE: files} if files else {}, truth, frames=frames)


def _sheets(file: InputFile, options: IngestOptions) -> tuple[InputFile, InputFile] | None:
    if not file.path.lower().endswith(".xlsx"):
        return None
    from hubeval.sources.tables.sheets import two_sheets

    return two_sheets(file, options)


def _stable(files: list[InputFile]) -> list[InputFile]:
    return sorted(files, key=lambda file: file.path)


def _is_same(store: Store, source: Source, request: Request) -> bool:
    """Whether the request names a source again: by a path in common, or as a moved or cloned copy of it."""
    key = "truth" if request.kind == "truth" else "paths"
    if key not in source.options or not getattr(request.options, key):
        return False  # One of them is a frame.
    given = {os.path.realpath(path) for path in getattr(request.options, key)}
    same_path = bool(given & {os.path.realpath(path) for path in source.options.get(key, [])})
    if not request.hub and source.options.get("model", []) != list(request.options.model) and not same_path:
        return False
    if same_path:
        return True
    index = Index.of(store.folder, source)
    if request.hub:
        # Two hubs may have a team in common. A copy has most of its submissions in common, unless it replaces them.
        shared = [file for group, files in request.groups.items() if group in index.groups for file in files]
        if 2 * len(shared) < min(len(request.groups), sum("/" in group for group in index.groups)) or not shared:
            return False
        moved = not os.path.exists(source.origin.root)
        return moved or any(file_digest(file.path) == index.files.get(file.name, [""] * 3)[2] for file in shared)
    old, new = source.options.get(key, []), getattr(request.options, key)
    if not any(map(os.path.exists, old)) and sorted(map(os.path.basename, old)) == sorted(path.name for path in new):
        return True
    sizes: dict[int, set[str]] = {}
    for name in index.groups.get(TABLE if request.groups else TRUTH, [[]])[0]:
        sizes.setdefault(index.files[name][0], set()).add(index.files[name][2])
    files = request.groups.get(TABLE) or request.truth_files
    return any((size := os.path.getsize(f.path)) in sizes and file_digest(f.path) in sizes[size] for f in files)


def _new_name(store: Store, request: Request) -> str:
    paths = request.options.paths or (() if request.groups else request.options.truth)
    base = shown(os.path.basename(os.path.abspath(paths[0]))) if paths else "frame" if request.groups else "truth"
    names = {source.name for source in store.manifest.sources}
    return next(name for n in range(1, len(names) + 2) if (name := base if n == 1 else f"{base}-{n}") not in names)
