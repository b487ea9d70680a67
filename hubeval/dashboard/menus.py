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
    written = config.entries["schema_version"].text if "schema_version" in config.entries else ""
    # Targets got their names in the menu after version 1.0 of the schema.
    named = not re.search(r"\bv(0|1\.0)\.", written)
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
                texts = {name: own.mapping() for name, own in entry.mapping().items()}
                options[key] = {name: {value: e.text for value, e in own.items()} for name, own in texts.items()}
            case "schema_version" | "initial_sort_column":
                options[key] = entry.text
    columns = {name for each in options["targets"] for name in (*each["metrics"], *each.get("relative_metrics", ()))}
    columns |= {"model_id", "n"}
    if (first := config.entries.get("initial_sort_column")) and first.text not in columns:
        raise first.wrong(f"no table has a column {first.text!r}. {suggest(first.text, columns)}")
    return options


def _target(target: DashboardTarget, hub: HubNames, named: bool) -> dict[str, Any]:
    about = hub.metadata(target.target_id) if named else {}
    lists = {
        "metrics": [column.name for column in target.columns],
        "relative_metrics": target.relative_metrics,
        "baseline": target.baseline,
        "disaggregate_by": target.disaggregate_by,
    }
    return {
        "target_id": target.target_id,
        **{key: about[key] for key in ("target_name", "target_units") if about.get(key)},
        **{key: lists[key] for key in target.entries if key in lists},
        **({"transform": _transform(target.transform)} if target.transform else {}),
    }


def _transform(transform: DashboardTransform) -> dict[str, Any]:
    of = f"the value plus {transform.offset:g}" if transform.offset else "the value"
    logarithm = "natural logarithm" if transform.factor("wis") == 1 else f"logarithm to base {transform.base:g}"
    description = f"The {'square root' if transform.scale == 'sqrt' else logarithm} of {of}."
    return {"fun": transform.function, "label": transform.label, "append": transform.append, "description": description}


def _set(each: DashboardSet) -> dict[str, Any]:
    rounds = {"min": each.first_round.text if each.first_round else None, "n_last": each.n_last}
    tasks = {}
    for name, entry in each.task_filters.items():
        values: list[Any] = [item.text for item in entry.items()]
        if column_name(name) == "horizon" and all(re.fullmatch(r"-?\d{1,9}", value) for value in values):
            values = list(map(int, values))
        tasks[name] = values if len(values) > 1 else values[0]
    filters = {"round_filters": {key: value for key, value in rounds.items() if value}, "task_filters": tasks}
    return {"eval_set_name": each.name} | {key: value for key, value in filters.items() if value}
