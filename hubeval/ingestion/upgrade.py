"""The first ingest by a later release reads every file again, and may write other bytes for the same data."""

from hubeval.ingestion.changes import Changes
from hubeval.ingestion.index import Index
from hubeval.ingestion.requests import READER_VERSION
from hubeval.store.store import Store


class Upgrade:
    """Made before the ingest. If that changes no data, derived models and saved sets stay as current as they were."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.due = any(source.origin.reader != READER_VERSION for source in store.ingested)
        if self.due:
            self.files = self._files()
            self.derived = [source for source in store.current if source.kind == "derived"]
            self.sets = list(filter(store.has_current_set, store.manifest.sets))

    def finish(self, changes: Changes) -> None:
        # A later release may read more of a hub's files.
        if not self.due or changes != Changes() or not self.files <= self._files():
            return
        for source in self.derived:
            source.derivation.inputs = self.store.inputs_of(source)
        for name in self.sets:
            self.store.manifest.sets[name].inputs = self.store.inputs((), name)

    def _files(self) -> set[str]:
        indexes = (Index.of(self.store.folder, source) for source in self.store.ingested)
        return {digest for index in indexes for _, _, digest in index.files.values()}
