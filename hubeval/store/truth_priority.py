"""Which observations each source's forecasts are merged with."""

from collections.abc import Sequence
from dataclasses import dataclass

from hubeval.store.manifest import OBSERVATIONS, SEASON_TRUTH, Source, StoredFile


@dataclass(frozen=True)
class TruthPriority:
    observations: tuple[StoredFile, ...]
    locations: tuple[StoredFile, ...]
    # How many of the tables of observations beat those that a merged table's forecasts came with.
    before_own: int
    # For the targets that they hold, these stand in for the tables of observations.
    season_truth: tuple[StoredFile, ...] = ()


def observation_files(sources: Sequence[Source]) -> list[StoredFile]:
    """By priority: truth that was ingested by itself, newest first, then the other sources' in their order."""
    alone = [source for source in reversed(sources) if source.kind == "truth"]
    ordered = [*alone, *(source for source in sources if source.kind != "truth")]
    return [file for name in OBSERVATIONS for file in _tables(ordered, name)]


def truth_priority(source: Source, sources: Sequence[Source]) -> TruthPriority:
    """Truth ingested by itself comes first, then the source's own. A hub with truth takes none from other sources.

    A merged table's forecasts never lend each other observations, which may differ from model to model.
    """
    others = [other for other in sources if other.name != source.name]
    truth_alone = observation_files([other for other in others if other.kind == "truth"])
    truth_files = _tables([source], "truth_files")
    truth_rows = _tables([source], "truth_rows")
    observations = truth_alone + truth_files + truth_rows
    is_table = source.kind == "table"
    if is_table or not (truth_files or truth_rows):
        observations += observation_files([other for other in others if other.kind != "truth"])
    before_own = len(truth_alone + truth_files) if is_table else 0
    locations = _tables([source, *others], "locations")
    season_truth = _tables(others if source.kind == "derived" else [source], SEASON_TRUTH)
    return TruthPriority(tuple(observations), tuple(locations), before_own, tuple(season_truth))


def _tables(sources: Sequence[Source], name: str) -> list[StoredFile]:
    return [source.tables[name] for source in sources if name in source.tables]


def hub_targets(hubs: list[Source]) -> list[str]:
    """Those of the first hub, if there is any."""
    if not hubs:
        return []
    return sorted({part.target_type for part in hubs[0].parts})


def served_by(source: Source, sources: Sequence[Source]) -> list[Source]:
    """The sources whose forecasts this source's truth is meant for."""
    return [other for other in sources if other.parts] if source.kind == "truth" else [source]
