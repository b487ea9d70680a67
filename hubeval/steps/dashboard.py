"""`export dashboard`: the files that a hubverse dashboard loads, from its `predevals-config.yml`."""

import json
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

import polars as pl

from hubeval.dashboard.folder import OPTIONS, SCORES, TABLE, csv_bytes, tables_to_delete, write_dashboard
from hubeval.dashboard.menus import dashboard_options
from hubeval.dashboard.scores import TargetScores
from hubeval.errors import DataError, some, suggest
from hubeval.evaluation.predevals.config import Predevals, read_predevals
from hubeval.evaluation.predevals.hub import HubNames
from hubeval.evaluation.predevals.sets import require_known_values
from hubeval.evaluation.predevals.targets import DashboardTarget, output_type_of
from hubeval.notices import say
from hubeval.options.data import ExportOptions
from hubeval.output.result import Result
from hubeval.query.selection import Selection
from hubeval.query.sets import select
from hubeval.schema.eval_sets import EvalSet
from hubeval.store.manifest import models_in
from hubeval.store.store import reading
from hubeval.wording.findings import outputs as findings

# By the name of a set, and the column that the table is split by, if any.
Tables = dict[tuple[str, str], pl.DataFrame]


def export_dashboard(options: ExportOptions) -> Result:
    assert options.eval_config
    assert options.output
    config = read_predevals(options.eval_config)
    _require_distinct_paths(config)
    with reading(options.store) as store:
        selection = select(store, options)
        if not selection.parts:
            raise selection.empty()
        hub = config.hub(store)
        menus = dashboard_options(config, hub)
        for target in config.targets:
            _check_against_hub(target, hub)
        require_known_values(config.sets, hub)
        sets, set_findings = config.eval_sets(store)
        say(*set_findings)
        tables = {
            target.target_id: _tables(target, hub, selection, sets.get(hub.target_type(target.target_id), []))
            for target in config.targets
        }
        _warn_of_missing_texts(tables, menus.get("task_id_text", {}))
        may_await_truth = _may_await_truth(config, hub, selection, sets)
    files = {
        _path(target_id, eval_set, by): csv_bytes(table)
        for target_id, target_tables in tables.items()
        for (eval_set, by), table in target_tables.items()
    }
    _refuse_losses(config, options.output, files, may_await_truth)
    text = json.dumps(menus, separators=(",", ":")) + "\n"
    write_dashboard(options.output, files | {OPTIONS: text.encode()})
    _tell_of_absent(config, tables)
    say(findings.dashboard_written(str(options.output), len(files)))
    return Result()


def _path(target_id: str, eval_set: str, by: str) -> str:
    return "/".join(filter(None, (SCORES, target_id, eval_set, by, TABLE)))


def _tables(target: DashboardTarget, hub: HubNames, selection: Selection, sets: Sequence[EvalSet]) -> Tables:
    if not sets:
        return {}
    filters = {eval_set.name: selection.satisfying(eval_set.where) for eval_set in sets}
    scores = TargetScores.of(target, hub.target_type(target.target_id), selection, pl.any_horizontal(filters.values()))
    models = models_in(hub.store.parts)
    if scores.blocks and target.relative_metrics and target.baseline and target.baseline not in models:
        hint = suggest(target.baseline, models)
        raise target.entries["baseline"].wrong(f"the store has no forecast of the baseline {target.baseline!r}. {hint}")
    columns = {name: hub.column(name, target.entries["disaggregate_by"]) for name in target.disaggregate_by}
    tables: Tables = {}
    splits = [[], *([column] for column in columns.values())]
    for name, inside in filters.items():
        for by, table in zip(("", *columns), scores.tables(name, inside, splits), strict=False):
            tables[name, by] = _as_the_hub_writes(table, hub, by, columns.get(by))
    if scores.blocks:
        scores.warn_of_gaps(list(tables.values()))
    return tables


def _may_await_truth(
    config: Predevals, hub: HubNames, selection: Selection, sets: Mapping[str, Sequence[EvalSet]]
) -> set[str]:
    """The tables of sets of the last few rounds, which may move on to rounds that are yet to be observed."""
    moving = {eval_set.name for eval_set in config.sets if eval_set.n_last}
    observed = {part.target_type for part in selection.parts if part.scoreable}
    paths: set[str] = set()
    for target in config.targets:
        target_type = hub.target_type(target.target_id)
        if target_type in observed:
            with_forecasts = {eval_set.name for eval_set in sets.get(target_type, [])}
            paths.update(_path(target.target_id, name, "") for name in moving & with_forecasts)
    return paths


