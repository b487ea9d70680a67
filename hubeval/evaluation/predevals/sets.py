"""The evaluation sets of a dashboard's config, as `--where` conditions on a store."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date

import polars as pl

from hubeval.errors import suggest
from hubeval.evaluation.predevals.entries import ConfigEntry
from hubeval.evaluation.predevals.hub import HubNames
from hubeval.schema.columns import DATES, column_name
from hubeval.schema.findings import Finding
from hubeval.store.tables import scan_forecasts
from hubeval.wording.findings import plans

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
    entries = entry.mapping(("eval_set_name", "round_filters", "task_filters"), required=["eval_set_name"])
    rounds = entries["round_filters"].mapping(("min", "n_last")) if "round_filters" in entries else {}
    tasks = entries["task_filters"].mapping() if "task_filters" in entries else {}
    for values in tasks.values():
        # Reading each as text refuses a filter of the wrong shape before any store is opened.
        _ = [item.text for item in values.items()]
    n_last = rounds["n_last"].whole_number(1) if "n_last" in rounds else None
    return DashboardSet(entries["eval_set_name"].folder_name(), entry, tasks, rounds.get("min"), n_last)


def read_window(entry: ConfigEntry) -> DashboardSet:
    """Before version 1 of the schema, a set was a window of rounds."""
    entries = entry.mapping(("window_name", "min_round_id", "n_last_round_ids"), required=["window_name"])
    n_last = entries["n_last_round_ids"].whole_number(1) if "n_last_round_ids" in entries else None
    return DashboardSet(entries["window_name"].folder_name(), entry, {}, entries.get("min_round_id"), n_last)


def conditions_of(
    sets: Sequence[DashboardSet], hub: HubNames, target_types: Collection[str]
) -> tuple[list[ByTarget], list[Finding]]:
    """For each set, in order; and any findings about them."""
    if not hub.store.parts:
        return [{} for _ in sets], []
    filtered = [hub.column(name, entry) for eval_set in sets for name, entry in eval_set.task_filters.items()]
    tasks = _tasks(hub, list(dict.fromkeys(["target_type", hub.round_column, *filtered])))
    rounds = sorted({*tasks[hub.round_column].drop_nulls(), *(hub.whole.rounds if hub.whole else ())})
    findings = []
    counting_back = [eval_set.name for eval_set in sets if eval_set.n_last]
    if counting_back and not hub.whole:
        findings.append(plans.n_last_counts_stored_rounds(counting_back))
    conditions = []
    for eval_set in sets:
        by_target = _by_target(eval_set, hub, tasks, rounds, findings)
        conditions.append({name: by_target[name] for name in target_types if name in by_target})
    return conditions, findings


def require_known_values(sets: Sequence[DashboardSet], hub: HubNames) -> None:
    """For an export. A slip in a filter would publish the scores of fewer tasks under the set's name."""
    filters = [(hub.column(name, entry), entry) for eval_set in sets for name, entry in eval_set.task_filters.items()]
    if not filters or not hub.whole:
        return
    tasks = _tasks(hub, list(dict.fromkeys(column for column, _ in filters)))
    for column, entry in filters:
        # A set may list the dates of a season that the hub has yet to declare.
        if column in DATES:
            continue
        _, unknown = _stored_values(entry, column, hub, set(tasks[column].drop_nulls()))
        for item in entry.items():
            if item.text in unknown:
                hint = suggest(item.text, hub.whole.allowed(column_name(entry.key)))
                raise item.wrong(f"the hub has no {entry.key} {item.text!r}. {hint}")


def _tasks(hub: HubNames, columns: Sequence[str]) -> pl.DataFrame:
    """The combinations of these columns that were forecast, as text."""
    forecasts = scan_forecasts(hub.store, [part for source in hub.store.ingested for part in source.parts])
    stored = forecasts.collect_schema()
    tasks = forecasts.select(pl.col(name) if name in stored else pl.lit(None).alias(name) for name in columns)
    return tasks.unique().cast(pl.String).collect()


def _by_target(
    eval_set: DashboardSet, hub: HubNames, tasks: pl.DataFrame, rounds: Sequence[str], findings: list[Finding]
) -> ByTarget:
    where = []
    inside = tasks
    for name, entry in eval_set.task_filters.items():
        column = hub.column(name, entry)
        stored = set(tasks[column].drop_nulls())
        values, unknown = _stored_values(entry, column, hub, stored)
        if unknown:
            findings.append(plans.unknown_filter_values(str(entry.path), entry.node.line, entry.key, unknown))
        where.append(_among(column, values, stored))
        inside = inside.filter(pl.col(column).is_in(values))
    round_id = pl.col(hub.round_column)
    first = _value(eval_set.first_round, hub.round_column) if eval_set.first_round else ""
    if eval_set.first_round or eval_set.n_last:
        inside = inside.filter(round_id >= pl.lit(first))
    stored_rounds = set(tasks[hub.round_column].drop_nulls())

    def of_rounds(latest: str) -> list[str]:
        """The last rounds end with the latest that has a forecast of the target in the set, observed or not."""
        if eval_set.n_last:
            last = [name for name in rounds if first <= name <= latest][-eval_set.n_last :]
            return [_among(hub.round_column, [name for name in last if name in stored_rounds], stored_rounds)]
        if not first:
            return []
        if hub.round_column in DATES:
            return [f"{hub.round_column}>={first}"]
        return [_among(hub.round_column, sorted(name for name in stored_rounds if name >= first), stored_rounds)]

    latest_rounds = inside.group_by("target_type").agg(round_id.max()).rows()
    return {target_type: (*where, *of_rounds(latest)) for target_type, latest in latest_rounds}


def _stored_values(
    entry: ConfigEntry, column: str, hub: HubNames, stored: Collection[str]
) -> tuple[list[str], list[str]]:
    """Those of a filter's values that the store has, and those that not even the hub knows, which may be slips."""
    spellings = hub.spellings(column)
    allowed = hub.whole.allowed(column_name(entry.key)) if hub.whole else []
    values = []
    unknown = []
    for item in entry.items():
        spelled = [new for old, new in spellings if old == item.text] or [item.text]
        candidates = [_value(item, column, text) for text in spelled]
        matches = [value for value in candidates if value in stored]
        values += matches
        if allowed and not matches and item.text not in allowed:
            unknown.append(item.text)
    return list(dict.fromkeys(values)), unknown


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


def _among(column: str, values: Sequence[str], stored: Collection[str]) -> str:
    # `--where` reads a list as one value if the store has such a value.
    mistakable = len(values) > 1 and ",".join(values) in stored

    def quoted(value: str) -> str:
        plain = re.fullmatch(r"""[^\s,"'=](?:[^,]*[^\s,])?""", value) and not mistakable
        if plain:
            return value
        return f"'{value}'" if '"' in value else f'"{value}"'

    return f"{column}={','.join(map(quoted, values))}"
