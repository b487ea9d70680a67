"""Where the parts of a config must agree with each other. No schema can say that."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import polars as pl

from hubeval.errors import some, suggest
from hubeval.files.documents import Place
from hubeval.files.problems import quoted
from hubeval.schema.columns import column_name
from hubeval.sources.layouts.hubverse.column_types import column_types
from hubeval.sources.layouts.hubverse.config import HubverseConfig
from hubeval.sources.layouts.hubverse.tasks import ModelTask, texts

_RESERVED = ("model_id", "output_type", "output_type_id", "value")
_ROUND_ID = re.compile(r"\d{4}-\d\d-\d\d|\w+", re.ASCII)


class ConfigFault(NamedTuple):
    place: Place
    # It follows the name of the place.
    cause: str


def tasks_faults(content: dict[str, Any], config: HubverseConfig, version: int) -> Iterator[ConfigFault]:
    """`config` is `content`, parsed."""
    remaining = iter(config.tasks)
    seen: set[str] = set()
    for number, round_ in enumerate(content["rounds"]):
        place = ("rounds", number)
        tasks = [next(remaining) for _ in round_["model_tasks"]]
        if not tasks:
            yield ConfigFault((*place, "model_tasks"), "is empty. Add a model task, or remove the round.")
            continue
        for position, task in enumerate(tasks):
            yield from _model_task((*place, "model_tasks", position), task, version)
        yield from _round_ids(place, tasks, seen, version)
        yield from _window((*place, "submissions_due"), tasks)
        yield from _derived(place, round_, tasks)
        yield from _overlaps(place, tasks)
    yield from _derived((), content, config.tasks)
    for name in config.columns:
        if not config.allowed(name):
            yield ConfigFault(
                ("rounds",), f"has no value for the task id {name} in any model task. Remove that task id."
            )


def _model_task(place: Place, task: ModelTask, version: int) -> Iterator[ConfigFault]:
    for name in task.header:
        if name in _RESERVED:
            yield ConfigFault((*place, "task_ids", name), "has the name of a standard column. Rename it.")
        yield from _repeats((*place, "task_ids", name), task.values[column_name(name)])
    for kind, output in task.outputs.items():
        at = (*place, "output_type", kind)
        yield from _repeats(at, output.ids)
        if output.minimum is not None and output.maximum is not None and output.minimum > output.maximum:
            yield ConfigFault((*at, "value"), "has a minimum above its maximum. Correct them.")
        at = (*at, "output_type_id_params")
        if output.least_samples and output.most_samples and output.least_samples > output.most_samples:
            yield ConfigFault(at, "has min_samples_per_task above max_samples_per_task. Correct them.")
        yield from _unknown((*at, "compound_taskid_set"), output.compound or [], list(task.values))
    yield from _targets(place, task, version)


def _repeats(place: Place, values: Sequence[str]) -> Iterator[ConfigFault]:
    if twice := [quoted(value) for value, n in Counter(values).items() if n > 1]:
        yield ConfigFault(place, f"lists {some(twice)} twice. Keep one.")


def _unknown(place: Place, names: Sequence[str], columns: Sequence[str]) -> Iterator[ConfigFault]:
    for name in names:
        if column_name(name) not in columns:
            yield ConfigFault(place, f"names {quoted(name)}, which is not a task id. {suggest(name, columns)}")


def _targets(place: Place, task: ModelTask, version: int) -> Iterator[ConfigFault]:
    """The targets that the task ids list, and those of `target_metadata`, must be the same."""
    keys = [entry.get("target_keys") or {} for entry in task.metadata]
    if len({frozenset(entry) for entry in keys}) > 1:
        yield ConfigFault(
            (*place, "target_metadata"), "has targets whose target_keys name different task ids. Use the same."
        )
        return
    described: dict[str, set[str]] = {}
    for position, entry in enumerate(task.metadata):
        at = (*place, "target_metadata", position, "target_keys")
        yield from _unknown(at, list(keys[position]), list(task.values))
        for name, written in keys[position].items():
            value = texts(written)[0]
            described.setdefault(name, set()).add(value)
            if value not in task.values.get(column_name(name), [value]):
                yield ConfigFault(at, f"has {quoted(value)}, which the task id {name} does not list. Make them agree.")
            elif version >= 5 and value != entry.get("target_id", value):
                yield ConfigFault(
                    at, f"has {quoted(value)}, but target_id is {quoted(entry['target_id'])}. Make them agree."
                )
    for name, values in described.items():
        if lacking := [quoted(value) for value in task.values.get(column_name(name), ()) if value not in values]:
            yield ConfigFault(
                (*place, "task_ids", name), f"lists {some(lacking)}, which has no target_metadata. Add that."
            )


def _round_ids(place: Place, tasks: Sequence[ModelTask], seen: set[str], version: int) -> Iterator[ConfigFault]:
    """The round's ids are added to those that have been `seen`."""
    column = tasks[0].round_column
    at = (*place, "round_id")
    if column and any(column not in task.values for task in tasks):
        yield ConfigFault(at, f"is {quoted(column)}, which is not a task id of each of its model tasks. Correct it.")
        return
    ids = tasks[0].values[column] if column else [str(tasks[0].round_id)]
    if column:
        at = (*place, "model_tasks", 0, "task_ids", column)
        for position, task in enumerate(tasks):
            if (set(task.values[column]), set(task.required[column])) != (set(ids), set(tasks[0].required[column])):
                cause = "differs from that of the round's first model task. Give each the same round ids."
                yield ConfigFault((*place, "model_tasks", position, "task_ids", column), cause)
    if twice := [quoted(name) for name in ids if name in seen]:
        yield ConfigFault(at, f"has the round id {some(twice)}, as an earlier round does. Keep one.")
    if version >= 5 and (odd := [quoted(name) for name in ids if not _ROUND_ID.fullmatch(name)]):
        yield ConfigFault(at, f"has the round id {some(odd)}. Use a date, or only letters, digits and underscores.")
    seen.update(ids)


