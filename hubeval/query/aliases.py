"""Other names for columns: hubverse's, and the hub's own. Steps only ever see hubeval's names."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, TypeVar

from hubeval.options.base import describe
from hubeval.options.shared import SelectOptions
from hubeval.schema.columns import METADATA_NAMES, UNIT
from hubeval.schema.conditions import Condition, parse_condition
from hubeval.store.contents import Contents
from hubeval.store.store import reading

HUBVERSE = {
    "model_id": "model",
    "target": "target_type",
    "reference_date": "forecast_date",
    "origin_date": "forecast_date",
    "target_date": "target_end_date",
    **METADATA_NAMES,
}

Selecting = TypeVar("Selecting", bound=SelectOptions)


def aliases(store: Contents) -> dict[str, str]:
    """From each other name to hubeval's. A real column of that name wins."""
    hub_names = {old: new for source in store.ingested for old, new in source.about.task_names.items() if new in UNIT}
    columns = {name for source in store.manifest.sources for part in source.parts for name in part.columns}
    return {old: new for old, new in (HUBVERSE | hub_names).items() if old not in (*columns, *UNIT)}


def standard_condition(text: str, names: dict[str, str]) -> Condition:
    condition = parse_condition(text)
    return replace(condition, column=names.get(condition.column, condition.column))


def with_standard_names(store: Contents, options: Selecting) -> Selecting:
    """In `--where`, and in every option that names columns."""
    unusual = set(_columns_named(options)) - {"model", *UNIT}
    if not unusual:
        return options
    names = aliases(store)
    if unusual.isdisjoint(names):
        return options
    changed: dict[str, Any] = {"where": tuple(str(standard_condition(text, names)) for text in options.where)}
    for name, columns in _column_options(options).items():
        renamed = tuple(dict.fromkeys(names.get(column, column) for column in columns))
        changed[name] = renamed[0] if isinstance(getattr(options, name), str) else renamed
    options = replace(options, **changed)
    options.check()
    return options


def for_step(options: Selecting) -> Selecting:
    """The store is opened only if some column may go by another name."""
    if set(_columns_named(options)) <= {"model", "output_type", "scale", *UNIT}:
        return options
    with reading(options.store) as store:
        return with_standard_names(store, options)


def _column_options(options: SelectOptions) -> dict[str, tuple[str, ...]]:
    values = {spec.name: getattr(options, spec.name) for spec in describe(type(options)) if spec.metavar == "COLUMN"}
    return {name: (value,) if isinstance(value, str) else value for name, value in values.items() if value}


def _columns_named(options: SelectOptions) -> Iterator[str]:
    yield from (condition.column for condition in options.conditions())
    for names in _column_options(options).values():
        yield from names
