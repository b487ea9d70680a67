"""A source to ingest: its options, and its files as they are now."""

import os
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from hubeval.errors import DataError, UsageError
from hubeval.files.inputs import InputFile, users_files
from hubeval.ingestion.configs import recorded_outputs
from hubeval.ingestion.frames import FRAME, TRUTH_FRAME, Frames, frame_files, stage_frames, stored_frames
from hubeval.ingestion.index import Index
from hubeval.options.base import build, describe, plain
from hubeval.options.data import IngestOptions, ReadOptions
from hubeval.sources.layouts.base import Layout
from hubeval.sources.layouts.registry import LAYOUTS, is_hub, open_hub
from hubeval.store.manifest import Source, StoredFile, fingerprint
from hubeval.store.store import Store
from hubeval.truth.archive import Archive

# Raise this when a change in the readers makes them give other forecasts for the same files.
READER_VERSION = 5
# The index's groups of files that are no submission.
TABLE = "table"
TRUTH = "truth"
LOCATIONS = "locations"
ANOMALIES = "anomalies"
UNSCORED = "unscored"
METADATA = "metadata"
_READ_OPTIONS = [option.name for option in describe(ReadOptions)]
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
        if self.hub:
            return self.hub.name
        return "table" if self.groups else "truth"

    @property
    def gives_truth(self) -> bool:
        """Whether the user gave it its truth, in files or frames."""
        return "file" in self.truth

    @property
    def truth_follows_forecasts(self) -> bool:
        """Whether its truth is read to fit its forecasts. A hub's config says enough to read its own truth first."""
        return not self.hub or self.gives_truth or self.hub.truth_follows_forecasts

    @property
    def files(self) -> list[InputFile]:
        return [file for files in self.groups.values() for file in files]

    @cached_property
    def archive(self) -> Archive:
        files = [file for files in self.truth.values() for file in files]
        if self.hub and not self.gives_truth:
            return Archive.of_hub(self.hub.folder.root, files, self.hub.timezone)
        return Archive.of_given(files, self.hub.timezone if self.hub else "")

    @property
    def truth_files(self) -> list[InputFile]:
        """With their snapshots and their earlier seasons."""
        by_name = {file.name: file for files in (*self.truth.values(), self.archive.all_files) for file in files}
        return list(by_name.values())

    def hub_lists(self) -> dict[str, list[InputFile]]:
        """A hub's files that hold neither forecasts nor truth."""
        if not self.hub:
            return {}
        return {
            LOCATIONS: self.hub.location_files(),
            ANOMALIES: self.hub.anomaly_files(),
            UNSCORED: self.hub.unscored_files(),
            METADATA: self.hub.metadata_files(),
        }

    def removed_submissions(self) -> list[str]:
        return [name for name in self.index.submissions if name not in self.groups]

    def has_same_files(self) -> bool:
        """Whether no file has been added, edited or deleted since the source was last read."""
        groups = {**self.groups, **self.hub_lists(), TRUTH: self.truth_files}
        if self.removed_submissions():
            return False
        return all(self.index.has_same_files(name, files) for name, files in groups.items())

    def rules(self, *more: Any) -> str:
        """A digest of all that decides how this source's files are read."""
        reading = {name: getattr(self.options, name) for name in _READ_OPTIONS}
        return fingerprint([READER_VERSION, reading, self.hub and self.hub.reading_rules(), more])


def reading_order(source: Source | Request) -> tuple[bool, bool]:
    """Reading a table depends on the hubs, and reading truth that is a source by itself depends on both."""
    return source.kind == "truth", source.kind == "table"


def remembered_options(options: IngestOptions) -> dict[str, Any]:
    return plain(options, _NOT_REMEMBERED)


def new_requests(store: Store, options: IngestOptions, frames: Frames) -> list[Request]:
    """One for each hub, one for all tables, and one for each frame. None has its entry in the manifest yet."""
    truth_frames = stage_frames(store, TRUTH_FRAME, frames.truth)
    requests = [_request(store, of_source, truth_frames) for of_source in _options_by_source(options, frames)]
    without_paths = replace(options, paths=(), layout=None)
    for frame in frames.forecasts:
        requests.append(_request(store, without_paths, stage_frames(store, FRAME, [frame]) | truth_frames))
    return requests


def remembered_request(store: Store, source: Source, overrides: dict[str, Any] | None = None) -> Request:
    """A source with the options that it was last read with, and those `overrides` that apply to its kind."""
    options = source.options | {key: value for key, value in (overrides or {}).items() if _applies(key, source)}
    for path in (*options.get("paths", []), *options.get("truth", [])):
        if not os.path.exists(path):
            raise DataError(
                f"the store's source {source.name} must be read again, and {path} is gone. Put it back, ingest it "
                f"from its new place, or run `hubeval remove --source {source.name}`."
            )
    request = _request(store, build(IngestOptions, options), stored_frames(source))
    source.options = remembered_options(request.options)
    source.kind = request.kind
    request.source = source
    request.index = Index.of(store.folder, source)
    return request


