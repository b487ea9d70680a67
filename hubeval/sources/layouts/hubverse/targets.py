"""The targets that a hubverse model task declares."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from hubeval.schema.columns import DATES, UNNAMED_TARGET, column_name
from hubeval.schema.targets import Kind, Target, kind_by_name
from hubeval.sources.layouts.hubverse.category_order import is_given, ordered_ids
from hubeval.sources.layouts.hubverse.tasks import ModelTask, texts

_KINDS: dict[str, Kind] = dict.fromkeys(("nominal", "categorical", "ordinal", "binary", "date"), "category")
_KINDS["compositional"] = "share"
# The standard counts a horizon from the first of these, whichever column names the round.
_ORIGINS = ("origin_date", "reference_date")
_NO_MEMBERS = {*DATES, "horizon", "location", "target", "scenario_id", "round_id"}
_MEMBER_NAMES = re.compile("clade|variant|strain|lineage|subtype|serotype|genotype|species|category")


def declared_targets(task: ModelTask, names: Mapping[str, str], order: Sequence[str]) -> list[Target]:
    """`names` leads from the hub's task columns to hubeval's. `order` is the user's order of categories."""
    return [_target(entry, task, names, order) for entry in task.metadata]


def _target(entry: dict[str, Any], task: ModelTask, names: Mapping[str, str], order: Sequence[str]) -> Target:
    keys = {column_name(key): texts(value)[0] for key, value in (entry.get("target_keys") or {}).items()}
    name = str(entry["target_id"] if len(keys) > 1 else keys.get("target") or entry.get("target_id") or UNNAMED_TARGET)
    declared_type = str(entry.get("target_type") or "")
    title = str(entry.get("target_name") or "")
    units = str(entry.get("target_units") or "")
    # The bounds of probabilities say nothing of the target's.
    numbers = [output for kind, output in task.outputs.items() if kind not in ("pmf", "cdf")]
    free = [old for old, values in task.values.items() if values and old not in (task.round_column, "target", *keys)]
    compound = task.outputs["sample"].compound if "sample" in task.outputs else None
    across = [old for old in free if old not in (compound or free) and names[old] != "forecast_date"]
    members = {}
    if declared_type == "compositional":
        members = _members({names[old]: task.values[old] for old in free}, compound)
    return Target(
        name=name,
        display_name=title,
        kind=_KINDS.get(declared_type) or kind_by_name(f"{name} {title}", units),
        units=units,
        keys=keys,
        step=str(entry["time_unit"]) if entry.get("is_step_ahead") and entry.get("time_unit") else None,
        origin=_origin(task, names),
        minimum=min((output.minimum for output in numbers if output.minimum is not None), default=None),
        maximum=max((output.maximum for output in numbers if output.maximum is not None), default=None),
        categories=_categories(task, declared_type, order),
        members=members,
        joint_across=[names[old] for old in across],
    )


def _categories(task: ModelTask, declared_type: str, order: Sequence[str]) -> dict[str, list[str]]:
    """By output type, those that have an order."""
    categories = {}
    for kind, output in task.outputs.items():
        is_ordinal = declared_type in ("ordinal", "discrete", "date") or is_given(output, order)
        if kind == "cdf" or (kind == "pmf" and is_ordinal):
            categories[kind] = ordered_ids(output, declared_type, order)
    return categories


def _origin(task: ModelTask, names: Mapping[str, str]) -> str:
    """The column that a horizon counts from."""
    for column in _ORIGINS:
        if column == task.round_column:
            break
        if task.values.get(column):
            return names[column]
    return "forecast_date"


def _members(columns: dict[str, list[str]], compound: list[str] | None) -> dict[str, list[str]]:
    """The standard does not say which column a composition is over. One draw must hold all its members."""
    possible = [name for name in columns if name not in _NO_MEMBERS and not name.endswith("_date")]
    possible = [name for name in possible if name not in (compound or ())] or possible
    likely = [name for name in possible if _MEMBER_NAMES.search(name)] or possible
    return {name: columns[name] for name in likely}


def over_all_rounds(targets: Sequence[Target]) -> Target:
    """A target of several model tasks as one: the widest bounds, all members, and otherwise the last one's."""
    bounded = [
        target for target in targets if not target.categories or (target.minimum, target.maximum) != (None, None)
    ]
    lows = [target.minimum for target in bounded]
    highs = [target.maximum for target in bounded]
    members = {
        name: [member for target in targets for member in target.members.get(name, ())] for name in targets[-1].members
    }
    return replace(
        next((target for target in reversed(targets) if target.step), targets[-1]),
        minimum=None if None in lows else min((low for low in lows if low is not None), default=None),
        maximum=None if None in highs else max((high for high in highs if high is not None), default=None),
        categories={kind: labels for target in targets for kind, labels in target.categories.items()},
        members={name: sorted(set(values)) for name, values in members.items()},
        joint_across=next((target.joint_across for target in reversed(targets) if target.joint_across), []),
    )
