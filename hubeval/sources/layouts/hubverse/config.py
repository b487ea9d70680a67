"""A hubverse hub's `tasks.json`, in any schema version, and its `target-data.json`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from hubeval.errors import DataError
from hubeval.schema.columns import DATES, DESCRIPTIVE, TRUTH, column_name
from hubeval.schema.targets import Description, Target
from hubeval.sources.columns import forecast_unit, standard_names
from hubeval.sources.layouts.hubverse.deadlines import lags
from hubeval.sources.layouts.hubverse.targets import declared_targets, over_all_rounds
from hubeval.sources.layouts.hubverse.tasks import ModelTask, model_task, texts

_ROUND_DATES = ("forecast_date", "reference_date", "origin_date")
# What a submission says of these is not taken: they come from its folder, the config and the hub's own files.
IGNORED = {"model", "model_id", "team_abbr", "model_abbr", "n_levels", "predicted", "target_type", *DESCRIPTIVE, *TRUTH}
_HORIZON = re.compile(r"h?\s*([+-]?\d{1,4})[\s_-]*(?:([dwm])[a-z]*)?[\s_-]*(?:ahead)?", re.IGNORECASE)


@dataclass(frozen=True)
class HubverseConfig:
    tasks: list[ModelTask]
    target_data: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def parse(cls, content: dict[str, Any], target_data: dict[str, Any]) -> "HubverseConfig":
        try:
            rounds, derived = content["rounds"], content.get("derived_task_ids")
            tasks = [model_task(round_, task, derived) for round_ in rounds for task in round_["model_tasks"]]
            config = cls(tasks, target_data)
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
        return {n: dict.fromkeys(v for task in self.tasks for v in task.values.get(n, [])) for n in self.columns}

    @cached_property
    def rounds(self) -> dict[str, tuple[int, ...]]:
        """By round id, the positions of its model tasks."""
        found: dict[str, tuple[int, ...]] = {}
        for number, task in enumerate(self.tasks):
            for name in dict.fromkeys(task.values.get(task.round_column or "", [task.round_id or ""])):
                found[name] = (*found.get(name, ()), number)
        return found

    @cached_property
    def date_columns(self) -> list[str]:
        """The columns that hold a round's date, most telling first."""
        own = [task.round_column for task in self.tasks if task.round_column]
        names = [name for name in dict.fromkeys([*own, *_ROUND_DATES]) if name in self.columns]
        return [name for name in names if all(re.fullmatch(r"\d{4}-\d\d-\d\d|NA", v) for v in self.allowed(name))]

    @cached_property
    def horizons(self) -> dict[str, str] | None:
        """The number of steps in each horizon that is written as text, such as `1 wk`. None if they are no numbers."""
        units = {str(entry.get("time_unit"))[0] for task in self.tasks for entry in task.metadata}
        matches = {text: _HORIZON.fullmatch(text) for text in self.allowed("horizon") if text != "NA"}
        found = {text: m[1] for text, m in matches.items() if m and (not m[2] or m[2].lower() in units)}
        if len({int(number) for number in found.values()}) < len(matches):
            return None
        return {text: number for text, number in found.items() if text != number}

    @property
    def date_column(self) -> str:
        """The column that dates an observation, if the hub names one."""
        return column_name(str(self.target_data.get("date_col") or ""))

    def observable_unit(self, dataset: str = "") -> list[str]:
        """The columns that the hub says an observation is of, in one of its two sets of truth or in general."""
        own = self.target_data.get(dataset)
        unit = (own.get("observable_unit") if isinstance(own, dict) else None) or self.target_data.get(
            "observable_unit"
        )
        return [self.names.get(name, name) for name in map(column_name, texts(unit))]

    @cached_property
    def names(self) -> dict[str, str]:
        """From the hub's task columns to what hubeval calls them."""
        own = [self.date_column] if self.date_column not in (*self.date_columns, *_ROUND_DATES) else []
        names = standard_names(self.columns, {"target_end_date": (*own, "target_date")})
        taken = (*IGNORED, "forecast_date", *(["horizon"] if self.horizons is None else []))
        names = {old: f"input_{new}" if new in taken else new for old, new in names.items()}
        return names | dict.fromkeys(self.date_columns[:1], "forecast_date")

    @cached_property
    def declared(self) -> list[list[Target]]:
        """The targets of each model task."""
        return [declared_targets(task, self.names) for task in self.tasks]

    @cached_property
    def about(self) -> Description:
        every = [target for targets in self.declared for target in targets]
        whole = {name: over_all_rounds([t for t in every if t.name == name]) for name in {t.name for t in every}}
        targets = {(t.name, repr(t.keys)): replace(whole[t.name], keys=t.keys) for t in every}
        return Description(
            targets=list(targets.values()),
            task_names=self.names,
            locations=self.allowed("location"),
            lags=lags(self.tasks, self.date_columns[0]) if self.date_columns else {},
        )

    @cached_property
    def several_steps(self) -> bool:
        """Whether a target has one time unit in one model task, and another in another."""
        steps = {(target.name, target.step) for targets in self.declared for target in targets}
        return len(steps) > len(dict(steps))

    def unit(self, columns: Sequence[str], declared: Sequence[str]) -> list[str]:
        """Only the config's task columns identify a forecast."""
        tasks = {*self.names.values(), "target_type", "round_id", *DATES}
        return forecast_unit(columns, declared, describing=set(columns) - tasks)

    def reading_rules(self) -> list[Any]:
        """What decides how a file of any round is read. The dates that a hub adds each week are not among it."""
        rounds = sorted({task.round_column or "" for task in self.tasks})
        codes = {name: [v for v in self.allowed(name) if v == "NA" or v.startswith("0")] for name in self.columns}
        keys = [(target.name, target.keys) for target in self.about.targets]
        return [rounds, self.date_columns, self.names, self.horizons, self.several_steps, codes, keys]
