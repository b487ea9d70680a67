"""What a config leaves in a store lasts only while the config asks for it, so an edit gives what a fresh start would.

What was done by hand, or by another config, stays.
"""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from hubeval.schema.findings import Finding
from hubeval.store.manifest import ConfigRecord
from hubeval.store.store import Store
from hubeval.wording.findings import outputs as findings


@dataclass
class ConfigRun:
    """One run of a config, as the ingests into one store see it."""

    config: Path
    # What it asks of that store now, but for its `outputs`.
    asks: ConfigRecord
    outputs: Sequence[Path]
    # Whether one of its ingests has changed any data. The account of changes then starts before that one.
    has_changed: bool = False

    def take_over(self, store: Store) -> list[Finding]:
        """Undo what the config's last run asked and this one does not, and record what this one asks."""
        manifest = store.manifest
        earlier = ConfigRecord()
        for key in list(manifest.configs):
            if _located(store, key) == self.config.resolve():
                earlier = manifest.configs.pop(key)
        undone = [*self._forget_baseline(store, earlier), *self._remove_derived(store, earlier)]
        if earlier.scoring and earlier.scoring != self.asks.scoring:
            manifest.scoring = {}
        # A file that is there before a config names it may be an input, and so is not passed over.
        paths = {_from_store(store, path): path for path in self.outputs}
        outputs = [key for key, path in paths.items() if key in earlier.outputs or not path.exists()]
        manifest.configs[_from_store(store, self.config)] = replace(self.asks, outputs=outputs)
        manifest.configs = dict(sorted(manifest.configs.items()))
        return undone

    def _forget_baseline(self, store: Store, earlier: ConfigRecord) -> list[Finding]:
        if self.asks.baseline or not earlier.baseline or earlier.baseline != store.manifest.baseline:
            return []
        store.manifest.baseline = None
        return [findings.baseline_left_config(str(self.config), earlier.baseline)]

    def _remove_derived(self, store: Store, earlier: ConfigRecord) -> list[Finding]:
        dropped = [call for call in earlier.derived if call not in self.asks.derived]
        models = []
        for source in store.derived:
            if [source.derivation.step, source.options] in dropped:
                store.manifest.sources.remove(source)
                models += source.models
        return [findings.derived_left_config(str(self.config), models)] if models else []


def recorded_outputs(store: Store) -> set[Path]:
    """The real paths of what the store's configs write."""
    return {_located(store, key) for config in store.manifest.configs.values() for key in config.outputs}


def _from_store(store: Store, path: Path) -> str:
    """A path that still holds when a project moves with its store."""
    return os.path.relpath(path.resolve(), store.root.resolve())


def _located(store: Store, key: str) -> Path:
    return (store.root.resolve() / key).resolve()
