"""What each target's horizons count: days, weeks or months. It matters where a file has no end date, or no horizon."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import pairwise
from statistics import median

from hubeval.schema.findings import Finding
from hubeval.schema.periods import STEPS, step_of_ends
from hubeval.schema.targets import Spacing, Target
from hubeval.sources.layouts.declared.declaration import Declaration, Entry
from hubeval.sources.layouts.surveys import Survey
from hubeval.wording.findings import layouts as findings

# Teams may send a week's forecasts on several days, but not on so many.
_WEEKDAYS_OF_DAILY_ROUNDS = 5


@dataclass
class _Evidence:
    """Of one target, from all files."""

    entries: set[int] = field(default_factory=set)
    rounds: set[str] = field(default_factory=set)
    horizons: set[int] = field(default_factory=set)
    ends: set[str] = field(default_factory=set)


@dataclass(frozen=True)
class Steps:
    targets: list[Target] = field(default_factory=list)
    # The names of those whose step is not declared: it gives their end dates, or only their horizons.
    inferred_ends: list[str] = field(default_factory=list)
    inferred_horizons: list[str] = field(default_factory=list)

    def findings(self, truth: Spacing) -> Iterator[Finding]:
        step_of = {target.name: target.step for target in self.targets}
        for step in ("day", "week", "month"):
            names = [name for name in self.inferred_ends if step_of[name] == step]
            doubtful = [name for name in names if step != "day" and "day" in truth.get(name, {})]
            if doubtful:
                yield findings.step_assumed_despite_daily_truth(doubtful, step)
            if sure := [name for name in names if name not in doubtful]:
                yield findings.end_dates_from_horizons(sure, step)
            if counted := [name for name in self.inferred_horizons if step_of[name] == step]:
                yield findings.horizons_from_end_dates(counted, step)


def steps_of(declaration: Declaration, surveys: Iterable[Survey]) -> Steps:
    by_target: dict[str, _Evidence] = {}
    for survey in surveys:
        for surveyed in survey.targets:
            evidence = by_target.setdefault(surveyed.name, _Evidence())
            evidence.entries.add(surveyed.entry)
            evidence.rounds.update(day for day, _ in survey.rounds)
            evidence.horizons.update(surveyed.horizons)
            evidence.ends.update(surveyed.ends)
    steps = Steps()
    for name, evidence in sorted(by_target.items()):
        entries = [declaration.entries[number] for number in sorted(evidence.entries)]
        step, end_offset = _declared(declaration, name, entries)
        if evidence.horizons and not step:
            step = _step_of_periods(entries)
        if evidence.horizons and not step:
            step = _step_of_rounds(declaration, entries[0], evidence)
            steps.inferred_ends.append(name)
        if evidence.ends and not step:
            step = step_of_ends(evidence.ends) if len(evidence.ends) > 1 else "week"
            steps.inferred_horizons.append(name)
        if evidence.horizons:
            end_offset = end_offset or 0
        steps.targets.append(Target(name, step=step, end_offset=end_offset))
    return steps


def _declared(declaration: Declaration, target: str, entries: Sequence[Entry]) -> tuple[str | None, int | None]:
    steps = {entry.step for entry in entries if entry.step}
    offsets = {entry.end_offset for entry in entries if entry.end_offset is not None}
    if len(steps) > 1 or len(offsets) > 1:
        cause = (
            f"the entries that give the target {target} differ in step or end_offset. Give each a target of its own."
        )
        raise declaration.error(entries[-1].line, cause)
    return next(iter(steps), None), next(iter(offsets), None)


def _step_of_periods(entries: Sequence[Entry]) -> str | None:
    """A round that is written as a week counts weeks."""
    steps = {STEPS.get(entry.period_of("forecast_date")) for entry in entries}
    return steps.pop() if len(steps) == 1 else None


def _step_of_rounds(declaration: Declaration, entry: Entry, evidence: _Evidence) -> str:
    """As far as the rounds are apart."""
    ahead = sorted(evidence.horizons - {0})
    if ahead and all(horizon % 7 == 0 for horizon in ahead):
        cause = f"the horizons are {', '.join(map(str, ahead[:4]))}, which may be days. Add step: day or step: week."
        raise declaration.error(entry.line, cause)
    days = sorted(map(date.fromisoformat, evidence.rounds))
    if len(days) < 2:
        return "week"
    gaps = [(later - earlier).days for earlier, later in pairwise(days)]
    if median(gaps) == 1 and (len({day.weekday() for day in days}) >= _WEEKDAYS_OF_DAILY_ROUNDS or max(gaps) == 1):
        return "day" if len(days) > 2 else "week"
    return "month" if min(gaps) >= 28 and step_of_ends(evidence.rounds) == "month" else "week"
