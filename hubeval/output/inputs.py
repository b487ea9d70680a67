"""The files that a step reads, or that its store was read from.

They are known by their inodes, so that links and other spellings of a path make no difference.
"""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from hubeval.digests import file_digest
from hubeval.errors import HubevalError
from hubeval.files.inputs import Confined, shown
from hubeval.ingestion.index import Index
from hubeval.options.base import Options, as_list, describe
from hubeval.options.data import IngestOptions, LayoutOptions, ValidateOptions
from hubeval.options.ranking import EvaluateOptions
from hubeval.options.shared import StoreOptions
from hubeval.sources.layouts.registry import HUB_CONFIGS, is_hub, open_hub
from hubeval.store.locks import LOCK
from hubeval.store.manifest import Source
from hubeval.store.store import MANIFEST, Store, reading
from hubeval.truth.archive import Archive

# Every other path among a step's options is read.
_WRITTEN = ("output", "members_output", "into", "folder", "store")
_READ_NOW = "this command reads it. Choose another name for the output."


@dataclass
class Inputs:
    """Files that must not be replaced. Each has its cause: the end of the error's message."""

    by_inode: dict[tuple[int, int], str] = field(default_factory=dict)
    # Files that are no longer where the store read them are known by name and digest. A hub's configs have no digest.
    moved: dict[str, dict[str, str]] = field(default_factory=dict)
    moved_hub: str | None = None

    def add(self, path: str | Path, cause: str) -> bool:
        """Returns whether the file is there."""
        inode = _inode(path)
        if inode:
            self.by_inode.setdefault(inode, cause)
        return inode is not None

    def cause(self, real_path: str) -> str | None:
        """None if this file, which must exist, is no input."""
        inode = _inode(real_path)
        if inode in self.by_inode:
            return self.by_inode[inode]
        if self.moved_hub and any(real_path.endswith(f"/{name}") for name in HUB_CONFIGS):
            return self.moved_hub
        by_digest = self.moved.get(shown(os.path.basename(real_path)))
        return by_digest.get(file_digest(real_path)) if by_digest else None


def inputs_of(options: Options | None, files: Sequence[Path], ingests: Sequence[IngestOptions]) -> Inputs:
    inputs = Inputs()
    for path in files:
        _add_named(inputs, path)
    if options:
        _add_step(inputs, options)
    for ingest in ingests:
        _add_ingest(inputs, ingest)
    return inputs


def _inode(path: str | Path) -> tuple[int, int] | None:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_dev, status.st_ino


def _add_step(inputs: Inputs, options: Options) -> None:
    layout = options.layout if isinstance(options, LayoutOptions) else None
    for spec in describe(type(options)):
        value = getattr(options, spec.name)
        if spec.kind is Path and spec.name not in _WRITTEN and value and value not in spec.words:
            for path in as_list(value):
                _add_named(inputs, path, layout if spec.name in ("paths", "hub") else None)
    if isinstance(options, ValidateOptions):
        # Single submissions are checked by the rules of the hub around them.
        for folder in {parent for path in options.paths for parent in path.absolute().parents}:
            if is_hub(folder):
                _add_hub(inputs, folder)
        # It needs no store, but spares the default one if there is one.
        with suppress(HubevalError, OSError), reading(None) as store:
            _add_store(inputs, store)
    # The store of `evaluate` is that of its config's steps, each of which is protected in turn.
    if isinstance(options, StoreOptions) and not isinstance(options, EvaluateOptions):
        with reading(options.store) as store:
            _add_store(inputs, store)


def _add_ingest(inputs: Inputs, ingest: IngestOptions) -> None:
    """A folder of tables may hold last week's results too. So once there is a store, it says which were read."""
    paths = [*ingest.paths, *ingest.truth]
    with suppress(HubevalError, OSError), reading(ingest.store) as store:
        _add_store(inputs, store)
        paths = [path for path in paths if not path.is_dir() or is_hub(path, ingest.layout)]
    for path in paths:
        _add_named(inputs, path, ingest.layout if path in ingest.paths else None)
    if ingest.layout:
        inputs.add(ingest.layout, _READ_NOW)


