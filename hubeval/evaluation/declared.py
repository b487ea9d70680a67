"""What `--eval-config` declares: a hubverse dashboard's config, or the `eval-sets` of a hubeval config."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from hubeval.errors import UsageError
from hubeval.evaluation.own_sets import SETS_SHAPE, own_sets
from hubeval.evaluation.predevals.config import is_predevals, read_predevals
from hubeval.files.yaml_file import Node, load_yaml
from hubeval.query.selection import Selection
from hubeval.schema.eval_sets import EvalSet
from hubeval.schema.findings import Finding
from hubeval.store.store import Store


@dataclass(frozen=True)
class DeclaredTarget:
    """None is what the file leaves open."""

    metric: str | None = None
    baseline: str | None = None
    offset: float | None = None
    sets: list[EvalSet] | None = None


@dataclass(frozen=True)
class Declared:
    # The sets of every target; or the only targets to rank, each with its own. With neither, sets are derived.
    sets: list[EvalSet] | None = None
    targets: dict[str, DeclaredTarget] | None = None
    # Of all its sets, also those that have no forecasts.
    names: Sequence[str] = ()
    findings: Sequence[Finding] = ()

    def for_target(self, target: str) -> DeclaredTarget:
        return (self.targets or {}).get(target, DeclaredTarget(sets=self.sets))

    def first_baseline(self, models: Collection[str]) -> str | None:
        """The first of the targets' baselines that is among these models."""
        baselines = [target.baseline for target in (self.targets or {}).values()]
        return next((baseline for baseline in baselines if baseline in models), None)


def read_declared(path: Path | None, selection: Selection) -> Declared:
    if path is None:
        return Declared()
    root = load_yaml(path)
    if is_predevals(root):
        return _of_dashboard(path, selection.store)
    return _of_config(path, root, selection)


def _of_dashboard(path: Path, store: Store) -> Declared:
    config = read_predevals(path)
    sets, findings = config.eval_sets(store)
    targets = {}
    for target in config.targets:
        name = target.target_type(store)
        metric = next(iter(target.relative_metrics), None)
        targets[name] = DeclaredTarget(metric, target.baseline, target.offset, sets.get(name, []))
    return Declared(targets=targets, names=[eval_set.name for eval_set in config.sets], findings=findings)


def _of_config(path: Path, root: Node, selection: Selection) -> Declared:
    top = root.value if isinstance(root.value, dict) else {}
    node = next((node for key, node in top.items() if key.strip().lower().replace("_", "-") == "eval-sets"), None)
    if node is None:
        raise UsageError(f"{path} declares no evaluation sets. {SETS_SHAPE}")
    sets = own_sets(path, node)
    for eval_set, entry in zip(sets, node.value.values(), strict=True):
        try:
            selection.satisfying(eval_set.where)
        except UsageError as error:
            raise UsageError(f"{path}, line {entry.line}: {error}") from None
    return Declared(sets, names=[eval_set.name for eval_set in sets])
