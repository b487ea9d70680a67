"""What holds in one round of a hubverse hub: its model tasks, and their targets with their rules for end dates."""

import calendar
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from itertools import combinations

from hubeval.digests import content_digest
from hubeval.files.inputs import InputFile
from hubeval.schema.dates import WEEKDAYS
from hubeval.schema.findings import Finding
from hubeval.schema.targets import Calendar, Target
from hubeval.sources.layouts.hubverse.category_order import is_given, is_guessed
from hubeval.sources.layouts.hubverse.config import HubverseConfig
from hubeval.sources.layouts.hubverse.tasks import ModelTask
from hubeval.wording.findings import hub_config
from hubeval.wording.findings import sources as findings

SAMPLED_MODELS = 5
_MARKS = {"week": ("day", *WEEKDAYS), "month": ("day", "first", "last")}


@dataclass(frozen=True)
class Block:
    """The rounds that have the same model tasks. It is named for the first of them."""

    name: str
    targets: list[tuple[ModelTask, Target]]

    @property
    def keyless(self) -> list[tuple[ModelTask, Target]]:
        return [(task, target) for task, target in self.targets if not target.keys]

    @cached_property
    def reading_rules(self) -> str:
        """A task's values count only where they tell two declarations of a target, or two keyless targets, apart."""
        rules = [as_read(target) for _, target in self.targets]
        several = {
            first.name for first, second in combinations(rules, 2) if first.name == second.name and first != second
        }
        tasks = [task for task, target in self.targets if target.name in several]
        values = [[(name, allowed) for name, allowed in task.values.items() if "date" not in name] for task in tasks]
        parts: list[object] = [rules, values, [list(task.outputs) for task in tasks]]
        if len({target.name for _, target in self.keyless}) > 1:
            parts.append([(task.values, list(task.outputs)) for task, _ in self.keyless])
        return content_digest(repr(parts).encode())


def as_read(target: Target) -> Target:
    """All of a target that decides how its forecasts are read."""
    return replace(
        target, display_name="", kind=None, units="", minimum=None, maximum=None, members={}, joint_across=[]
    )


