"""What holds in one round of a hubverse hub: its model tasks, and their targets with their rules for end dates."""

import calendar
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

from hubeval.digests import content_digest
from hubeval.errors import some
from hubeval.files.inputs import InputFile
from hubeval.schema.dates import WEEKDAYS
from hubeval.schema.findings import Finding
from hubeval.schema.targets import Calendar, Target
from hubeval.sources.layouts.hubverse.config import HubverseConfig
from hubeval.sources.layouts.hubverse.tasks import ModelTask
from hubeval.wording.recorded import uncoded

SAMPLED_MODELS = 5
_MARKS = {"week": ("day", *WEEKDAYS), "month": ("day", "first", "last")}


@dataclass(frozen=True)
class Block:
    """The rounds that have the same model tasks. It is named for the first of them."""

    name: str
    targets: list[tuple[ModelTask, Target]]

    @cached_property
    def reading_rules(self) -> str:
        """A task's values count only where they tell two declarations of a target apart."""
        rules = [as_read(target) for _, target in self.targets]
        several = {a.name for a in rules for b in rules if a.name == b.name and a != b}
        tasks = [task for task, each in self.targets if each.name in several]
        values = [[(name, own) for name, own in task.values.items() if "date" not in name] for task in tasks]
        return content_digest(repr([rules, values, [list(task.outputs) for task in tasks]]).encode())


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
            name = min((name for name, own in config.rounds.items() if set(own) == set(numbers)), default="")
            tasks = [(config.tasks[number], target) for number in numbers for target in config.declared[number]]
            self._blocks[numbers] = Block(name, [(task, self._dated(name, task, target)) for task, target in tasks])
        return self._blocks[numbers]

    def has_end_dates(self, task: ModelTask) -> bool:
        return any(values and self.config.names[name] == "target_end_date" for name, values in task.values.items())

    def dated_sample(self, files: Sequence[InputFile]) -> list[InputFile]:
        """For each block of rounds, the latest submissions of a few models that give end dates beside horizons."""
        latest = {(self.block(file.round).name, file.model): file for file in sorted(files, key=lambda f: f.round)}
        sample: dict[str, list[InputFile]] = {}
        for (name, _), file in sorted(latest.items(), key=lambda item: (item[1].round, item[0]), reverse=True):
            tasks = [task for task, each in self.block(file.round).targets if each.step and task.values.get("horizon")]
            wanted = tasks and len(sample.setdefault(name, [])) < SAMPLED_MODELS
            if wanted and (any(map(self.has_end_dates, tasks)) or _mentions_end_dates(file)):
                sample[name].append(file)
        return [file for own in sample.values() for file in own]

    def _dated(self, block: str, task: ModelTask, target: Target) -> Target:
        """End dates follow those that the hub's submissions give; where none does, the days of the truth."""
        if (offset := self.calendar.offsets.get(offset_key(block, target))) is not None:
            return replace(target, end_offset=offset)
        if self.has_end_dates(task) or not task.values.get("horizon"):
            return target
        spacing, own = self.calendar.truth.get(target.name, {}), set(task.values.get("location", ()))
        sizes = {
            mark: (len(own.intersection(spacing[mark])), len(spacing[mark]))
            for mark in _MARKS.get(target.step or "", ())
            if mark in spacing
        }
        usual = max(sizes, key=sizes.__getitem__, default="day")
        return replace(target, ends_on="" if usual == "day" else usual)

    def remarks(self, round_ids: Iterable[str]) -> Iterator[Finding]:
        """Where the end dates that hubeval works out are not those of the standard's rule."""
        found: dict[str, set[str]] = {}
        for round_id in round_ids:
            for task, target in self.block(round_id).targets:
                if not self.has_end_dates(task) and (text := self._rule(round_id, task, target)):
                    found.setdefault(text, set()).add(target.name)
        for text, names in sorted(found.items()):
            start = f"Forecasts of {some(sorted(names))} that give no end date are taken to end"
            yield uncoded(f"{start} {text}. To choose: --end-offset DAYS.", sorted(names))

    def _rule(self, round_id: str, task: ModelTask, target: Target) -> str:
        if target.end_offset:
            return f"{target.end_offset:+} days from their horizon, as those do that give one"
        days = task.values.get(target.origin, []) if target.origin != "forecast_date" else [round_id]
        if not target.ends_on or all(target.ends_on in _marks(day) for day in days):
            return ""
        if target.ends_on in WEEKDAYS:
            return f"on the {target.ends_on} before their horizon, because the truth's weeks end on {target.ends_on}s"
        return f"on the {target.ends_on} day of their horizon's month, because the truth's months are dated so"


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
