"""Which files of a hub are fetched: those that ingest reads. That is decided here alone, for git and for S3."""

import os
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

from hubeval.errors import DataError, UsageError, suggest
from hubeval.files.configs import parse_json
from hubeval.files.inputs import DATA_SUFFIX
from hubeval.sources.fetching.patterns import EVERYTHING, literal
from hubeval.sources.layouts.base import ANOMALIES, METADATA
from hubeval.sources.layouts.registry import recognise
from hubeval.sources.truth.snapshot_names import SNAPSHOT_FOLDERS, is_outdated, may_be_snapshot, snapshots_among


@dataclass(frozen=True)
class Wanted:
    ref: str | None
    models: Sequence[str]
    full: bool


class Listing(ABC):
    """A hub that has not been fetched. Paths start at its top, which is the folder `""`."""

    @abstractmethod
    def names(self, folder: str) -> list[str]:
        """Of the files and folders directly in a folder. Empty if there is no such folder."""

    @abstractmethod
    def files(self, folder: str) -> list[str]:
        """The paths of the files in a folder and below it."""

    @abstractmethod
    def read(self, path: str) -> bytes | None:
        """The content of a small file, or None if it is no file of the hub."""

    @abstractmethod
    def not_a_hub(self) -> DataError:
        """The error for when no layout fits."""

    def no_such_model(self, model: str, folder: str) -> DataError | UsageError:
        return UsageError(f"--model {model}: the hub has no such model. {suggest(model, self.names(folder))}")

    def exists(self, path: str) -> bool:
        return os.path.basename(path) in self.names(os.path.dirname(path))

    def config(self, path: str) -> dict[str, Any]:
        """A JSON file of the hub; empty if there is none."""
        content = self.read(path)
        return {} if content is None else parse_json(content, path)


def wanted_patterns(hub: Listing, wanted: Wanted) -> list[str]:
    """The files to fetch, as the patterns of a sparse checkout."""
    if wanted.full:
        return EVERYTHING
    recognised = recognise(hub.exists)
    if not recognised:
        raise hub.not_a_hub()
    layout, marker = recognised
    folder = layout.find_forecast_folder(marker, hub.config)
    for model in wanted.models:
        if model not in hub.names(folder):
            raise hub.no_such_model(model, folder)
    model_patterns = [literal(model) for model in wanted.models] or ["*"]
    return [
        *layout.fetched,
        *(f"/{literal(path)}" for path in _snapshots(hub, layout.fetched)),
        f"/{METADATA}/",
        *(f"/{path}" for path in ANOMALIES),
        *(f"/{literal(folder)}/{pattern}/" for pattern in model_patterns),
    ]


def _snapshots(hub: Listing, fetched: Sequence[str]) -> list[str]:
    """Those of the files that a layout's patterns select."""
    listed = (path for folder in SNAPSHOT_FOLDERS for path in hub.files(folder))
    paths = [path for path in listed if DATA_SUFFIX.search(path) and may_be_snapshot(path)]
    including = [pattern for pattern in fetched if not pattern.startswith("!")]
    current = (path for path in paths if not is_outdated(path) and "=" not in path)
    chosen = (path for path in current if any(map(PurePosixPath("/", path).match, including)))
    return sorted({path for copies in snapshots_among(chosen, paths).values() for path in copies})