def _applies(option: str, source: Source) -> bool:
    has_truth_files = "truth_files" in source.tables
    if option in ("model", "layout"):
        return source.is_hub
    if option == "truth-source":
        return any(layout.has_truth_sources for layout in LAYOUTS if layout.name == source.kind)
    if option in ("as-of", "truth-history", "copy-lag"):
        return source.is_hub or has_truth_files
    if option in ("truth-aggregate", "shares-across"):
        return has_truth_files
    return True


def _options_by_source(options: IngestOptions, frames: Frames) -> list[IngestOptions]:
    if frames.forecasts and not options.paths:
        return []
    if options.paths or options.truth or frames.truth:
        hubs = [path for path in options.paths if is_hub(path, options.layout)]
        if options.layout and not hubs:
            raise UsageError("--layout describes a hub's folder, and no PATH is a folder. Name the hub's top folder.")
        tables = tuple(path for path in options.paths if path not in hubs)
        by_source = [replace(options, paths=(hub,)) for hub in hubs]
        if tables or not hubs:
            by_source.append(replace(options, paths=tables, layout=None))
        return by_source
    if is_hub(Path(), options.layout):
        return [replace(options, paths=(Path(),))]
    raise UsageError("name a hub's folder or a table of forecasts, as in `hubeval ingest hub`.")


def _request(store: Store, options: IngestOptions, frames: dict[str, StoredFile]) -> Request:
    outputs = recorded_outputs(store)
    given_truth = []
    for file in _by_path(users_files(options.truth, outputs)) + frame_files(store, frames, TRUTH_FRAME):
        _, truth_sheet = _sheets(file, options)
        given_truth.append(truth_sheet or file)
    if given_truth and options.truth_source:
        raise UsageError("--truth replaces the hub's own truth, so --truth-source has nothing to choose from.")
    if options.paths and is_hub(options.paths[0], options.layout):
        request = _hub_request(store, options, given_truth)
    else:
        request = _table_request(options, given_truth, frame_files(store, frames, FRAME), outputs)
    request.frames = frames
    return request


def _hub_request(store: Store, options: IngestOptions, given_truth: list[InputFile]) -> Request:
    hub = open_hub(options.paths[0], options.layout)
    if options.truth_source and not hub.has_truth_sources:
        raise UsageError(f"--truth-source is for classic hubs. Use --as-of or --truth with a {hub.name} hub.")
    submissions = hub.submissions(options.model)
    if not submissions and not _awaits_first_round(store, hub, given_truth):
        causes = "".join(f"{problem}\n" for problem in hub.folder.problems[:5])
        raise DataError(
            f"{causes}{options.paths[0] / hub.forecast_folder} holds no forecast files, so nothing was changed. "
            "Check the hub's checkout, or fetch it again."
        )
    truth = {"file": given_truth} if given_truth else hub.truth_files(options.truth_source)
    return Request(options, hub, submissions, truth)


def _awaits_first_round(store: Store, hub: Layout, given_truth: list[InputFile]) -> bool:
    """Whether a hub without submissions is a new one, whose baseline is yet to be made, and not a broken checkout."""
    had_forecasts = any(source.rows for source in store.ingested if source.is_hub)
    if had_forecasts or hub.folder.problems or not hub.listed_rounds():
        return False
    return bool(given_truth or any(hub.truth_files().values()))


def _table_request(
    options: IngestOptions, given_truth: list[InputFile], frames: list[InputFile], outputs: set[Path]
) -> Request:
    """With no files of forecasts, it is a source of truth alone."""
    if options.truth_source or (options.as_of and not given_truth):
        raise UsageError("--truth-source and --as-of apply to a hub's truth, but no PATH is a hub.")
    if (options.truth_history or options.copy_lag is not None) and not given_truth:
        raise UsageError("--truth-history and --copy-lag apply to truth files. Name a hub, or give --truth.")
    forecast_files = list(frames)
    truth_sheets = []
    truth_paths = {file.path for file in given_truth}
    for file in _by_path(users_files(options.paths, outputs)):
        forecast_sheet, truth_sheet = _sheets(file, options)
        if forecast_sheet and truth_sheet:
            forecast_files.append(forecast_sheet)
            truth_sheets.append(truth_sheet)
        elif file.path not in truth_paths:
            forecast_files.append(file)
    truth_files = given_truth or truth_sheets
    groups = {TABLE: forecast_files} if forecast_files else {}
    return Request(options, None, groups, {"file": truth_files} if truth_files else {})


def _sheets(file: InputFile, options: IngestOptions) -> tuple[InputFile, InputFile] | tuple[None, None]:
    """The forecasts and the truth, if the file is a workbook with one sheet of each."""
    if not file.path.lower().endswith(".xlsx"):
        return None, None
    from hubeval.sources.tables.sheets import two_sheets

    return two_sheets(file, options) or (None, None)


def _by_path(files: list[InputFile]) -> list[InputFile]:
    return sorted(files, key=lambda file: file.path)
