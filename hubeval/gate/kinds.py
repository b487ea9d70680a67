"""What a file is to its hub, told by its path. It need not exist any more."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from enum import Enum, auto
from functools import cached_property
from pathlib import Path, PurePosixPath

from hubeval.files.documents import read_bytes
from hubeval.files.inputs import data_stem
from hubeval.files.limits import YAML_BYTES
from hubeval.files.problems import BadFileError
from hubeval.sources.layouts.base import ANOMALIES, METADATA, Layout
from hubeval.sources.layouts.registry import HUB_CONFIGS, LAYOUTS

TRUTH_FOLDERS = ("target-data", "data-truth")
_CONFIG_FOLDERS = {os.path.dirname(name) for name in HUB_CONFIGS} - {""}
# They may stand in any folder.
_PAPERS = re.compile(r"(readme|licen[cs]e)(\.(md|rmd|qmd|txt))?|\.gitkeep|\.gitignore", re.IGNORECASE)
_LOCATION_LISTS = re.compile(r"(auxiliary-data|target-data)/locations\.csv|data-locations/locations[^/]*")


class PathKind(Enum):
    # Whatever lies among the forecasts, rightly or not.
    FORECASTS = auto()
    METADATA = auto()
    CONFIG = auto()
    TRUTH = auto()
    LOCATIONS = auto()
    ANOMALIES = auto()
    OTHER = auto()


def real_place(path: Path) -> Path:
    """Its real path. But a file that is a link is itself what is checked, as it is to git."""
    return path.resolve() if path.is_dir() else path.parent.resolve() / path.name


@contextmanager
def unreported(hub: Layout) -> Iterator[None]:
    """For listing files that were not asked about. What the hub finds wrong with their paths is dropped."""
    reported = list(hub.folder.problems)
    try:
        yield
    finally:
        hub.folder.problems[:] = reported


class PathKinds:
    """Names are paths from the hub's top."""

    def __init__(self, hub: Layout) -> None:
        self._hub = hub

    def of(self, name: str) -> PathKind:
        path = PurePosixPath(name)
        if _PAPERS.fullmatch(path.name):
            return PathKind.OTHER
        if name in HUB_CONFIGS or path.parts[0] in _CONFIG_FOLDERS:
            return PathKind.CONFIG
        if _LOCATION_LISTS.fullmatch(name):
            return PathKind.LOCATIONS
        if name in self._named_in_config:
            return PathKind.CONFIG
        if name in ANOMALIES:
            return PathKind.ANOMALIES
        if path.parts[0] == METADATA or self._is_metadata_beside_forecasts(path):
            return PathKind.METADATA
        if self._hub.holds(Path(self._hub.folder.root, name)):
            return PathKind.FORECASTS
        if path.parts[0] in TRUTH_FOLDERS or name in self.truth:
            return PathKind.TRUTH
        # It fits no pattern of a layout file.
        if self._hub.forecast_folder and path.is_relative_to(self._hub.forecast_folder) and data_stem(path.name):
            return PathKind.FORECASTS
        return PathKind.OTHER

    def has_own_checks(self, name: str) -> bool:
        """Whether a file or a folder is the hub's, and not of forecasts."""
        if self._hub.forecast_folder and PurePosixPath(self._hub.forecast_folder).is_relative_to(name):
            return False
        holds_a_list = bool(_LOCATION_LISTS.fullmatch(f"{name}/locations.csv"))
        return holds_a_list or self.of(name) not in (PathKind.FORECASTS, PathKind.OTHER)

    @cached_property
    def truth(self) -> set[str]:
        """The files of truth that hubeval reads."""
        with unreported(self._hub):
            return {os.path.normpath(file.name) for file in self._hub.files_with_history()}

    @cached_property
    def _named_in_config(self) -> set[str]:
        """Further files that its checks need, such as a table of populations."""
        return {name for layout in LAYOUTS for name in layout.named_in_config(self._read)}

    def _read(self, name: str) -> bytes | None:
        with unreported(self._hub), suppress(BadFileError):
            if path := self._hub.folder.find(name):
                return read_bytes(path, YAML_BYTES)
        return None

    def _is_metadata_beside_forecasts(self, path: PurePosixPath) -> bool:
        """As the first classic hubs keep it."""
        is_in_models_folder = path.parent.parent == PurePosixPath(self._hub.forecast_folder)
        return self._hub.about.weekly and is_in_models_folder and path.name == f"metadata-{path.parent.name}.txt"
