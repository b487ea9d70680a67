"""An ingest may write other bytes for the same data: after an upgrade, for rows in another order, or to undo an edit.

Derived models and saved sets know their inputs by those bytes, and would go stale for no reason.
"""

from dataclasses import asdict, dataclass
from functools import cached_property

from hubeval.store.contents import Contents
from hubeval.store.folder import Folder
from hubeval.store.manifest import LOCATION_NAMES, SEASON_TRUTH, Source, fingerprint
from hubeval.store.store import Store

# Among a derived source's facts: the `DataDigest` of what it was made from. The first ingest that changes that adds it.
_MADE_FROM = "made from"


@dataclass(frozen=True)
class DataDigest:
    """Of the ingested data, whatever the order of its rows and however it is split into files."""

    counts: str
    rows: str
    # None for a store of a release that may not have kept the names that the truth gives locations.
    location_names: str | None


class IngestedData:
    """The ingested sources in one state of a store. Their files are read only if their counts cannot decide."""

    def __init__(self, folder: Folder, sources: list[Source]) -> None:
        self.folder = folder
        # Truth that was ingested by itself has priority wherever it stands among the others.
        self.sources = sorted(sources, key=lambda source: source.kind == "truth")

    @cached_property
    def counts(self) -> str:
        return fingerprint([[source.rows, source.scoreable] for source in self.sources])

    @cached_property
    def digest(self) -> DataDigest:
        from hubeval.store.row_digests import forecasts_digest, table_digest

        rows = []
        names = []
        for source in self.sources:
            files = {name: file for name, file in source.tables.items() if name not in ("index", SEASON_TRUTH)}
            tables = {name: table_digest(self.folder, file) for name, file in files.items()}
            names.append(tables.pop(LOCATION_NAMES, None))
            rows.append([source.kind, forecasts_digest(self.folder, source.parts), tables])
        may_lack_names = not any(names) and any(source.origin.must_reread for source in self.sources)
        return DataDigest(self.counts, fingerprint(rows), None if may_lack_names else fingerprint(names))

    def matches(self, earlier: DataDigest) -> bool:
        if self.counts != earlier.counts or self.digest.rows != earlier.rows:
            return False
        return earlier.location_names in (None, self.digest.location_names)


class SameData:
    """Made before an ingest. Afterwards, what was made from the same data as the store then holds is not stale."""

    def __init__(self, store: Store, ingested: list[Source]) -> None:
        """`ingested` are copies of the store's sources, which the ingest leaves as they are."""
        self.store = store
        # The files of this state stay on the disk until the ingest is committed.
        self.before = IngestedData(store.folder, ingested)
        self.derived = [source for source in store.derived if source.derivation.inputs == store.inputs_of(source)]
        self.sets = list(filter(store.has_current_set, store.manifest.sets))
        self.files = store.inputs()

    def finish(self) -> None:
        now = IngestedData(self.store.folder, self.store.ingested)
        if self.store.inputs() != self.files:
            for source in self.derived:
                if _MADE_FROM not in source.derivation.facts:
                    source.derivation.facts[_MADE_FROM] = asdict(self.before.digest)
            if self.sets and now.counts == self.before.counts and now.matches(self.before.digest):
                self._keep_sets()
        for source in self.store.derived:
            if _is_stale_only_by_bytes(self.store, source, now):
                source.derivation.inputs = self.store.inputs_of(source)

    def _keep_sets(self) -> None:
        """One that is chosen by the models' metadata or the hub's deadlines is left to be chosen again."""
        for name in self.sets:
            if not any(map(self.store.chosen_by, self.store.set_recipes(name))):
                self.store.manifest.sets[name].inputs = self.store.inputs(saved_set=name)


def _is_stale_only_by_bytes(store: Contents, derived: Source, now: IngestedData) -> bool:
    made_from = derived.derivation.facts.get(_MADE_FROM)
    if not made_from or store.why_changed(derived) != "data":
        return False
    return now.matches(DataDigest(**made_from))
