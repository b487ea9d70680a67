"""What `--eval-config` declares: a hubverse dashboard's config, or the `eval-sets` of a hubeval config."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from hubeval.errors import UsageError
from hubeval.evaluation.own_sets import SETS_SHAPE, own_sets
from hubeval.evaluation.predevals.config import is_predevals, read_predevals
from hubeval.files.yaml_file import load_yaml
from hubeval.query.selection import Selection
from hubeval.schema.eval_sets import EvalSet


@dataclass(frozen=True)
class TargetChoices:
    metric: str | None = None
    baseline: str | None = None
    offset: float | None = None
    sets: list[EvalSet] | None = None


@dataclass(frozen=True)
class Declared:
    # The sets of every target; or the only targets to rank, each with its own. With neither, sets are derived.
    sets: list[EvalSet] | None = None
    targets: dict[str, TargetChoices] | None = None
    # Of all its sets, also those that have no forecasts.
    names: Sequence[str] = ()

    def choices(self, target: str) -> TargetChoices:
        return (self.targets or {}).get(target, TargetChoices(sets=self.sets))


def read_declared(path: Path | None, selection: Selection) -> Declared:
    if path is None:
        return Declared()
    root, store = load_yaml(path), selection.store
    if is_predevals(root):
        config, targets = read_predevals(path), {}
        sets = config.eval_sets_by_target(store)
        for each in config.targets:
            name, metric = each.target_type(store), next(iter(each.relative_metrics), None)
            targets[name] = TargetChoices(metric, each.baseline, each.offset, sets.get(name, []))
        return Declared(targets=targets, names=[each.name for each in config.sets])
    top = root.value if isinstance(root.value, dict) else {}
    node = next((node for key, node in top.items() if key.strip().lower().replace("_", "-") == "eval-sets"), None)
    if node is None:
        raise UsageError(f"{path} declares no evaluation sets. {SETS_SHAPE}")
    own = own_sets(path, node)
    for one, entry in zip(own, node.value.values(), strict=True):
        try:
            selection.satisfying(one.where)
        except UsageError as error:
            raise UsageError(f"{path}, line {entry.line}: {error}") from None
    return Declared(own, names=[each.name for each in own])