def _add_named(inputs: Inputs, path: Path, layout: Path | None = None) -> None:
    """A file, a hub, or a folder of tables."""
    if path.is_dir() and is_hub(path, layout):
        _add_hub(inputs, path, layout)
    else:
        for file in _files_at(path):
            inputs.add(file, _READ_NOW)


def _files_at(path: Path) -> list[str]:
    return [file.path for file in Confined(path).data_files("")] if path.is_dir() else [str(path)]


def _add_hub(inputs: Inputs, root: Path, layout: Path | None = None) -> None:
    for name in HUB_CONFIGS:
        inputs.add(root / name, _READ_NOW)
    hub = open_hub(root, layout)
    truth = [file for files in hub.truth_files().values() for file in files]
    submissions = [file for files in hub.submissions().values() for file in files]
    snapshots = Archive.of_hub(hub.folder.root, truth).all_files
    lists = [*hub.location_files(), *hub.anomaly_files(), *hub.unscored_files(), *hub.metadata_files()]
    for file in (*submissions, *truth, *snapshots, *lists):
        inputs.add(file.path, _READ_NOW)


def _add_store(inputs: Inputs, store: Store) -> None:
    cause = f"it is a part of the store {store.root}. Choose another name for the output."
    for name in (MANIFEST, LOCK, *(file.path for file in store.manifest.files())):
        inputs.add(store.root / name, cause)
    cause = f"the store {store.root} takes anomalies from it. Choose another name for the output."
    recipes = [source.options for source in store.derived] + [saved.options for saved in store.manifest.sets.values()]
    for recipe in recipes:
        if recipe.get("anomalies"):
            inputs.add(recipe["anomalies"], cause)
    cause = f"the store {store.root} takes an ensemble's members from it. Choose another name for the output."
    for source in store.derived:
        if os.path.isabs(members := source.options.get("members", "")):
            for file in _files_at(Path(members)):
                inputs.add(file, cause)
    for source in store.ingested:
        _add_source(inputs, store, source)


def _add_source(inputs: Inputs, store: Store, source: Source) -> None:
    cause = f"the store {store.root} was read from it (source {source.name}). Choose another name for the output."
    index = Index.of(store.folder, source)
    located: set[str] = set()
    if source.is_hub:
        root = source.origin.root
        located |= {name for name in index.files if inputs.add(os.path.join(root, name), cause)}
        for name in HUB_CONFIGS:
            inputs.add(os.path.join(root, name), cause)
        if "layout" in source.options:
            inputs.add(source.options["layout"], cause)
        if not os.path.exists(root):
            inputs.moved_hub = cause
    tables = [] if source.is_hub else source.options.get("paths", [])
    for path in map(Path, (*tables, *source.options.get("truth", []))):
        if path.is_dir():
            located |= _add_folder(inputs, path, index, cause)
        elif inputs.add(path, cause):
            located |= {name for name in index.files if os.path.basename(name) == shown(path.name)}
    for name in index.files.keys() - located - _without_forecast_columns(index):
        _size, _stamp, digest = index.files[name]
        inputs.moved.setdefault(os.path.basename(name), {})[digest] = cause


def _add_folder(inputs: Inputs, folder: Path, index: Index, cause: str) -> set[str]:
    """Those of a folder's tables that were read. Returns their names in the index.

    The index names a file as the user typed it, from a working directory that is not recorded, so only the end of
    its name can be matched.
    """
    by_ending: dict[str, set[str]] = {}
    for name in index.files.keys() - _without_forecast_columns(index):
        parts = name.split(os.sep)
        for start in range(len(parts)):
            by_ending.setdefault(os.sep.join(parts[start:]), set()).add(name)
    located: set[str] = set()
    for file in Confined(folder).data_files(""):
        if file.name in by_ending:
            inputs.add(file.path, cause)
            located |= by_ending[file.name]
    return located


def _without_forecast_columns(index: Index) -> set[str]:
    """Files that only lay in an ingested folder, as last week's leaderboard does. The store has nothing of them."""
    return {problem.file for problem in index.problems if problem.kind == "columns" and problem.left_out == "file"}
