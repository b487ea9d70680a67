"""Which files of a hub are fetched: those that ingest reads. That is decided here alone, for git and for S3."""

import os
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from hubeval.errors import DataError, UsageError, suggest
from hubeval.files.configs import parse_json
from hubeval.files.yaml_file import parse_yaml
from hubeval.sources.fetching.declared import declared_patterns
from hubeval.sources.fetching.patterns import EVERYTHING, literal
from hubeval.sources.layouts.base import ANOMALIES, METADATA, Layout
from hubeval.sources.layouts.declared.declaration import Declaration
from hubeval.sources.layouts.declared.parsing import declaration_of
from hubeval.sources.layouts.declared.shipped import LAYOUT_FILE
from hubeval.sources.layouts.further_truth import further_truth
from hubeval.sources.layouts.registry import chosen_declaration, recognise
from hubeval.sources.truth.snapshot_names import SNAPSHOT_FOLDERS


@dataclass(frozen=True)
class Wanted:
    ref: str | None
    models: Sequence[str]
    full: bool
    layout: Path | None = None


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
    declaration = chosen_declaration(wanted.layout, partial(_own_declaration, hub))
    recognised = recognise(hub.exists)
    declares_forecasts = bool(declaration and declaration.forecasts)
    if not recognised and not declares_forecasts:
        raise hub.not_a_hub()
    patterns = []
    if recognised:
        layout, marker = recognised
        patterns += _besides_forecasts(hub, layout, with_truth=not (declaration and declaration.truth))
        patterns += [f"/{literal(path)}" for path in layout.named_in_config(hub.read)]
        if not declares_forecasts:
            patterns += _submissions(hub, layout.find_forecast_folder(marker, hub.config), wanted.models)
    patterns += [f"/{LAYOUT_FILE}", f"/{METADATA}/", *(f"/{path}" for path in ANOMALIES)]
    if declaration:
        patterns += declared_patterns(declaration, hub.files, wanted.models)
    return patterns


def _own_declaration(hub: Listing) -> Declaration | None:
    content = hub.read(LAYOUT_FILE)
    return None if content is None else declaration_of(parse_yaml(content, Path(LAYOUT_FILE)), LAYOUT_FILE, LAYOUT_FILE)


def _besides_forecasts(hub: Listing, layout: type[Layout], with_truth: bool) -> list[str]:
    if not with_truth:
        return list(layout.fetched)
    listed = (path for folder in SNAPSHOT_FOLDERS for path in hub.files(folder))
    return [*layout.fetched_truth, *layout.fetched, *(f"/{literal(path)}" for path in further_truth(layout, listed))]


def _submissions(hub: Listing, folder: str, models: Sequence[str]) -> list[str]:
    for model in models:
        if model not in hub.names(folder):
            raise hub.no_such_model(model, folder)
    model_patterns = [literal(model) for model in models] or ["*"]
    return [f"/{literal(folder)}/{pattern}/" for pattern in model_patterns]
