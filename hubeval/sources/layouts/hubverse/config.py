"""A hubverse hub's `tasks.json`, in any schema version, and its `target-data.json`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any

from hubeval.errors import DataError
from hubeval.schema.columns import DATES, DESCRIPTIVE, TRUTH, column_name
from hubeval.schema.rounds import Round
from hubeval.schema.targets import Description, Target
from hubeval.sources.columns import forecast_unit, standard_names
from hubeval.sources.layouts.hubverse.deadlines import lags, round_of
from hubeval.sources.layouts.hubverse.targets import declared_targets, over_all_rounds
from hubeval.sources.layouts.hubverse.tasks import ModelTask, model_task, texts

TASKS = "hub-config/tasks.json"
ADMIN = "hub-config/admin.json"
TARGET_DATA = "hub-config/target-data.json"
METADATA_SCHEMA = "hub-config/model-metadata-schema.json"
# The key of model metadata that holds `team-model`.
MODEL_KEY = "model_id"
_ROUND_DATES = ("forecast_date", "reference_date", "origin_date")
# What a submission says of these is not taken: they come from its folder, the config and the hub's own files.
IGNORED = {"model", "model_id", "team_abbr", "model_abbr", "n_levels", "predicted", "target_type", *DESCRIPTIVE, *TRUTH}
_HORIZON = re.compile(r"h?\s*([+-]?\d{1,4})[\s_-]*(?:([dwm])[a-z]*)?[\s_-]*(?:ahead)?", re.IGNORECASE)


@dataclass(frozen=True)
class HubverseConfig:
    tasks: list[ModelTask]
    target_data: dict[str, Any] = field(default_factory=dict)
    # The user's order of categories, from low to high.
    order: tuple[str, ...] = ()
    # `output_type_id_datatype`, as written.
    id_type: str = "auto"

    @classmethod
    def parse(cls, content: dict[str, Any], target_data: dict[str, Any]) -> "HubverseConfig":
        try:
            rounds = content["rounds"]
            derived = content.get("derived_task_ids")
            tasks = [model_task(round_, task, derived) for round_ in rounds for task in round_["model_tasks"]]
            config = cls(tasks, target_data, id_type=str(content.get("output_type_id_datatype") or "auto"))
            _ = config.about  # Its targets may be malformed too.
        except (LookupError, TypeError, AttributeError, ValueError) as error:
            cause = f"it lacks the entry {error}" if isinstance(error, KeyError) else "an entry has the wrong shape"
            raise DataError(f"hub-config/tasks.json: {cause}. Check it against the hubverse schema.") from None
        return config

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(name for task in self.tasks for name in task.values))

    def allowed(self, column: str) -> list[str]:
        return list(self._values.get(column, ()))

    @cached_property
    def _values(self) -> dict[str, dict[str, None]]:
        """By column, the values that any model task allows, in order."""
        values: dict[str, dict[str, None]] = {}
        for task in self.tasks:
            for name, allowed in task.values.items():
                values.setdefault(name, {}).update(dict.fromkeys(allowed))
        return values

    @cached_property
    def rounds(self) -> dict[str, tuple[int, ...]]:
        """By round id, the positions of its model tasks."""
        positions: dict[str, tuple[int, ...]] = {}
        for number, task in enumerate(self.tasks):
            for name in dict.fromkeys(task.values.get(task.round_column or "", [task.round_id or ""])):
                positions[name] = (*positions.get(name, ()), number)
        return positions

    @cached_property
    def schedule(self) -> list[Round]:
        """Its rounds, oldest first."""
        rounds = [
            round_of(name, [self.tasks[number] for number in numbers], self.date_columns, self.about.lags)
            for name, numbers in self.rounds.items()
        ]
        return sorted(rounds, key=lambda listed: (listed.day or date.min, listed.id))

    @cached_property
    def date_columns(self) -> list[str]:
        """The columns that hold a round's date, most telling first."""
        round_columns = [task.round_column for task in self.tasks if task.round_column]
        names = [name for name in dict.fromkeys([*round_columns, *_ROUND_DATES]) if name in self.columns]
        return [
            name for name in names if all(re.fullmatch(r"\d{4}-\d\d-\d\d|NA", value) for value in self.allowed(name))
        ]

    @cached_property
    def horizons(self) -> dict[str, str] | None:
        """The number of steps in each horizon that is written as text, such as `1 wk`. None if they are no numbers."""
        initials = {str(entry.get("time_unit"))[0] for task in self.tasks for entry in task.metadata}
        written = [text for text in self.allowed("horizon") if text != "NA"]
        steps = {}
        for text in written:
            if match := _HORIZON.fullmatch(text):
                number, initial = match.groups()
                if not initial or initial.lower() in initials:
                    steps[text] = number
        if len({int(number) for number in steps.values()}) < len(written):
            return None
        return {text: number for text, number in steps.items() if text != number}

    @property
    def date_column(self) -> str:
        """The column that dates an observation, if the hub names one."""
        return column_name(str(self.target_data.get("date_col") or ""))

    def observable_unit(self, dataset: str = "") -> list[str]:
        """The columns that the hub says an observation is of, in one of its two sets of truth or in general."""
        unit = self.target_data.get("observable_unit")
        section = self.target_data.get(dataset)
        if isinstance(section, dict):
            unit = section.get("observable_unit") or unit
        return [self.names.get(name, name) for name in map(column_name, texts(unit))]

    @cached_property
    def names(self) -> dict[str, str]:
        """From the hub's task columns to what hubeval calls them."""
        end_dates: tuple[str, ...] = ("target_date",)
        if self.date_column not in (*self.date_columns, *_ROUND_DATES):
            end_dates = (self.date_column, *end_dates)
        reserved = {*IGNORED, "forecast_date"}
        if self.horizons is None:
            reserved.add("horizon")
        names = standard_names(self.columns, {"target_end_date": end_dates})
        names = {old: f"input_{new}" if new in reserved else new for old, new in names.items()}
        if self.date_columns:
            names[self.date_columns[0]] = "forecast_date"
        return names

    @cached_property
    def declared(self) -> list[list[Target]]:
        """The targets of each model task."""
        return [declared_targets(task, self.names, self.order) for task in self.tasks]

    @property
    def declarations(self) -> list[Target]:
        """The targets of all model tasks. A target comes once for each task that declares it."""
        return [target for targets in self.declared for target in targets]

    @cached_property
    def about(self) -> Description:
        by_name: dict[str, list[Target]] = {}
        for target in self.declarations:
            by_name.setdefault(target.name, []).append(target)
        merged = {name: over_all_rounds(declarations) for name, declarations in by_name.items()}
        # A target that is selected by different keys in different model tasks is listed with each.
        targets = {
            (target.name, repr(target.keys)): replace(merged[target.name], keys=target.keys)
            for target in self.declarations
        }
        return Description(
            targets=list(targets.values()),
            task_names=self.names,
            locations=self.allowed("location"),
            lags=lags(self.tasks, self.date_columns[0]) if self.date_columns else {},
        )

    @cached_property
    def keyless(self) -> set[str]:
        """The targets that no column names."""
        return {target.name for target in self.declarations if not target.keys}

    @cached_property
    def several_steps(self) -> bool:
        """Whether a target has one time unit in one model task, and another in another."""
        steps = {(target.name, target.step) for target in self.declarations}
        return len(steps) > len(dict(steps))

    def unit(self, columns: Sequence[str], declared: Sequence[str]) -> list[str]:
        """Only the config's task columns identify a forecast."""
        tasks = {*self.names.values(), "target_type", "round_id", *DATES}
        return forecast_unit(columns, declared, describing=set(columns) - tasks)

    def reading_rules(self) -> list[Any]:
        """What decides how a file of any round is read. The dates that a hub adds each week are not among it."""
        rounds = sorted({task.round_column or "" for task in self.tasks})
        codes = {
            name: [value for value in self.allowed(name) if value == "NA" or value.startswith("0")]
            for name in self.columns
        }
        keys = [(target.name, target.keys) for target in self.about.targets]
        return [rounds, self.date_columns, self.names, self.horizons, self.several_steps, codes, keys]
