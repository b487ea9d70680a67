"""A hubverse dashboard's `predevals-config.yml`, in any version of its schema."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from hubeval.evaluation.predevals.entries import ConfigEntry
from hubeval.evaluation.predevals.hub import HubNames
from hubeval.evaluation.predevals.sets import DashboardSet, conditions_of, read_set, read_window
from hubeval.evaluation.predevals.targets import DashboardTarget, read_target, read_transform
from hubeval.files.yaml_file import Node, load_yaml
from hubeval.schema.eval_sets import EvalSet
from hubeval.schema.findings import Finding
from hubeval.store.store import Store

_KEYS = ("targets", "eval_sets", "eval_windows", "schema_version", "rounds_idx", "transform_defaults")
_KEYS_FOR_DISPLAY = ("task_id_text", "initial_sort_column")


@dataclass(frozen=True)
class Predevals:
    targets: list[DashboardTarget]
    sets: list[DashboardSet]
    # The file's top level, as written.
    entries: dict[str, ConfigEntry]

    def hub(self, store: Store) -> HubNames:
        return HubNames.of(store, self.entries.get("rounds_idx"))

    def eval_sets(self, store: Store) -> tuple[dict[str, list[EvalSet]], list[Finding]]:
        """For each `target_type`, the sets that hold forecasts of it. `n_last` counts back from its own last round."""
        hub = self.hub(store)
        for target in self.targets:
            hub.require_target(target.entries["target_id"])
        target_types = [hub.target_type(target.target_id) for target in self.targets]
        conditions, findings = conditions_of(self.sets, hub, target_types)
        sets: dict[str, list[EvalSet]] = {}
        for declared, by_target in zip(self.sets, conditions, strict=True):
            for target_type, where in by_target.items():
                sets.setdefault(target_type, []).append(EvalSet(declared.name, where))
        return sets, findings


def is_predevals(root: Node) -> bool:
    """Whether the file is a dashboard's config, right or wrong, and not one of hubeval's own."""
    top = {key.strip().lower(): node for key, node in root.value.items()} if isinstance(root.value, dict) else {}
    if "steps" in top or "eval-sets" in top or ("eval_sets" in top and isinstance(top["eval_sets"].value, dict)):
        return False
    return any(key in top for key in _KEYS)


def read_predevals(path: Path) -> Predevals:
    whole = ConfigEntry(path, "a dashboard's config", load_yaml(path))
    top = whole.mapping((*_KEYS, *_KEYS_FOR_DISPLAY), required=["targets"])
    if ("eval_sets" in top) == ("eval_windows" in top):
        if "eval_windows" in top:
            raise top["eval_windows"].wrong("eval_sets has replaced eval_windows. Keep one.")
        raise whole.wrong("a dashboard's config has no eval_sets. Add it.")
    if rounds_idx := top.get("rounds_idx"):
        rounds_idx.whole_number(0)
    default = read_transform(top["transform_defaults"]) if "transform_defaults" in top else None
    targets = [read_target(entry, default, rounds_idx) for entry in top["targets"].items()]
    if "eval_sets" in top:
        sets = [read_set(entry) for entry in top["eval_sets"].items()]
    else:
        sets = [read_window(entry) for entry in top["eval_windows"].items()]
    _require_distinct([(target.target_id, target.entries["target_id"]) for target in targets], "target")
    _require_distinct([(eval_set.name, eval_set.entry) for eval_set in sets], "evaluation set")
    return Predevals(targets, sets, top)


def _require_distinct(named: Sequence[tuple[str, ConfigEntry]], noun: str) -> None:
    """Names become folders, and some file systems ignore case."""
    seen = set()
    for name, entry in named:
        if name.casefold() in seen:
            raise entry.wrong(f"the {noun} {name!r} appears twice. Remove or rename one.")
        seen.add(name.casefold())
