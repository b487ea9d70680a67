"""From the names that a dashboard's config uses, which are those of the hub's `tasks.json`, to the store's."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from hubeval.errors import DataError, suggest
from hubeval.evaluation.predevals.entries import ConfigEntry
from hubeval.files.configs import read_json
from hubeval.files.inputs import Confined
from hubeval.schema.columns import column_name
from hubeval.sources.columns import KEY_ALIASES
from hubeval.sources.layouts.hubverse.config import TASKS, HubverseConfig
from hubeval.sources.layouts.hubverse.layout import HubverseLayout
from hubeval.store.store import Store


@dataclass(frozen=True)
class HubNames:
    store: Store
    # The hub's whole config, and the entry of its `rounds` that `rounds_idx` chooses. None without the hub's folder.
    whole: HubverseConfig | None = None
    chosen: HubverseConfig | None = None

    @classmethod
    def of(cls, store: Store, rounds_idx: ConfigEntry | None) -> "HubNames":
        hubs = [source for source in store.ingested if source.kind == HubverseLayout.name]
        roots = [source.origin.root for source in hubs if source.origin.root]
        try:
            content = next(filter(None, (read_json(Confined(Path(root)), TASKS) for root in roots)), None)
            if not content:
                return cls(store)
            whole = HubverseConfig.parse(content, {})
        except (DataError, OSError):
            return cls(store)
        index = rounds_idx.whole_number(0) if rounds_idx else 0
        rounds = content["rounds"]
        if rounds_idx and index >= len(rounds):
            raise rounds_idx.wrong(f"rounds_idx is {index}, but the last in {TASKS} is {len(rounds) - 1}. Lower it.")
        return cls(store, whole, HubverseConfig.parse(content | {"rounds": rounds[index : index + 1]}, {}))

    @cached_property
    def _columns(self) -> dict[str, str]:
        aliases = {old: new for new, olds in KEY_ALIASES.items() for old in olds if new in self.store.unit}
        renamed = {old: new for source in reversed(self.store.ingested) for old, new in source.about.task_names.items()}
        # The store keeps a hub's `target` as the `target_type` that it names.
        if "target" in renamed and renamed["target"] not in self.store.unit:
            renamed["target"] = "target_type"
        return (renamed or aliases) | {name: name for name in self.store.unit if name not in renamed}

    def column(self, name: str, entry: ConfigEntry) -> str:
        """What the store calls a task column, which the config names in this entry."""
        if column_name(name) not in self._columns:
            raise entry.wrong(f"the hub has no task column {name!r}. {suggest(name, self._columns)}")
        return self._columns[column_name(name)]

    def spellings(self, column: str) -> list[tuple[str, str]]:
        """The hub's values that the store writes otherwise, each with what it writes."""
        if column == "target_type":
            targets = self.store.about.targets
            return [(target.keys["target"], target.name) for target in targets if "target" in target.keys]
        return list((self.whole.horizons or {}).items()) if self.whole and column == "horizon" else []

    def target_type(self, target_id: str) -> str:
        for config in filter(None, (self.chosen, self.whole)):
            for task, targets in zip(config.tasks, config.declared, strict=True):
                for entry, target in zip(task.metadata, targets, strict=True):
                    if entry.get("target_id") == target_id:
                        return target.name
        return target_id

    def require_target(self, entry: ConfigEntry) -> None:
        """The hub must declare the target of this entry, or the store hold it. It need have no forecasts."""
        tasks = self.whole.tasks if self.whole else []
        declared = {target["target_id"] for task in tasks for target in task.metadata if target.get("target_id")}
        stored = {target.name for target in self.store.about.targets}
        stored |= {part.target_type for part in self.store.parts}
        if entry.text in declared | stored:
            return
        cause = f"the hub has no target {entry.text!r}. {suggest(entry.text, map(str, declared or stored))}"
        if not self.whole and any(source.kind == HubverseLayout.name for source in self.store.ingested):
            cause += f" The hub's {TASKS} could not be read. If the hub has moved, ingest it in its new place."
        raise entry.wrong(cause)

    def metadata(self, target_id: str) -> dict[str, Any]:
        """Its `target_metadata`; or, without the hub's folder, as much of that as the store has."""
        tasks = [task for config in filter(None, (self.chosen, self.whole)) for task in config.tasks]
        target = self.store.about.target(target_id)
        stored = {"target_name": target.display_name, "target_units": target.units}
        return next((entry for task in tasks for entry in task.metadata if entry.get("target_id") == target_id), stored)

    def output_types(self, target_id: str) -> list[str]:
        """Those that the hub asks for, if that is known."""
        tasks = self.whole.tasks if self.whole else []
        of_target = [task for task in tasks if any(entry.get("target_id") == target_id for entry in task.metadata)]
        return list(dict.fromkeys(kind for task in of_target for kind in task.outputs))

    @property
    def round_column(self) -> str:
        declared = next((task.round_column for task in self.chosen.tasks), None) if self.chosen else None
        return self._columns.get(declared or "", "forecast_date")
