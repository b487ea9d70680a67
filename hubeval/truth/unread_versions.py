"""Versions of the truth that are too many for the store. They are read from the hub, if it is as ingest saw it."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import polars as pl

from hubeval.digests import file_digest
from hubeval.errors import DataError, HubevalError
from hubeval.files.inputs import InputFile
from hubeval.notices import say
from hubeval.options.base import build
from hubeval.options.data import IngestOptions
from hubeval.sources.layouts.base import Layout
from hubeval.sources.layouts.registry import is_hub, open_hub
from hubeval.sources.truth.reader import SERIES
from hubeval.store.folder import Folder
from hubeval.store.manifest import UNREAD_VERSIONS, Source, StoredFile, fingerprint
from hubeval.store.store import Store
from hubeval.store.tables import read_stored
from hubeval.truth.archive import Archive
from hubeval.truth.column_versions import series_versions
from hubeval.truth.readers import truth_reader
from hubeval.truth.snapshot_versions import SnapshotVersions


class HubChangedError(DataError):
    """The hub is gone, or is not what the store was made from."""


@dataclass(frozen=True)
class Unread:
    # Whether they are in the time series, or else in snapshots.
    in_series: bool
    # About how many rows the snapshots have.
    rows: int
    # The targets for which they are not used.
    without: list[str]
    # The digests of the hub's truth files and their snapshots, by name, and of what its config says of reading them.
    digests: dict[str, str]
    rules: str
    # A digest of the options that decide them. What was derived from them is stale once any field changes.
    options: str

    @classmethod
    def of(cls, store: Store, source: Source) -> "Unread":
        return cls(**json.loads(store.folder.read(source.tables[UNREAD_VERSIONS])))

    def stage(self, folder: Folder) -> StoredFile:
        return folder.stage(json.dumps(vars(self), sort_keys=True).encode(), "versions", "json")


def rules_of(hub: Layout) -> str:
    return fingerprint([hub.reading_rules(), hub.truth_rules()])


def _layout_of(source: Source) -> Path | None:
    return build(IngestOptions, source.options).layout


@dataclass(frozen=True)
class _HubTruth:
    """A hub's truth files and their snapshots, as they are now."""

    hub: Layout
    sources: dict[str, list[InputFile]]
    archive: Archive

    @classmethod
    def of(cls, source: Source) -> "_HubTruth":
        hub = open_hub(Path(source.origin.root), _layout_of(source))
        hub.about = source.about
        sources = hub.truth_files(build(IngestOptions, source.options).truth_source)
        files = [file for source_files in sources.values() for file in source_files]
        return cls(hub, sources, Archive.of_hub(source.origin.root, files))

    def changed(self, unread: Unread) -> list[str]:
        """What is not as the last ingest found it."""
        files = [file for source_files in self.sources.values() for file in source_files]
        digests = {file.name: file_digest(file.path) for file in (*files, *self.archive.all_files)}
        changed = sorted(name for name, _ in digests.items() ^ unread.digests.items())
        if rules_of(self.hub) != unread.rules:
            changed.append("its config")
        return changed


def can_read_versions(store: Store, source: Source) -> bool:
    """Whether `unread_versions` would find the hub as the last ingest did."""
    try:
        return is_hub(Path(source.origin.root), _layout_of(source)) and not _HubTruth.of(source).changed(
            Unread.of(store, source)
        )
    except (HubevalError, OSError):
        return False


def unread_versions(
    store: Store, source: Source, target: str | None = None, span: tuple[date, date] | None = None
) -> Iterator[pl.DataFrame]:
    """A part at a time. Files that say nothing of a given `target`, or are far from a `span` of days, may be unread."""
    unread = Unread.of(store, source)
    root = source.origin.root
    options = build(IngestOptions, source.options)
    start = f"the versions of the truth of {source.name} are too many for the store, so they are read from {root}"
    if not is_hub(Path(root), options.layout):
        raise HubChangedError(f"{start}, which is gone. Put it back, or run `hubeval ingest` on its new place.")
    truth = _HubTruth.of(source)

    def require_unchanged() -> None:
        if changed := truth.changed(unread):
            raise HubChangedError(
                f"{start}. There, {changed[0]} is not as the last ingest found it. Run `hubeval ingest` again."
            )

    require_unchanged()
    reader = truth_reader(store, source, truth.hub, of_hub=True, codes_by_name={})
    if unread.in_series:
        yield from series_versions(truth.sources[SERIES], reader, options, unread.without)
    else:
        observations = read_stored(store.folder, source.tables["truth_files"])
        archive = truth.archive.around(*span) if span else truth.archive
        snapshots = SnapshotVersions(truth.sources, archive, options, reader, observations)
        yield from snapshots.read(unread.without, target)
        say(*snapshots.findings)
    require_unchanged()  # A fetch may have run meanwhile.
