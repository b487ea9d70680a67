"""What the reading of a source depends on besides its own files. When that changes, it is read again."""

import os
from collections.abc import Sequence, Set
from dataclasses import replace

from hubeval.ingestion.requests import Request
from hubeval.schema.periods import shared_steps
from hubeval.schema.spellings import is_padded, respellings
from hubeval.schema.targets import Calendar, Spacing
from hubeval.sources.git.history import GitHistory
from hubeval.store.manifest import Source, fingerprint
from hubeval.store.truth_priority import hub_targets, served_by


def context(source: Source, sources: Sequence[Source]) -> str:
    """A digest of what it takes from the store's other sources."""
    if source.kind == "table":
        hubs = [other for other in sources if other.is_hub]
        of_hubs = [[(hub.unit, hub.tables.get("locations"), hub.about) for hub in hubs], hub_targets(hubs)]
        targets, locations, calendars = beside(source, sources)
        own = sorted({part.target_type for part in source.parts})
        steps = shared_steps(source.origin.calendar, calendars) if source.origin.calendar.derived else None
        clashes = respellings(own, targets), respellings(source.about.locations, locations)
        return fingerprint([of_hubs, steps, clashes])
    if source.kind == "truth":
        return fingerprint(_forecasts(source, sources))
    return fingerprint(spacing_of_truth_alone(sources) or None)


def beside(table: Source, sources: Sequence[Source]) -> tuple[list[str], list[str], list[Calendar]]:
    """What a table takes from the others: the spellings of earlier ones, the zeros of any, and their calendars."""
    tables = [other for other in sources if other.kind == "table"]
    place = [other.name for other in tables].index(table.name)
    earlier, others = tables[:place], tables[:place] + tables[place + 1 :]
    locations = [code for other in earlier for code in other.about.locations if not code.isdigit()]
    locations += [code for other in others for code in other.about.locations if is_padded(code)]
    targets = sorted({part.target_type for other in earlier for part in other.parts})
    return targets, locations, [other.origin.calendar for other in others]


def spacing_of_truth_alone(sources: Sequence[Source]) -> Spacing:
    alone = (source.origin.calendar.truth for source in sources if source.kind == "truth")
    return {target: days for spacing in alone for target, days in spacing.items()}


def truth_rules(request: Request, sources: Sequence[Source]) -> str:
    options, source, hub = request.options, request.source, request.hub
    about = _forecasts(source, sources)
    if hub and not request.gives_truth:
        daily = {part.target_type for part in source.parts if part.target_type.startswith("Daily ")}
        about = [sorted(daily), _periods(source, sources, hub.daily_targets())]
    given = options.as_of, options.truth_target, options.truth_aggregate, [path.name for path in options.truth]
    history = _history(request) if options.truth_history or (options.as_of and request.archive.checkout) else None
    about = [about, options.truth_history, options.copy_lag, history, request.archive.strays]
    return request.rules(list(request.truth), given, about, source.tables.get("locations"), hub and hub.truth_rules())


def _history(request: Request) -> list[object]:
    """The state of the git history of its truth, in each folder that has some."""
    folders: dict[str, list[str]] = {}
    for file in (file for files in request.truth.values() for file in files if "as_of" not in file.constants):
        folders.setdefault(os.path.dirname(file.path), []).append(file.path)
    return [(history := GitHistory.around(paths[0])) and history.state(paths) for paths in folders.values()]


def _forecasts(source: Source, sources: Sequence[Source]) -> list[object]:
    """What is known of the forecasts that a source's truth is for."""
    served = served_by(source, sources)
    targets = sorted({part.target_type for each in served for part in each.parts})
    each: list[object] = [(s.unit, s.tables.get("locations"), s.about.weekly, s.about.locations) for s in served]
    each += [(s.about.task_names, s.origin.calendar.times, s.origin.content) for s in served if s.kind == "table"]
    return [targets, each, _periods(source, sources)]


def _periods(source: Source, sources: Sequence[Source], daily: Set[str] = frozenset()) -> list[object]:
    """What the targets are; and for daily truth, the forecasts, whose dates and sizes decide how it is summed.

    Nothing is summed if all targets are known to be `daily`.
    """
    served = served_by(source, sources)
    hubs = [other for other in sources if other.is_hub and not source.is_hub]
    declared = [replace(t, end_offset=None, ends_on="") for each in (*served, *hubs) for t in each.about.targets]
    targets = {target.name for target in declared} | {part.target_type for each in served for part in each.parts}
    if source.about.weekly or not source.origin.calendar.has_daily_truth or (daily and targets <= daily):
        return [declared]
    return [declared, [each.origin.content for each in served]]
