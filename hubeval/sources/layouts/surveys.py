"""Where a file's name does not say whose forecasts it holds, and of which rounds, a survey of its rows does."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from hubeval.files.inputs import InputFile


class SurveyedTarget(NamedTuple):
    # The number of the layout's entry that gives it.
    entry: int
    name: str
    # A few of the horizons that come without an end date, and of the end dates that come without a horizon.
    horizons: list[int]
    ends: list[str]


@dataclass
class Survey:
    """What one file holds."""

    is_readable: bool
    # Each round's date, with a model.
    rounds: list[tuple[str, str]] = field(default_factory=list)
    targets: list[SurveyedTarget] = field(default_factory=list)
    # Some of its codes of locations that have leading zeros.
    padded: list[str] = field(default_factory=list)

    @classmethod
    def from_json(cls, saved: Sequence[Any]) -> "Survey":
        is_readable, rounds, targets, padded = saved
        return cls(
            is_readable, [(day, model) for day, model in rounds], [SurveyedTarget(*row) for row in targets], padded
        )

    def to_json(self) -> list[Any]:
        return [self.is_readable, self.rounds, self.targets, self.padded]


def by_round(files: Sequence[InputFile], surveys: Mapping[str, Survey]) -> dict[str, list[InputFile]]:
    """As `Layout.submissions`. Files that have a model's round in common may overlap, and so are one group."""
    # Each model's round leads to another of its group, and in the end to the group's earliest.
    leads_to: dict[tuple[str, str], tuple[str, str]] = {}

    def earliest(key: tuple[str, str]) -> tuple[str, str]:
        while leads_to.setdefault(key, key) != key:
            leads_to[key] = leads_to[leads_to[key]]
            key = leads_to[key]
        return key

    for file in files:
        heads = sorted(set(map(earliest, surveys[file.name].rounds)))
        for head in heads:
            leads_to[head] = heads[0]
    groups: dict[str, list[InputFile]] = {}
    for file in files:
        rounds = surveys[file.name].rounds
        if rounds:
            models = {model for _, model in rounds}
            named = replace(file, model=models.pop()) if len(models) == 1 else file
            groups.setdefault("/".join(earliest(rounds[0])), []).append(named)
        else:
            groups[f"no round/{file.name}"] = [file]
    return dict(sorted(groups.items()))