def _refuse_losses(config: Predevals, folder: Path, files: Collection[str], may_await_truth: set[str]) -> None:
    """Scores do not go away by themselves, so a table that has none any more points to a slip."""
    to_delete = set(tables_to_delete(folder, files))
    remedy = "Nothing was written or deleted. Check the sets' filters, --where and --store."
    for target in config.targets:
        for eval_set in config.sets:
            name = _path(target.target_id, eval_set.name, "")
            if name in to_delete - may_await_truth:
                raise DataError(
                    f"{eval_set.entry.place}: this set had scores in {folder / name}, and now has none. "
                    f"{remedy} If that is right, delete the folder {(folder / name).parent}."
                )
    if to_delete and not files and to_delete.isdisjoint(may_await_truth):
        raise DataError(
            f"the config gives no table, and would leave the dashboard in {folder} empty. "
            f"{remedy} If that is right, delete the folder {folder / SCORES}."
        )


def _as_the_hub_writes(table: pl.DataFrame, hub: HubNames, name: str, column: str | None) -> pl.DataFrame:
    """With the hub's name for the column that the table is split by, and its spelling of the values."""
    if not column:
        return table.rename({"model": "model_id"})
    if spellings := {stored: written for written, stored in hub.spellings(column)}:
        table = table.with_columns(pl.col(column).cast(pl.String).replace(spellings))
    return table.rename({"model": "model_id", column: name})


def _require_distinct_paths(config: Predevals) -> None:
    """With slashes in them, different names can lead to one file."""
    seen = set()
    for target in config.targets:
        for eval_set in config.sets:
            for by in ("", *target.disaggregate_by):
                path = _path(target.target_id, eval_set.name, by)
                if path.casefold() in seen or TABLE in path.casefold().split("/")[:-1]:
                    raise eval_set.entry.wrong(f"the table {path} would take the place of another. Rename the set.")
                seen.add(path.casefold())


def _check_against_hub(target: DashboardTarget, hub: HubNames) -> None:
    if target.disaggregate_by:
        for entry in target.entries["disaggregate_by"].items():
            hub.column(entry.text, entry)
    output_types = hub.output_types(target.target_id)
    if not output_types:
        return
    for entry in target.entries["metrics"].items():
        needed = output_type_of(entry.text)
        if needed not in output_types:
            cause = f"{entry.text} scores {needed} forecasts, and {target.target_id} has only {some(output_types, 8)}"
            raise entry.wrong(f"{cause}. Remove the metric.")
        if entry.text == "rps" and "pmf" not in hub.store.about.target(hub.target_type(target.target_id)).categories:
            raise entry.wrong(f"rps needs ordered categories, and {target.target_id} has none. Use log_score.")


def _warn_of_missing_texts(tables: Mapping[str, Tables], texts: Mapping[str, Mapping[str, str]]) -> None:
    for task_id, known in texts.items():
        values: set[str] = set()
        for target_tables in tables.values():
            for (_, by), table in target_tables.items():
                if by == task_id:
                    values.update(map(str, table[by].drop_nulls()))
        if lacking := sorted(values - set(known)):
            say(findings.task_id_text_missing(task_id, lacking))


def _tell_of_absent(config: Predevals, tables: Mapping[str, Tables]) -> None:
    """A config lists seasons and targets that a store need not hold."""
    sets_written = {eval_set for target_tables in tables.values() for eval_set, _ in target_tables}
    empty_targets = [target_id for target_id in tables if not tables[target_id]]
    empty_sets = [eval_set.name for eval_set in config.sets if eval_set.name not in sets_written]
    if not sets_written:
        say(findings.dashboard_is_empty(empty_targets, empty_sets))
        return
    if empty_targets:
        say(findings.dashboard_targets_without_scores(empty_targets))
    if empty_sets:
        say(findings.dashboard_sets_without_scores(empty_sets))
    for target_id, target_tables in tables.items():
        lacking = [eval_set for eval_set in sorted(sets_written) if (eval_set, "") not in target_tables]
        if target_tables and lacking:
            say(findings.dashboard_target_not_in_sets(target_id, lacking))
