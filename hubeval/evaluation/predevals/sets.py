"""The evaluation sets of a dashboard's config, as `--where` conditions on a store."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date

import polars as pl

from hubeval.errors import some
from hubeval.evaluation.predevals.entries import ConfigEntry
from hubeval.evaluation.predevals.hub import HubNames
from hubeval.notices import warn
from hubeval.schema.columns import DATES, column_name
from hubeval.store.tables import scan_forecasts

# By target type, what its forecasts in a set satisfy. A target with none there is absent.
ByTarget = dict[str, tuple[str, ...]]


@dataclass(frozen=True)
class DashboardSet:
    name: str
    entry: ConfigEntry
    # By the hub's name for a task column, the values to keep.
    task_filters: dict[str, ConfigEntry]
    first_round: ConfigEntry | None
    n_last: int | None


def read_set(entry: ConfigEntry) -> DashboardSet:
    own = entry.mapping(("eval_set_name", "round_filters", "task_filters"), required=["eval_set_name"])
    rounds = own["round_filters"].mapping(("min", "n_last")) if "round_filters" in own else {}
    tasks = own["task_filters"].mapping() if "task_filters" in own else {}
    for values in tasks.values():
        _ = [item.text for item in values.items()]
    n_last = rounds["n_last"].whole_number(1) if "n_last" in rounds else None
    return DashboardSet(own["eval_set_name"].folder_name(), entry, tasks, rounds.get("min"), n_last)


def read_window(entry: ConfigEntry) -> DashboardSet:
    """Before version 1 of the schema, a set was a window of rounds."""
    own = entry.mapping(("window_name", "min_round_id", "n_last_round_ids"), required=["window_name"])
    n_last = own["n_last_round_ids"].whole_number(1) if "n_last_round_ids" in own else None
    return DashboardSet(own["window_name"].folder_name(), entry, {}, own.get("min_round_id"), n_last)


def conditions_of(sets: Sequence[DashboardSet], hub: HubNames, target_types: Collection[str]) -> list[ByTarget]:
    """For each set, in order."""
    if not hub.store.parts:
        return [{} for _ in sets]
    named = (hub.column(name, entry) for each in sets for name, entry in each.task_filters.items())
    tasks = _tasks(hub, list(dict.fromkeys(["target_type", hub.round_column, *named])))
    rounds = sorted({*tasks[hub.round_column].drop_nulls(), *(hub.whole.rounds if hub.whole else ())})
    if not hub.whole and (recent := [each.name for each in sets if each.n_last]):
        warn(
            "n_last counts the rounds that the store holds, because no hub-config/tasks.json can be read where the "
            f"forecasts came from. So a round without forecasts does not count in: {some(recent, 3)}."
        )
    return [_by_target(each, hub, tasks, rounds, target_types) for each in sets]


def _tasks(hub: HubNames, columns: Sequence[str]) -> pl.DataFrame:
    """The combinations of these columns that were forecast, as text."""
    forecasts = scan_forecasts(hub.store, [part for source in hub.store.ingested for part in source.parts])
    have = forecasts.collect_schema()
    own = forecasts.select(pl.col(name) if name in have else pl.lit(None).alias(name) for name in columns)
    return own.unique().cast(pl.String).collect()


def _by_target(
    each: DashboardSet, hub: HubNames, tasks: pl.DataFrame, rounds: Sequence[str], target_types: Collection[str]
) -> ByTarget:
    where, inside, round_id = [], tasks, pl.col(hub.round_column)
    for name, entry in each.task_filters.items():
        column = hub.column(name, entry)
        held = set(tasks[column].drop_nulls())
        values = _held_values(entry, column, hub, held)
        where.append(_among(column, values, held))
        inside = inside.filter(pl.col(column).is_in(values))
    first = _value(each.first_round, hub.round_column) if each.first_round else ""
    if each.first_round or each.n_last:
        inside = inside.filter(round_id >= pl.lit(first))
    held = set(tasks[hub.round_column].drop_nulls())
    found = {}
    for target_type, latest in inside.group_by("target_type").agg(round_id.max()).rows():
        if each.n_last:
            # The last rounds end with the latest that has a forecast of this target in the set, observed or not.
            last = [name for name in rounds if first <= name <= latest][-each.n_last :]
            own = [_among(hub.round_column, [name for name in last if name in held], held)]
        elif first and hub.round_column not in DATES:
            own = [_among(hub.round_column, sorted(name for name in held if name >= first), held)]
        else:
            own = [f"{hub.round_column}>={first}"] if first else []
        found[target_type] = (*where, *own)
    return {name: found[name] for name in target_types if name in found}


def _held_values(entry: ConfigEntry, column: str, hub: HubNames, held: Collection[str]) -> list[str]:
    """Those of a filter's values that the store has. One that the hub does not know either may be a slip."""
    values, strange, spellings = [], [], hub.spellings(column)
    allowed = hub.whole.allowed(column_name(entry.key)) if hub.whole else []
    for item in entry.items():
        spelled = [new for old, new in spellings if old == item.text] or [item.text]
        own = [value for value in (_value(item, column, text) for text in spelled) if value in held]
        values += own
        strange += [item.text] if allowed and not own and item.text not in allowed else []
    if strange:
        warn(f"{entry.place}: the hub has no {entry.key} {some(map(repr, strange))}. Check the spelling.")
    return list(dict.fromkeys(values))


def _value(entry: ConfigEntry, column: str, text: str = "") -> str:
    """As the store's value reads when it is text."""
    text = text or entry.text
    try:
        if column in DATES:
            return date.fromisoformat(text).isoformat()
        return str(int(text)) if column == "horizon" else text
    except ValueError:
        form = "a date as YYYY-MM-DD" if column in DATES else "a whole number"
        raise entry.wrong(f"{entry.key} is {text!r}. Write {form}.") from None


def _among(column: str, values: Sequence[str], held: Collection[str]) -> str:
    # `--where` reads a list as one value if the store has such a value.
    mistakable = len(values) > 1 and ",".join(values) in held

    def quoted(value: str) -> str:
        plain = re.fullmatch(r"""[^\s,"'=](?:[^,]*[^\s,])?""", value) and not mistakable
        return value if plain else f"'{value}'" if '"' in value else f'"{value}"'

    return f"{column}={','.join(map(quoted, values))}"
