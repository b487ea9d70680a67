"""Findings about what is written: tables, exports and dashboards, and the runs of a config."""

from collections.abc import Sequence

from hubeval.errors import some
from hubeval.notices import count
from hubeval.wording.templates import detail, note, warning

# Tables and exports


@note
def table_written(path: str, n_rows: int) -> str:
    return f"Wrote {count(n_rows, 'row')} to {path}."


@note
def submissions_written(folder: str, n_files: int) -> str:
    return f"Wrote {count(n_files, 'file')} to {folder}."


@warning
def output_types_not_in_hubverse(output_types: Sequence[str], n_forecasts: int) -> tuple[str, str]:
    return (
        f"{count(n_forecasts, 'forecast is', 'forecasts are')} of type {some(output_types)}, which hubeval can read "
        "but the hubverse does not have.",
        f"To leave them out: --where 'output_type!={','.join(output_types)}'.",
    )


@warning
def category_order_not_exported() -> tuple[str, str]:
    return (
        "These files do not hold the order of the categories, which belongs in a hub's tasks.json.",
        "Without that file, ingest the folder with --categories.",
    )


@warning
def unpaired_quantiles_not_exported(n_quantiles: int) -> str:
    return f"Left out {count(n_quantiles, 'quantile')} with no matching level to form an interval."


@note
def scales_not_exported(exported: Sequence[str], others: Sequence[str]) -> tuple[str, str]:
    return (
        f"The store also has scores on {count(len(others), 'other scale')}: {some(others)}.",
        f"To export all: --scale {','.join([*exported, *others])}.",
    )


# Dashboards


@note
def dashboard_written(folder: str, n_tables: int) -> str:
    return f"Wrote {count(n_tables, 'table')} and predevals-options.json to {folder}."


@note
def old_dashboard_tables_removed(n_files: int) -> str:
    return f"Removed {count(n_files, 'table')} of the last export."


@warning
def foreign_dashboard_tables(folder: str, files: Sequence[str]) -> str:
    return (
        f"{folder} also holds {count(len(files), 'table')} that hubeval did not write, or that changed since: "
        f"{some(files, 2)}. The dashboard may show them as current. Delete them if they are old."
    )


@warning
def task_id_text_missing(task_id: str, values: Sequence[str]) -> str:
    return f"The config's task_id_text has no text for the {task_id} {some(values)}. The dashboard needs it."


@warning
def dashboard_is_empty(targets: Sequence[str], eval_sets: Sequence[str]) -> str:
    return (
        f"The dashboard has no tables: there are no scores for its {_listed(targets, 'target')} in its "
        f"{_listed(eval_sets, 'evaluation set')}."
    )


@note
def dashboard_targets_without_scores(targets: Sequence[str]) -> str:
    return f"No scores, and so no tables, for {_listed(targets, 'target')}."


@note
def dashboard_sets_without_scores(eval_sets: Sequence[str]) -> str:
    return f"No scores, and so no tables, for {_listed(eval_sets, 'evaluation set')}."


@note
def dashboard_target_not_in_sets(target: str, eval_sets: Sequence[str]) -> str:
    return f"{target} has no scores, and so no tables, in {_listed(eval_sets, 'evaluation set')}."


def _listed(names: Sequence[str], noun: str) -> str:
    return f"{count(len(names), noun)} ({some(map(repr, names), 3)})"


@warning
def dashboard_columns_without_scores(target: str, output_types: Sequence[str], columns: Sequence[str]) -> str:
    return f"{target}: no {' or '.join(output_types)} forecast has an observation, so these are NA: {some(columns)}."


@warning
def dashboard_scores_undefined(target: str, column: str, scale: str, n_forecasts: int) -> str:
    left_out = f"{target}: {column} leaves out {count(n_forecasts, 'forecast')}"
    if scale == "natural":
        return f"{left_out}, for which the score is not defined."
    return f"{left_out}, for which a value is outside the transform's range, or the score is not defined."


@warning
def dashboard_scores_infinite(target: str, column: str, n_forecasts: int) -> str:
    return f"{target}: {column} is infinite for {count(n_forecasts, 'forecast')}, and so is their mean."


@warning
def dashboard_levels_differ(target: str, n_levels: Sequence[int]) -> str:
    return f"{target}: forecasts differ in their number of quantiles ({some(n_levels, 10)}), and a WIS depends on it."


@warning
def dashboard_skills_missing(target: str, baseline: str | None, n_rows: int) -> str:
    return (
        f"{target}: {count(n_rows, 'row has', 'rows have')} a score but no relative skill. There the baseline "
        f"{baseline} has no score, or the model cannot be compared with it."
    )


# run, evaluate and demo


@note
def shipped_config_copied(path: str, hub: str) -> str:
    return f"Wrote {path}, the config of {hub} that comes with hubeval."


@detail
def step_started(step: str, number: int, total: int) -> str:
    return f"Step {number} of {total}: {step}."


@note
def run_stopped(step: str, config: str, line: int) -> str:
    return f"Stopped after the step {step} at {config}, line {line}."


@note
def sources_left_config(config: str, sources: Sequence[str]) -> str:
    return f"Removed {count(len(sources), 'source')} that {config} no longer names: {some(sources)}."


@note
def step_reused(step: str, path: str | None) -> str:
    return f"The inputs of the step {step} are the same, so {path or 'its last result'} stands."


@note
def account_written(path: str) -> str:
    return f"Wrote the account of changes to {path}."


@note
def account_not_written(path: str) -> tuple[str, str]:
    return f"{path} is not hubeval's, so the account of changes was not written.", "`hubeval changes` prints it."


@note
def baseline_left_config(config: str, model: str) -> str:
    return f"{config} no longer names the baseline {model}, so the store has forgotten it."


@note
def baseline_not_from_config(config: str, model: str) -> tuple[str, str]:
    sentence = f"The store records the baseline {model}, which {config} does not name."
    return sentence, "To have it inferred, give its step ingest `baseline: auto`."


@warning
def output_is_read(config: str, path: str) -> tuple[str, str]:
    sentence = f"{path} is read as a table, although {config} writes it."
    return sentence, "If an earlier run wrote it, delete it once."


@note
def derived_left_config(config: str, models: Sequence[str]) -> str:
    return f"Removed {count(len(models), 'derived model')} that {config} no longer makes: {some(models)}."


@note
def options_added_to_config(config: str, keys: Sequence[str]) -> str:
    return f"Added {some(keys)} to the step ingest in {config}."


@note
def evaluation_written(paths: Sequence[str]) -> str:
    return f"The results are in {some(paths)}."


@note
def evaluation_config(config: str, is_new: bool) -> str:
    if is_new:
        return f"To change a choice, edit {config} and run this again."
    return f"The choices came from {config}, with any edits."


@note
def demo_hub_is_synthetic(hub: str) -> str:
    return f"The hub in {hub} is synthetic: its places, models and numbers are made up."


@note
def demo_finished(report: str, store: str) -> tuple[str, str]:
    return f"Done. Open {report}.", f"Or try: hubeval summarise --store {store} --by model,horizon"


@note
def columns_for_a_paper(n_columns: int) -> tuple[str, str]:
    return (
        f"The table has all its {n_columns} columns.",
        "For the few that hubs publish, under readable headings, add --columns published --caption auto.",
    )


@warning
def leaderboards_not_told_apart(n_leaderboards: int, columns: Sequence[str]) -> tuple[str, str]:
    return (
        f"The table holds {n_leaderboards} leaderboards, and no column tells them apart.",
        f"Add {','.join(columns)} to --columns, or choose one with --where.",
    )
