"""A store as it was before the last ingest that changed any data."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import replace

from hubeval.errors import DataError
from hubeval.store.manifest import Source
from hubeval.store.store import Store


def without_scores(sources: Sequence[Source]) -> list[Source]:
    """Copies, as the manifest keeps them in `previous`."""
    return deepcopy([replace(source, parts=[replace(part, scores={}) for part in source.parts]) for source in sources])


class PreviousStore(Store):
    """It has no derived models, and today's settings and sets. It is never written to.

    A file of forecasts that is still live lends its scores. The others are scored in memory.
    """

    def __init__(self, store: Store) -> None:
        self.root = store.root
        self.folder = store.folder
        self._verified = store._verified
        self._writing = False
        scores = {part.file: part.scores for source in store.ingested for part in source.parts}
        sources = [
            replace(source, parts=[replace(part, scores=dict(scores.get(part.file, {}))) for part in source.parts])
            for source in store.manifest.previous
        ]
        self.manifest = replace(store.manifest, sources=sources, previous=[], warnings=[])

    @classmethod
    def of(cls, store: Store) -> "PreviousStore | None":
        """None before the second ingest, and where a file of that state is lost. No result depends on those."""
        previous = cls(store)
        try:
            previous.verify()
        except DataError:
            return None
        return previous if previous.ingested else None

    @contextmanager
    def try_writing(self) -> Iterator[bool]:
        yield False
