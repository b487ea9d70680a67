"""What the reading of a source depends on besides its own files. When that changes, it is read again.

Stores hold digests of the lists built here. Changing a list's order or shape makes them read their files again.
"""

import os
from collections.abc import Sequence, Set
from dataclasses import replace
from typing import NamedTuple

from hubeval.ingestion.requests import Request
from hubeval.schema.periods import shared_steps
from hubeval.schema.spellings import is_padded, respellings
from hubeval.schema.targets import Calendar, Spacing
from hubeval.sources.git.history import GitHistory
from hubeval.store.contents import Contents
from hubeval.store.manifest import Source, fingerprint
from hubeval.store.truth_priority import hub_targets, served_by, truth_priority


class OtherTables(NamedTuple):
    """What a table takes from the store's other tables."""

    # As earlier tables spell them.
    targets: list[str]
    # As earlier tables spell them, and those with leading zeros from any table.
    locations: list[str]
    calendars: list[Calendar]


def context(source: Source, sources: Sequence[Source]) -> str:
    """A digest of what it takes from the store's other sources."""
    if source.kind == "table":
        return fingerprint(_context_of_table(source, sources))
    if source.kind == "truth":
        return fingerprint(_forecasts_served(source, sources))
    return fingerprint(spacing_of_truth_alone(sources) or None)


def _context_of_table(table: Source, sources: Sequence[Source]) -> list[object]:
    hubs = [source for source in sources if source.is_hub]
    from_hubs = [[(hub.unit, hub.tables.get("locations"), hub.about) for hub in hubs], hub_targets(hubs)]
    others = other_tables(table, sources)
    calendar = table.origin.calendar
    steps = shared_steps(calendar, others.calendars) if calendar.derived else None
    targets = sorted({part.target_type for part in table.parts})
    respelled = [respellings(targets, others.targets), respellings(table.about.locations, others.locations)]
    return [from_hubs, steps, respelled]


def other_tables(table: Source, sources: Sequence[Source]) -> OtherTables:
    tables = [source for source in sources if source.kind == "table"]
    position = [source.name for source in tables].index(table.name)
    earlier = tables[:position]
    others = earlier + tables[position + 1 :]
    locations = [code for other in earlier for code in other.about.locations if not code.isdigit()]
    locations += [code for other in others for code in other.about.locations if is_padded(code)]
    targets = sorted({part.target_type for other in earlier for part in other.parts})
    return OtherTables(targets, locations, [other.origin.calendar for other in others])


def spacing_of_truth_alone(sources: Sequence[Source]) -> Spacing:
    """The days on which the truth is dated, in the sources that hold only truth."""
    spacing: Spacing = {}
    for source in sources:
        if source.kind == "truth":
            spacing |= source.origin.calendar.truth
    return spacing


def truth_rules(request: Request, sources: Sequence[Source]) -> str:
    """A digest of all that decides how the request's truth is read."""
    options = request.options
    source = request.source
    hub = request.hub
    if hub and not request.truth_follows_forecasts:
        daily = {part.target_type for part in source.parts if part.target_type.startswith("Daily ")}
        forecasts: list[object] = [sorted(daily), _periods(source, sources, hub.daily_targets())]
    else:
        forecasts = _forecasts_served(source, sources)
    uses_git = options.truth_history or (options.as_of and request.archive.checkout)
    history = [_git_states(request), request.archive.timezone] if uses_git else None
    return request.rules(
        list(request.truth),
        [options.as_of, options.truth_target, options.truth_aggregate, [path.name for path in options.truth]],
        [forecasts, options.truth_history, options.copy_lag, history, request.archive.strays],
        source.tables.get("locations"),
        hub and hub.truth_rules(),
    )


def season_rules(source: Source, store: Contents) -> str:
    """A digest of all that decides the source's season truth. Empty if it can have none."""
    peaks = store.about.peaks
    undated = any(part.forecast_dates and not part.target_end_dates for part in source.parts)
    if not undated and not (peaks and source.parts):
        return ""
    priority = truth_priority(source, store.ingested)
    targets = sorted({target.name for target in store.about.targets})
    forecasts = [source.origin.content, source.origin.reader, source.unit, source.rows]
    return fingerprint([forecasts, targets, peaks, priority.observations, priority.before_own])


def _git_states(request: Request) -> list[object]:
    """The state of the git history of its truth, for each folder that holds some."""
    paths_by_folder: dict[str, list[str]] = {}
    for files in request.truth.values():
        for file in files:
            if "as_of" not in file.constants:
                paths_by_folder.setdefault(os.path.dirname(file.path), []).append(file.path)
    states: list[object] = []
    for paths in paths_by_folder.values():
        history = GitHistory.around(paths[0])
        states.append(history.state(paths) if history else None)
    return states


def _forecasts_served(truth: Source, sources: Sequence[Source]) -> list[object]:
    """What is known of the forecasts that a source's truth is for."""
    served = served_by(truth, sources)
    targets = sorted({part.target_type for source in served for part in source.parts})
    facts: list[object] = [
        (source.unit, source.tables.get("locations"), source.about.weekly, source.about.locations) for source in served
    ]
    tables = [source for source in served if source.kind in ("table", "declared")]
    facts += [(table.about.task_names, table.origin.calendar.times, table.origin.content) for table in tables]
    return [targets, facts, _periods(truth, sources)]


def _periods(truth: Source, sources: Sequence[Source], daily: Set[str] = frozenset()) -> list[object]:
    """What the targets are; and for daily truth, the forecasts, whose dates and sizes decide how it is summed.

    Nothing is summed if all targets are known to be `daily`.
    """
    served = served_by(truth, sources)
    hubs = [] if truth.is_hub else [source for source in sources if source.is_hub]
    declared = [
        replace(target, end_offset=None, ends_on="") for source in (*served, *hubs) for target in source.about.targets
    ]
    targets = {target.name for target in declared} | {part.target_type for source in served for part in source.parts}
    if truth.about.weekly or not truth.origin.calendar.has_daily_truth or (daily and targets <= daily):
        return [declared]
    return [declared, [source.origin.content for source in served]]
