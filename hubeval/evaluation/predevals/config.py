"""A hubverse dashboard's `predevals-config.yml`, in any version of its schema."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from hubeval.evaluation.predevals.entries import ConfigEntry
from hubeval.evaluation.predevals.hub import HubNames
from hubeval.evaluation.predevals.sets import ByTarget, DashboardSet, conditions_of, read_set, read_window
from hubeval.evaluation.predevals.targets import DashboardTarget, read_target, read_transform
from hubeval.files.yaml_file import Node, load_yaml
from hubeval.schema.eval_sets import EvalSet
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

    def eval_sets_by_target(self, store: Store) -> dict[str, list[EvalSet]]:
        """For each `target_type`, the sets that hold forecasts of it. `n_last` counts back from its own last round."""
        found: dict[str, list[EvalSet]] = {}
        for each, by_target in zip(self.sets, self._conditions(store), strict=True):
            for name, where in by_target.items():
                found.setdefault(name, []).append(EvalSet(each.name, where))
        return found

    def _conditions(self, store: Store) -> list[ByTarget]:
        hub = self.hub(store)
        return conditions_of(self.sets, hub, [hub.target_type(target.target_id) for target in self.targets])


def is_predevals(root: Node) -> bool:
    """Whether the file is a dashboard's config, right or wrong, and not one of hubeval's own."""
    own = {key.strip().lower(): node for key, node in root.value.items()} if isinstance(root.value, dict) else {}
    if "steps" in own or "eval-sets" in own or ("eval_sets" in own and isinstance(own["eval_sets"].value, dict)):
        return False
    return any(key in own for key in _KEYS)


def read_predevals(path: Path) -> Predevals:
    whole = ConfigEntry(path, "a dashboard's config", load_yaml(path))
    own = whole.mapping((*_KEYS, *_KEYS_FOR_DISPLAY), required=["targets"])
    if ("eval_sets" in own) == ("eval_windows" in own):
        if "eval_windows" in own:
            raise own["eval_windows"].wrong("eval_sets has replaced eval_windows. Keep one.")
        raise whole.wrong("a dashboard's config has no eval_sets. Add it.")
    if rounds_idx := own.get("rounds_idx"):
        rounds_idx.whole_number(0)
    default = read_transform(own["transform_defaults"]) if "transform_defaults" in own else None
    targets = [read_target(entry, default, rounds_idx) for entry in own["targets"].items()]
    read, listed = (read_set, own["eval_sets"]) if "eval_sets" in own else (read_window, own["eval_windows"])
    sets = [read(entry) for entry in listed.items()]
    _require_distinct([(target.target_id, target.entries["target_id"]) for target in targets], "target")
    _require_distinct([(each.name, each.entry) for each in sets], "evaluation set")
    return Predevals(targets, sets, own)


def _require_distinct(named: Sequence[tuple[str, ConfigEntry]], noun: str) -> None:
    """Names become folders, and some file systems ignore case."""
    seen = set()
    for name, entry in named:
        if name.casefold() in seen:
            raise entry.wrong(f"the {noun} {name!r} appears twice. Remove or rename one.")
        seen.add(name.casefold())