@dataclass
class Rounds:
    config: HubverseConfig
    calendar: Calendar = field(default_factory=Calendar)
    _blocks: dict[tuple[int, ...], Block] = field(default_factory=dict)

    def block(self, round_id: str) -> Block:
        """A round that the config no longer lists may be of any model task, and the latest comes first."""
        config = self.config
        numbers = config.rounds.get(round_id) or tuple(reversed(range(len(config.tasks))))
        if numbers not in self._blocks:
            name = min((name for name, others in config.rounds.items() if set(others) == set(numbers)), default="")
            tasks = [(config.tasks[number], target) for number in numbers for target in config.declared[number]]
            self._blocks[numbers] = Block(name, [(task, self._dated(name, task, target)) for task, target in tasks])
        return self._blocks[numbers]

    def by_block(self, round_ids: Iterable[str]) -> list[tuple[Block, list[str]]]:
        """The blocks of these rounds, each with those that it has."""
        groups: dict[int, tuple[Block, list[str]]] = {}
        for round_id in sorted(round_ids):
            block = self.block(round_id)
            groups.setdefault(id(block), (block, []))[1].append(round_id)
        return list(groups.values())

    def has_end_dates(self, task: ModelTask) -> bool:
        return any(values and self.config.names[name] == "target_end_date" for name, values in task.values.items())

    def dated_sample(self, files: Sequence[InputFile]) -> list[InputFile]:
        """For each block of rounds, the latest submissions of a few models that give end dates beside horizons."""
        oldest_first = sorted(files, key=lambda file: file.round)
        latest = {(self.block(file.round).name, file.model): file for file in oldest_first}
        sample: dict[str, list[InputFile]] = {}
        for file in sorted(latest.values(), key=lambda file: (file.round, file.model), reverse=True):
            block = self.block(file.round)
            tasks = [task for task, target in block.targets if target.step and task.values.get("horizon")]
            if not tasks:
                continue
            chosen = sample.setdefault(block.name, [])
            if len(chosen) < SAMPLED_MODELS and (any(map(self.has_end_dates, tasks)) or _mentions_end_dates(file)):
                chosen.append(file)
        return [file for chosen in sample.values() for file in chosen]

    def _dated(self, block: str, task: ModelTask, target: Target) -> Target:
        """End dates follow those that the hub's submissions give; where none does, the days of the truth."""
        offset = self.calendar.offsets.get(offset_key(block, target))
        if offset is not None:
            return replace(target, end_offset=offset)
        if self.has_end_dates(task) or not task.values.get("horizon"):
            return target
        spacing = self.calendar.truth.get(target.name, {})
        locations = set(task.values.get("location", ()))
        sizes = {
            mark: (len(locations.intersection(spacing[mark])), len(spacing[mark]))
            for mark in _MARKS.get(target.step or "", ())
            if mark in spacing
        }
        usual = max(sizes, key=sizes.__getitem__, default="day")
        return replace(target, ends_on="" if usual == "day" else usual)

    def end_date_findings(self, round_ids: Iterable[str]) -> list[Finding]:
        """Where the end dates that hubeval works out are not those of the standard's rule."""
        by_offset: dict[int, set[str]] = {}
        by_day: dict[str, set[str]] = {}
        for round_id in round_ids:
            for task, target in self.block(round_id).targets:
                if self.has_end_dates(task):
                    continue
                if target.end_offset:
                    by_offset.setdefault(target.end_offset, set()).add(target.name)
                elif _is_moved(round_id, task, target):
                    by_day.setdefault(target.ends_on, set()).add(target.name)
        inferred = [findings.end_dates_shifted(sorted(names), days) for days, names in sorted(by_offset.items())]
        for day, names in sorted(by_day.items()):
            if day in WEEKDAYS:
                inferred.append(findings.end_dates_on_weekday(sorted(names), day))
            else:
                inferred.append(findings.end_dates_on_day_of_month(sorted(names), day))
        return inferred

    def order_findings(self, round_ids: Iterable[str]) -> list[Finding]:
        """Where the order of categories is a guess. Thresholds need none: in a wrong order, a cdf falls."""
        given = self.config.order
        guesses = {}
        for block, _ in self.by_block(round_ids):
            for task, target in block.targets:
                if "pmf" in target.categories and is_guessed(task.outputs["pmf"], given):
                    guesses[target.name] = hub_config.category_order_guessed(target.name, target.categories["pmf"])
        outputs = [output for task in self.config.tasks for output in task.outputs.values()]
        if given and not any(is_given(output, given) for output in outputs):
            return [hub_config.categories_fit_no_target(list(given)), *guesses.values()]
        return list(guesses.values())


def _is_moved(round_id: str, task: ModelTask, target: Target) -> bool:
    """Whether the target ends on another day of the week or month than the day that its horizons count from."""
    if not target.ends_on:
        return False
    origins = [round_id] if target.origin == "forecast_date" else task.values.get(target.origin, [])
    return not all(target.ends_on in _marks(day) for day in origins)


def offset_key(block: str, target: Target) -> str:
    return f"{block}/{target.name}/{target.step}"


def _mentions_end_dates(file: InputFile) -> bool:
    """A text file names its columns at its start, and a Parquet file at its end."""
    try:
        with open(file.path, "rb") as data:
            start = data.read(4096)
            data.seek(max(0, data.seek(0, 2) - 65536))
            return b"target_end_date" in (data.read() if start.startswith(b"PAR1") else start).lower()
    except OSError:
        return False


def _marks(text: str) -> list[str]:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        return []
    in_month = {1: "first", calendar.monthrange(day.year, day.month)[1]: "last"}
    return [WEEKDAYS[day.weekday()], in_month.get(day.day, "")]
