"""What a config leaves in a store lasts only while the config asks for it, so an edit gives what a fresh start would.

What was done by hand, or by another config, stays.
"""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hubeval.files.inputs import is_read_from
from hubeval.notices import say
from hubeval.options.data import IngestOptions
from hubeval.schema.findings import Finding
from hubeval.sources.layouts.registry import is_hub
from hubeval.store.manifest import ConfigRecord, Source
from hubeval.store.store import Store
from hubeval.wording.findings import outputs as findings


@dataclass
class ConfigRun:
    """One run of a config, as the ingests into one store see it."""

    config: Path
    ingests: Sequence[IngestOptions]
    # What it asks of that store now, but for its `outputs`.
    asks: ConfigRecord
    outputs: Sequence[Path]
    # Gives the derived sources that these calls made.
    made_by: Callable[[Store, Sequence[list[Any]]], list[Source]]
    # Whether one of its ingests has changed any data. The account of changes then starts before that one.
    has_changed: bool = False

    def take_over(self, store: Store) -> list[Finding]:
        """Undo what the config's last run asked and this one does not, and record what this one asks."""
        manifest = store.manifest
        earlier = ConfigRecord()
        for key in list(manifest.configs):
            if _located(store, key) == self.config.resolve():
                earlier = manifest.configs.pop(key)
        undone = [*self._settle_baseline(store, earlier), *self._remove_derived(store, earlier)]
        if earlier.scoring and earlier.scoring != self.asks.scoring:
            manifest.scoring = {}
        outputs = self._own_outputs(store, earlier)
        manifest.configs[_from_store(store, self.config)] = replace(self.asks, outputs=outputs)
        manifest.configs = dict(sorted(manifest.configs.items()))
        return undone

    def settle_sources(self, store: Store, ingest: IngestOptions, new: Sequence[Source]) -> list[Finding]:
        """Claim the sources that the config names, and remove those of its own that it no longer does.

        Before the last ingest, a source goes only for a `new` one of its kind, because a later ingest may yet fail.
        """
        if not all(options.paths or options.truth for options in self.ingests):
            return []
        owner = os.path.realpath(self.config)
        named = {os.path.abspath(path) for options in self.ingests for path in options.paths or options.truth}
        new_kinds = {source.kind for source in new}
        removed = []
        for source in store.ingested:
            if named & set(source.options.get("paths") or source.options.get("truth", ())):
                source.origin.config = owner
            elif source.origin.config == owner and (ingest is self.ingests[-1] or source.kind in new_kinds):
                store.manifest.sources.remove(source)
                removed.append(source.name)
        return [findings.sources_left_config(str(self.config), removed)] if removed else []

    def _settle_baseline(self, store: Store, earlier: ConfigRecord) -> list[Finding]:
        recorded = store.manifest.baseline
        if self.asks.baseline or not recorded:
            return []
        if earlier.baseline != recorded:
            return [findings.baseline_not_from_config(str(self.config), recorded)]
        store.manifest.baseline = None
        return [findings.baseline_left_config(str(self.config), recorded)]

    def _remove_derived(self, store: Store, earlier: ConfigRecord) -> list[Finding]:
        still_made = self.made_by(store, self.asks.derived)
        dropped = [source for source in self.made_by(store, earlier.derived) if source not in still_made]
        for source in dropped:
            store.manifest.sources.remove(source)
        models = [model for source in dropped for model in source.models]
        return [findings.derived_left_config(str(self.config), models)] if models else []

    def _own_outputs(self, store: Store, earlier: ConfigRecord) -> list[str]:
        """A file that is there before a config names it may be an input, and so is not passed over."""
        own = []
        folders = [
            path.resolve() for options in self.ingests for path in options.paths if not is_hub(path, options.layout)
        ]
        for path in self.outputs:
            key = _from_store(store, path)
            if key in earlier.outputs or not path.exists():
                own.append(key)
            elif any(is_read_from(folder, path.resolve()) for folder in folders):
                say(findings.output_is_read(str(self.config), str(path)))
        return own


def recorded_outputs(store: Store) -> set[Path]:
    """The real paths of what the store's configs write."""
    return {_located(store, key) for config in store.manifest.configs.values() for key in config.outputs}


def _from_store(store: Store, path: Path) -> str:
    """A path that still holds when a project moves with its store."""
    return os.path.relpath(path.resolve(), store.root.resolve())


def _located(store: Store, key: str) -> Path:
    return (store.root.resolve() / key).resolve()
