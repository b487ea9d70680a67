"""The types of a hubverse hub's columns, which follow from its config as they do in hubData."""

import re
from collections.abc import Iterable

import polars as pl

from hubeval.sources.layouts.hubverse.config import HubverseConfig

# By the names that a config has for them.
TYPES: dict[str, pl.DataType] = {
    "character": pl.String(),
    "double": pl.Float64(),
    "integer": pl.Int32(),
    "logical": pl.Boolean(),
    "Date": pl.Date(),
}
_OF_JSON = {str: "character", float: "double", int: "integer", bool: "logical"}
_DATE = re.compile(r"\d{4}-\d\d-\d\d")


def column_types(config: HubverseConfig) -> dict[str, pl.DataType]:
    """The columns of all its rounds, in the config's own spelling. One round need not have every task column."""
    values: dict[str, list[object]] = {}
    for task in config.tasks:
        for name, written in task.written.items():
            values.setdefault(name, []).extend(written)
    types = {name: _task_type(written) for name, written in values.items()}
    outputs = [output for task in config.tasks for output in task.outputs.values()]
    types["output_type"] = "character"
    types["output_type_id"] = config.id_type if config.id_type in TYPES else _id_type(config)
    types["value"] = "integer" if all(output.integer for output in outputs) else "double"
    return {name: TYPES[kind] for name, kind in types.items()}


def _task_type(values: list[object]) -> str:
    if values and all(isinstance(value, str) and _DATE.fullmatch(value) for value in values):
        return "Date"
    return _widest(_OF_JSON.get(type(value), "character") for value in values) or "character"


def _id_type(config: HubverseConfig) -> str:
    """Ids that are dates stay text, unless the config says otherwise."""
    outputs = [output for task in config.tasks for output in task.outputs.values()]
    listed = [_OF_JSON.get(type(value), "character") for output in outputs for value in output.written]
    kind = _widest([*listed, *(output.sample_id_type for output in outputs)])
    return "character" if kind in ("", "logical") else kind


def _widest(kinds: Iterable[str]) -> str:
    """The type that can hold all of these. Empty if there are none."""
    given = set(kinds)
    return next((kind for kind in ("character", "double", "integer", "logical") if kind in given), "")
