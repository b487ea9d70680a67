"""`export dashboard`: the files that a hubverse dashboard loads, from its `predevals-config.yml`."""

import json
from collections.abc import Mapping, Sequence

import polars as pl

from hubeval.dashboard.folder import OPTIONS, SCORES, TABLE, csv_bytes, write_dashboard
from hubeval.dashboard.menus import dashboard_options
from hubeval.dashboard.scores import TargetScores
from hubeval.errors import some, suggest
from hubeval.evaluation.predevals.config import Predevals, read_predevals
from hubeval.evaluation.predevals.hub import HubNames
from hubeval.evaluation.predevals.targets import DashboardTarget, output_type_of
from hubeval.notices import count, each_notice_once, note, warn
from hubeval.options.data import ExportOptions
from hubeval.output.result import Result
from hubeval.query.selection import Selection
from hubeval.query.sets import select
from hubeval.schema.eval_sets import EvalSet
from hubeval.store.store import reading

# By the name of a set, and the column that the table is split by, if any.
Tables = dict[tuple[str, str], pl.DataFrame]


def export_dashboard(options: ExportOptions) -> Result:
    assert options.eval_config
    assert options.output
    config = read_predevals(options.eval_config)
    _require_distinct_paths(config)
    with reading(options.store) as store, each_notice_once():
        selection = select(store, options)
        if not selection.parts:
            raise selection.empty()
        hub = config.hub(store)
        menus = dashboard_options(config, hub)
        for target in config.targets:
            _check_against_hub(target, hub)
        sets = config.eval_sets_by_target(store)
        tables = {
            target.target_id: _tables(target, hub, selection, sets.get(hub.target_type(target.target_id), []))
            for target in config.targets
        }
        _warn_of_missing_texts(tables, menus.get("task_id_text", {}))
    files = {_path(name, *key): csv_bytes(table) for name, own in tables.items() for key, table in own.items()}
    text = json.dumps(menus, separators=(",", ":")) + "\n"
    write_dashboard(options.output, files | {OPTIONS: text.encode()})
    _tell_of_absent(config, tables)
    note(f"Wrote {count(len(files), 'table')} and {OPTIONS} to {options.output}.")
    return Result()


def _path(target_id: str, eval_set: str, by: str) -> str:
    return "/".join(filter(None, (SCORES, target_id, eval_set, by, TABLE)))


def _tables(target: DashboardTarget, hub: HubNames, selection: Selection, sets: Sequence[EvalSet]) -> Tables:
    if not sets:
        return {}
    filters = {each.name: selection.satisfying(each.where) for each in sets}
    scores = TargetScores.of(target, hub.target_type(target.target_id), selection, pl.any_horizontal(filters.values()))
    models = {model for part in hub.store.parts for model in part.models}
    if scores.blocks and target.relative_metrics and target.baseline and target.baseline not in models:
        hint = suggest(target.baseline, models)
        raise target.entries["baseline"].wrong(f"the store has no forecast of the baseline {target.baseline!r}. {hint}")
    columns = {name: hub.column(name, target.entries["disaggregate_by"]) for name in target.disaggregate_by}
    tables: Tables = {}
    for name, inside in filters.items():
        made = scores.tables(name, inside, [[], *([column] for column in columns.values())])
        for by, table in zip(("", *columns), made, strict=False):
            tables[name, by] = _as_the_hub_writes(table, hub, by, columns.get(by))
    if scores.blocks:
        scores.warn_of_gaps(list(tables.values()))
    return tables


def _as_the_hub_writes(table: pl.DataFrame, hub: HubNames, name: str, column: str | None) -> pl.DataFrame:
    if column and (spellings := {new: old for old, new in hub.spellings(column)}):
        table = table.with_columns(pl.col(column).cast(pl.String).replace(spellings))
    return table.rename({"model": "model_id"} | ({column: name} if column else {}))


def _require_distinct_paths(config: Predevals) -> None:
    """With slashes in them, different names can lead to one file."""
    seen = set()
    for target in config.targets:
        for each in config.sets:
            for by in ("", *target.disaggregate_by):
                path = _path(target.target_id, each.name, by)
                if path.casefold() in seen or TABLE in path.casefold().split("/")[:-1]:
                    raise each.entry.wrong(f"the table {path} would take the place of another. Rename the set.")
                seen.add(path.casefold())


def _check_against_hub(target: DashboardTarget, hub: HubNames) -> None:
    for entry in target.entries["disaggregate_by"].items() if target.disaggregate_by else ():
        hub.column(entry.text, entry)
    kinds = hub.output_types(target.target_id)
    for entry in target.entries["metrics"].items() if kinds else ():
        if (kind := output_type_of(entry.text)) not in kinds:
            cause = f"{entry.text} scores {kind} forecasts, and {target.target_id} has only {some(kinds, 8)}"
            raise entry.wrong(f"{cause}. Remove the metric.")
        if entry.text == "rps" and "pmf" not in hub.store.about.target(hub.target_type(target.target_id)).categories:
            raise entry.wrong(f"rps needs ordered categories, and {target.target_id} has none. Use log_score.")


def _warn_of_missing_texts(tables: Mapping[str, Tables], texts: Mapping[str, Mapping[str, str]]) -> None:
    for name, known in texts.items():
        columns = (table[by] for own in tables.values() for (_, by), table in own.items() if by == name)
        if lacking := sorted({str(value) for column in columns for value in column.drop_nulls()} - set(known)):
            warn(f"task_id_text has no text for the {name} {some(lacking)}, which the dashboard needs. Add it.")


def _tell_of_absent(config: Predevals, tables: Mapping[str, Tables]) -> None:
    """A config lists seasons and targets that a store need not hold."""
    written = {name for own in tables.values() for name, _ in own}
    targets = [name for name, own in tables.items() if not own]
    sets = [each.name for each in config.sets if each.name not in written]
    pairs = [
        f"{target} in {name}"
        for target, own in tables.items()
        for name in sorted(written)
        if own and (name, "") not in own
    ]
    absent = [
        f"{count(len(names), noun)} ({some(map(repr, names), 3)})"
        for noun, names in (("target", targets), ("evaluation set", sets), ("further combination", pairs))
        if names
    ]
    if absent:
        (note if written else warn)(f"No scores, and so no tables, for {' and '.join(absent)}.")