def _window(place: Place, tasks: Sequence[ModelTask]) -> Iterator[ConfigFault]:
    due = tasks[0].due
    if not isinstance(due, dict):
        return
    columns = list(dict.fromkeys(name for task in tasks for name in task.values))
    yield from _unknown((*place, "relative_to"), texts(due.get("relative_to")), columns)
    start, end = due.get("start"), due.get("end")
    if type(start) is type(end) and isinstance(start, int | str) and start > due["end"]:
        yield ConfigFault(place, "ends before it starts. Correct it.")


def _derived(place: Place, entry: dict[str, Any], tasks: Sequence[ModelTask]) -> Iterator[ConfigFault]:
    at = (*place, "derived_task_ids")
    names = texts(entry.get("derived_task_ids"))
    yield from _unknown(at, names, list(dict.fromkeys(name for task in tasks for name in task.values)))
    for name in map(column_name, names):
        if any(name in task.derived and task.required.get(name) for task in tasks):
            yield ConfigFault(at, f"names {name}, which has required values. Make them optional.")


def _overlaps(place: Place, tasks: Sequence[ModelTask]) -> Iterator[ConfigFault]:
    for position, task in enumerate(tasks):
        earlier = next((number for number in range(position) if _share_a_row(tasks[number], task)), None)
        if earlier is not None:
            cause = f"allows rows that model_tasks[{earlier}] allows too. Make them differ in a task id or output type."
            yield ConfigFault((*place, "model_tasks", position), cause)


def _share_a_row(first: ModelTask, second: ModelTask) -> bool:
    def meet(values: Sequence[str] | None, others: Sequence[str] | None) -> bool:
        return not set(values or ["NA"]).isdisjoint(others or ["NA"])

    columns = {*first.values, *second.values} - set(first.derived)
    if not all(meet(first.values.get(name), second.values.get(name)) for name in columns):
        return False
    kinds = first.outputs.keys() & second.outputs.keys()
    return any(meet(first.outputs[kind].ids, second.outputs[kind].ids) for kind in kinds)


def target_data_faults(config: HubverseConfig) -> Iterator[ConfigFault]:
    content = config.target_data
    dated = config.date_column
    types = {column_name(name): dtype for name, dtype in column_types(config).items()}
    if types.get(dated, pl.Date) != pl.Date:
        yield ConfigFault(("date_col",), f"is {quoted(dated)}, whose values in tasks.json are not dates. Correct it.")
    sections: dict[Place, Any] = {(name,): content.get(name, {}) for name in ("time-series", "oracle-output")}
    for place, section in ({(): content} | sections).items():
        unit = texts(section.get("observable_unit"))
        yield from _unknown((*place, "observable_unit"), unit, [*config.columns, dated])
    for name in sections["time-series",].get("non_task_id_schema", ()):
        if column_name(name) in (*config.columns, dated, "as_of", "observation", "output_type", "output_type_id"):
            at = ("time-series", "non_task_id_schema", name)
            yield ConfigFault(at, "is a task id or a standard column. Remove it from here.")
