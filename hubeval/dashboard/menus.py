"""`predevals-options.json`: the config as the dashboard reads it, to build its menus."""

import re
from typing import Any

from hubeval.errors import suggest
from hubeval.evaluation.predevals.config import Predevals
from hubeval.evaluation.predevals.hub import HubNames
from hubeval.evaluation.predevals.sets import DashboardSet
from hubeval.evaluation.predevals.targets import DashboardTarget, DashboardTransform
from hubeval.schema.columns import column_name


def dashboard_options(config: Predevals, hub: HubNames) -> dict[str, Any]:
    """Every target and set of the config is listed, with or without scores."""
    version = config.entries["schema_version"].text if "schema_version" in config.entries else ""
    # Targets got their names in the menu after version 1.0 of the schema.
    named = not re.search(r"\bv(0|1\.0)\.", version)
    options: dict[str, Any] = {}
    for key, entry in config.entries.items():
        match key:
            case "targets":
                options[key] = [_target(target, hub, named) for target in config.targets]
            case "eval_sets" | "eval_windows":
                options["eval_sets"] = list(map(_set, config.sets))
            case "rounds_idx":
                options[key] = entry.whole_number(0)
            case "task_id_text":
                options[key] = {
                    task_id: {value: label.text for value, label in labels.mapping().items()}
                    for task_id, labels in entry.mapping().items()
                }
            case "schema_version" | "initial_sort_column":
                options[key] = entry.text
    columns = {"model_id", "n"}
    for target in options["targets"]:
        columns.update(target["metrics"], target.get("relative_metrics", ()))
    sort_column = config.entries.get("initial_sort_column")
    if sort_column and sort_column.text not in columns:
        raise sort_column.wrong(f"no table has a column {sort_column.text!r}. {suggest(sort_column.text, columns)}")
    return options


def _target(target: DashboardTarget, hub: HubNames, named: bool) -> dict[str, Any]:
    metadata = hub.metadata(target.target_id) if named else {}
    settings = {
        "metrics": [column.name for column in target.columns],
        "relative_metrics": target.relative_metrics,
        "baseline": target.baseline,
        "disaggregate_by": target.disaggregate_by,
    }
    menu: dict[str, Any] = {"target_id": target.target_id}
    menu |= {key: metadata[key] for key in ("target_name", "target_units") if metadata.get(key)}
    menu |= {key: settings[key] for key in target.entries if key in settings}
    if target.transform:
        menu["transform"] = _transform(target.transform)
    return menu


def _transform(transform: DashboardTransform) -> dict[str, Any]:
    if transform.scale == "sqrt":
        function = "square root"
    elif transform.factor("wis") == 1:
        function = "natural logarithm"
    else:
        function = f"logarithm to base {transform.base:g}"
    argument = f"the value plus {transform.offset:g}" if transform.offset else "the value"
    description = f"The {function} of {argument}."
    return {"fun": transform.function, "label": transform.label, "append": transform.append, "description": description}


def _set(eval_set: DashboardSet) -> dict[str, Any]:
    rounds: dict[str, Any] = {}
    if eval_set.first_round and eval_set.first_round.text:
        rounds["min"] = eval_set.first_round.text
    if eval_set.n_last:
        rounds["n_last"] = eval_set.n_last
    tasks = {}
    for name, entry in eval_set.task_filters.items():
        values: list[Any] = [item.text for item in entry.items()]
        if column_name(name) == "horizon" and all(re.fullmatch(r"-?\d{1,9}", value) for value in values):
            values = list(map(int, values))
        tasks[name] = values if len(values) > 1 else values[0]
    menu: dict[str, Any] = {"eval_set_name": eval_set.name}
    if rounds:
        menu["round_filters"] = rounds
    if tasks:
        menu["task_filters"] = tasks
    return menu
