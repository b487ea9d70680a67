"""Which observations each source's forecasts are merged with."""

from collections.abc import Sequence
from dataclasses import dataclass

from hubeval.store.manifest import OBSERVATIONS, Source, StoredFile


@dataclass(frozen=True)
class TruthPriority:
    observations: tuple[StoredFile, ...]
    locations: tuple[StoredFile, ...]
    # How many of the tables of observations beat those that a merged table's forecasts came with.
    before_own: int


def observation_files(sources: Sequence[Source]) -> list[StoredFile]:
    """By priority: truth that was ingested by itself, newest first, then the other sources' in their order."""
    alone = [source for source in reversed(sources) if source.kind == "truth"]
    ordered = [*alone, *(source for source in sources if source.kind != "truth")]
    return [source.tables[name] for name in OBSERVATIONS for source in ordered if name in source.tables]


def truth_priority(source: Source, sources: Sequence[Source]) -> TruthPriority:
    """Truth ingested by itself comes first, then the source's own. A hub with truth takes none from other sources.

    A merged table's forecasts never lend each other observations, which may differ from model to model.
    """
    others = [other for other in sources if other.name != source.name]
    own = [source.tables[name] for name in OBSERVATIONS[:2] if name in source.tables]
    files = observation_files([other for other in others if other.kind == "truth"]) + own
    before_own = len(files) - ("truth_rows" in source.tables) if source.kind == "table" else 0
    if source.kind == "table" or not own:
        files += observation_files([other for other in others if other.kind != "truth"])
    locations = (each.tables["locations"] for each in (source, *others) if "locations" in each.tables)
    return TruthPriority(tuple(files), tuple(locations), before_own)


def hub_targets(hubs: list[Source]) -> list[str]:
    return sorted({part.target_type for hub in hubs[:1] for part in hub.parts})


def served_by(source: Source, sources: Sequence[Source]) -> list[Source]:
    """The sources whose forecasts this source's truth is meant for."""
    return [other for other in sources if other.parts] if source.kind == "truth" else [source]
