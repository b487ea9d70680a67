"""A hubverse hub's `tasks.json`, in any schema version."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from hubeval.errors import DataError
from hubeval.schema.columns import DATES, DESCRIPTIVE, TRUTH, UNNAMED_TARGET, column_name
from hubeval.schema.targets import Description, Target
from hubeval.sources.columns import forecast_unit, standard_names
from hubeval.sources.layouts.hubverse.tasks import ModelTask, Output, model_task, texts

_ROUND_DATES = ("forecast_date", "reference_date", "origin_date")
# What a submission says of these is not taken: they come from its folder, the config and the hub's own files.
IGNORED = {"model", "model_id", "team_abbr", "model_abbr", "n_levels", "predicted", "target_type", *DESCRIPTIVE, *TRUTH}
_KINDS: dict[str, Any] = dict.fromkeys(("nominal", "ordinal", "binary", "date"), "category") | {
    "compositional": "share"
}


@dataclass(frozen=True)
class HubverseConfig:
    tasks: list[ModelTask]

    @classmethod
    def parse(cls, content: dict[str, Any]) -> "HubverseConfig":
        try:
            rounds, derived = content["rounds"], content.get("derived_task_ids")
            return cls([model_task(round_, task, derived) for round_ in rounds for task in round_["model_tasks"]])
        except (KeyError, TypeError, AttributeError, ValueError) as error:
            cause = f"it lacks the entry {error}" if isinstance(error, KeyError) else "an entry has the wrong shape"
            raise DataError(f"hub-config/tasks.json: {cause}. Check it against the hubverse schema.") from None

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(name for task in self.tasks for name in task.values))

    @cached_property
    def round_ids(self) -> set[str]:
        return {
            value for task in self.tasks for value in task.values.get(task.round_column or "", [task.round_id or ""])
        }

    @property
    def date_columns(self) -> list[str]:
        """The columns that hold a round's date, most telling first."""
        own = [task.round_column for task in self.tasks if task.round_column]
        names = [name for name in dict.fromkeys([*own, *_ROUND_DATES]) if name in self.columns]
        return [name for name in names if all(re.fullmatch(r"\d{4}-\d\d-\d\d", v) for v in self.allowed(name))]

    @cached_property
    def about(self) -> Description:
        """A target that several model tasks declare has the categories of all, and otherwise what the last says."""
        declared, merged = [target for task in self.tasks for target in targets_of(task)], dict[str, Target]()
        for target in declared:
            merged[target.name] = _updated(merged.get(target.name, target), target)
        targets = {(t.name, repr(t.keys)): replace(merged[t.name], keys=t.keys) for t in declared}
        names = standard_names(self.columns, {"target_end_date": ("target_date",)})
        names = {old: f"input_{new}" if new in (*IGNORED, "forecast_date") else new for old, new in names.items()}
        names |= dict.fromkeys(self.date_columns[:1], "forecast_date")
        return Description(targets=list(targets.values()), task_names=names, locations=self.allowed("location"))

    def allowed(self, column: str) -> list[str]:
        return list(dict.fromkeys(value for task in self.tasks for value in task.values.get(column, [])))

    def unit(self, columns: Sequence[str], declared: Sequence[str]) -> list[str]:
        """Only the config's task columns identify a forecast."""
        tasks = {*self.about.task_names.values(), "target_type", "round_id", *DATES}
        return forecast_unit(columns, declared, describing=set(columns) - tasks)

    def reading_rules(self) -> list[Any]:
        """All that decides how a file is read. The dates that a hub adds each week are not among it."""
        rounds = sorted({task.round_column or "" for task in self.tasks})
        codes = {name: [v for v in self.allowed(name) if v == "NA" or v.startswith("0")] for name in self.columns}
        return [rounds, self.date_columns, codes, [replace(target, display_name="") for target in self.about.targets]]


def _updated(known: Target, new: Target) -> Target:
    orders = {kind: _merged(known.categories.get(kind, []), labels) for kind, labels in new.categories.items()}
    bounded = known if (new.minimum, new.maximum) == (None, None) else new
    categories, step = known.categories | orders, new.step or known.step
    return replace(new, categories=categories, step=step, minimum=bounded.minimum, maximum=bounded.maximum)


def _merged(known: list[str], more: list[str]) -> list[str]:
    """Two orders of categories as one. A new category goes before the next one that is known."""
    merged = list(known)
    for position, label in enumerate(more):
        if label not in merged:
            following = next((later for later in more[position:] if later in merged), None)
            merged.insert(len(merged) if following is None else merged.index(following), label)
    return merged


def _target(entry: dict[str, Any], outputs: dict[str, Output]) -> Target:
    keys, declared, units = entry.get("target_keys") or {}, str(entry.get("target_type")), entry.get("target_units")
    name = entry["target_id"] if len(keys) > 1 else keys.get("target") or entry.get("target_id") or UNNAMED_TARGET
    by_units: Any = "count" if units == "count" else "share" if str(units).lower().startswith("proportion") else "level"
    # The bounds of probabilities say nothing of the target's.
    numbers = [output for kind, output in outputs.items() if kind not in ("pmf", "cdf")]
    ordered = ("cdf", "pmf") if declared in ("ordinal", "discrete", "date") else ("cdf",)
    return Target(
        name=str(name),
        display_name=str(entry.get("target_name") or ""),
        kind=_KINDS.get(declared, by_units),
        units=str(units or ""),
        keys={column_name(key): texts(value)[0] for key, value in keys.items()},
        step=entry.get("time_unit") if entry.get("is_step_ahead") else None,
        minimum=numbers[-1].minimum if numbers else None,
        maximum=numbers[-1].maximum if numbers else None,
        categories={kind: output.ids for kind, output in outputs.items() if kind in ordered},
    )


def targets_of(task: ModelTask) -> list[Target]:
    return [_target(entry, task.outputs) for entry in task.metadata]
