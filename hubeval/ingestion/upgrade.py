"""The first ingest by a later release reads every file again, and may write other bytes for the same data.

Derived models and saved sets know their inputs by those bytes, and would go stale for no reason.
"""

from dataclasses import dataclass
from typing import Any

from hubeval.ingestion.changes import Changes
from hubeval.ingestion.index import Index
from hubeval.ingestion.requests import READER_VERSION
from hubeval.store.manifest import Source
from hubeval.store.store import Store


@dataclass(frozen=True)
class SourceInput:
    """What a source was read from, and how."""

    name: str
    reader: int
    # All but its paths, so that it may move.
    options: dict[str, Any]
    file_digests: set[str]

    @classmethod
    def of(cls, store: Store, source: Source) -> "SourceInput":
        options = {key: value for key, value in source.options.items() if key not in ("paths", "truth")}
        digests = {file.digest for file in Index.of(store.folder, source).files.values()}
        return cls(source.name, source.origin.reader, options, digests)

    def continues(self, earlier: "SourceInput") -> bool:
        if self.reader == earlier.reader:
            return self == earlier
        # Later readers may read more of a hub's files.
        return self.name == earlier.name and self.file_digests >= earlier.file_digests


class Upgrade:
    """Made before the ingest. If that changes no data, derived models and saved sets stay as current as they were."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.outdated = [source for source in store.ingested if _is_outdated(source)]
        if self.outdated:
            self.inputs = self._inputs()
            self.current_derived = [source for source in store.current if source.kind == "derived"]
            self.current_sets = list(filter(store.has_current_set, store.manifest.sets))

    def finish(self, changes: Changes) -> None:
        any_reread = not all(map(_is_outdated, self.outdated))
        if not any_reread or changes != Changes() or not self._has_same_inputs():
            return
        for source in self.current_derived:
            source.derivation.inputs = self.store.inputs_of(source)
        for name in self.current_sets:
            self.store.manifest.sets[name].inputs = self.store.inputs(saved_set=name)

    def _inputs(self) -> list[SourceInput]:
        """In the order that gives sources of truth their priority."""
        sources = sorted(self.store.ingested, key=lambda source: source.kind == "truth")
        return [SourceInput.of(self.store, source) for source in sources]

    def _has_same_inputs(self) -> bool:
        now = self._inputs()
        return len(now) == len(self.inputs) and all(map(SourceInput.continues, now, self.inputs))


def _is_outdated(source: Source) -> bool:
    return source.origin.must_reread or source.origin.reader != READER_VERSION
