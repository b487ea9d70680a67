"""Findings about the store, and about bringing it up to date. Some are kept in the store."""

from collections.abc import Sequence
from datetime import date

from hubeval.errors import some
from hubeval.notices import count
from hubeval.wording.staleness import BECAUSE
from hubeval.wording.templates import detail, note, progress, warning

# A forecast or a task, as pairs of a column and its value.
Key = Sequence[tuple[str, str]]

# The store


@progress
def waiting_for_lock(store: str, seconds: float) -> str:
    return f"Another hubeval run is writing to {store}. Waiting for up to {seconds:g} s."


@warning
def scores_damaged(store: str, n_files: int) -> str:
    return (
        f"The store {store} has {count(n_files, 'damaged or missing file')} of scores. "
        "Those scores are computed again from the forecasts when they are needed."
    )


@note
def removed_from_store(models: Sequence[str], sets: Sequence[str], sources: Sequence[str]) -> str:
    names = [*models, *sets, *sources]
    if not names:
        return "Removed nothing: there are no derived models."
    return f"Removed {some(names, 10)}."


# What was read, and what changed


@note
def source_read(
    source: str,
    commit: str | None,
    n_files: int,
    n_unchanged: int,
    n_models: int,
    n_by_output_type: Sequence[tuple[str, int]],
    n_without_truth: int,
) -> str:
    name = f"{source} at commit {commit[:10]}" if commit else source
    files = count(n_files, "file")
    if n_unchanged:
        files += f" ({n_unchanged:,} unchanged)"
    total = sum(n for _, n in n_by_output_type)
    if len(n_by_output_type) == 1:
        forecasts = count(total, f"{n_by_output_type[0][0]} forecast")
    else:
        types = ", ".join(f"{n:,} {output_type}" for output_type, n in n_by_output_type)
        forecasts = f"{count(total, 'forecast')} ({types})"
    if n_without_truth:
        forecasts += f", {n_without_truth:,} with no observation"
    return f"Read {name}: {files}, {count(n_models, 'model')}, {forecasts}."


@note
def truth_source_read(source: str, n_files: int) -> str:
    return f"Read {source}: {count(n_files, 'file')} of observations."


@detail
def store_filled(new_forecasts: int, newly_scoreable: int, new_observations: int) -> str:
    return (
        f"The new store has {count(new_forecasts, 'forecast')}, of which {newly_scoreable:,} can be scored, "
        f"and {count(new_observations, 'observation')}."
    )


@note
def store_changed(
    *,
    new_forecasts: int = 0,
    changed_forecasts: int = 0,
    removed_forecasts: int = 0,
    newly_scoreable: int = 0,
    new_observations: int = 0,
    revised_observations: int = 0,
    removed_observations: int = 0,
    scored: bool = False,
) -> str:
    """`scored` says whether ingest also computed the scores."""
    forecasts = {"new": new_forecasts, "changed": changed_forecasts, "removed": removed_forecasts}
    forecasts["newly scored" if scored else "newly scoreable"] = newly_scoreable
    observations = {"new": new_observations, "revised": revised_observations, "removed": removed_observations}
    return f"Forecasts: {_changes(forecasts)}. Observations: {_changes(observations)}."


def _changes(counts: dict[str, int]) -> str:
    return ", ".join(f"{n:,} {change}" for change, n in counts.items() if n) or "no change"


@note
def store_unchanged() -> str:
    return "No forecast or observation changed."


@note
def source_moved(source: str, paths: Sequence[str]) -> str:
    return f"The store's source {source} is now read from {', '.join(paths)}."


@note
def source_dropped(source: str) -> str:
    return f"Dropped the source {source}."


@note
def frame_replaced(source: str) -> str:
    return f"This replaces the store's earlier {source}."


@detail
def source_reread_after_upgrade(source: str) -> str:
    return f"Read {source} again, because an earlier version of hubeval stored it."


@warning
def source_not_refreshed(source: str, error: str) -> str:
    return f"The forecasts of {source} stay as they were read: {error}"


@note
def truth_sources_ordered(sources: Sequence[str]) -> str:
    return f"Where sources of truth overlap, priority goes to {', then '.join(sources)}."


@warning
def derived_models_now_stale(models: Sequence[str], cause: str) -> tuple[str, str]:
    return (
        f"These derived models are now stale, because {BECAUSE[cause]}: {some(models)}. "
        "They are left out of results until they are made again.",
        "`hubeval status` shows the commands that make them.",
    )


# Problems in the files


@warning
def input_problem(
    kind: str, left_out: str, file: str, line: int | None, message: str, n_cases: int = 1, n_files: int = 1
) -> str:
    """All problems of one kind. The file, the line and the message are those of the first."""
    example = f"{file}, line {line}: {message}" if line else f"{file}: {message}"
    files = count(n_files, "file")
    if n_cases == 1 and left_out == "nothing":
        return example
    if n_cases == 1:
        return f"{example} The {left_out} was left out."
    if left_out == "nothing":
        return f"Found {count(n_cases, 'case')} of '{kind}' in {files}, and kept the data. For example, {example}"
    if left_out == "file":
        return f"Left out {files} ({kind}). For example, {example}"
    return f"Left out {count(n_cases, left_out)} in {files} ({kind}). For example, {example}"


@note
def input_left_out(counts: Sequence[tuple[str, str, int]]) -> tuple[str, str]:
    """Each of the `counts` is what was left out (a file, a forecast, an observation or a row), why, and how many."""
    items = [f"{count(n, left_out)} ({kind})" for left_out, kind, n in counts]
    return f"Left out: {', '.join(items)}.", "`hubeval status --problems` lists them."


@detail
def input_kept_despite_problems(counts: Sequence[tuple[str, int]]) -> tuple[str, str]:
    """Each of the `counts` is a kind of problem, and its number of cases."""
    items = [f"{count(n, 'warning')} ({kind})" for kind, n in counts]
    return f"Data kept despite: {', '.join(items)}.", "`hubeval status --problems` lists them."


@note
def no_input_left_out() -> str:
    return "Ingest left nothing out."


@warning
def unknown_score_columns(columns: Sequence[str]) -> tuple[str, str]:
    return f"These columns are no known metric, and are not read: {some(columns)}.", "Give their functions as metrics."


# Forecasts that cannot be scored or compared


@warning
def hub_has_no_truth(source: str, likely_files: Sequence[str]) -> tuple[str, str]:
    sentence = f"No truth was found in {source}, so nothing can be scored yet."
    if likely_files:
        sentence += f" It may be in {some(likely_files)}."
    return sentence, (
        "Give it with --truth FILE, and if its columns have other names, add "
        "--column observed=NAME --column target_end_date=NAME. Or declare it in a layout file, with --layout FILE."
    )


@warning
def hub_truth_unusable(source: str) -> tuple[str, str]:
    return f"The truth in {source} cannot be used, so nothing can be scored yet.", "`hubeval status` says why."


@warning
def locations_not_in_truth(source: str, locations: Sequence[str], truth_examples: Sequence[str]) -> str:
    return (
        f"The truth has no location {some(locations)}, so those forecasts of {source} are not scored. "
        f"Its locations are written like {', '.join(truth_examples)}."
    )


@warning
def models_without_observations(models: Sequence[str], targets: Sequence[str]) -> tuple[str, str]:
    return (
        f"{some(models)} cannot be ranked on {some(targets)}: none of {_their(models)} forecasts has an observation.",
        f"`hubeval status --where model={models[0]}` shows their dates.",
    )


@warning
def models_wholly_left_out(models: Sequence[str]) -> tuple[str, str]:
    return (
        f"{some(models)} cannot be ranked: all {_their(models)} forecasts were left out.",
        "`hubeval status --problems` says why.",
    )


def _their(models: Sequence[str]) -> str:
    return "its" if len(models) == 1 else "their"


@warning
def column_keeps_models_apart(column: str, unit: Sequence[str]) -> tuple[str, str]:
    others = [name for name in unit if name != column]
    return (
        f"The column {column} keeps models apart: forecasts are compared only if it has the same value.",
        f"If it only describes the forecasts, ingest with --unit {','.join(others)}.",
    )


@warning
def source_shares_no_task(source: str, task: Key, other_task: Key) -> str:
    return (
        f"No forecast of {source} shares a task with the store's other models, so they cannot be compared. "
        f"One of its tasks: {_named(task)}. One of theirs: {_named(other_task)}."
    )


def _named(key: Key) -> str:
    return ", ".join(f"{column} {value}" for column, value in key)


# Scores that may not mean what they seem to


@warning
def observations_differ_by_model(n_tasks: int, lowest: float, highest: float, task: Key) -> tuple[str, str]:
    return (
        f"For {count(n_tasks, 'task')}, models are scored against different observations, such as "
        f"{lowest:g} and {highest:g} for {_named(task)}.",
        "For a fair ranking, give the table without its observations, or give all models one truth with "
        "`hubeval ingest --truth FILE`.",
    )


@warning
def one_observation_for_all_rounds(targets: Sequence[str], first_round: date, last_round: date) -> tuple[str, str]:
    return (
        f"{some(targets)} has no target_end_date, so one observation scores all rounds "
        f"from {first_round} to {last_round}.",
        "If it is for one season, choose that with --where.",
    )


@warning
def truth_far_from_forecasts(target: str, times: float, larger: bool, n_observations: int) -> tuple[str, str]:
    hint = ""
    if times < 10:
        cause = "One side may be for a day and the other for a week."
        hint = "See --truth-aggregate."
    elif times < 45:
        cause = "One side may be for a day and the other for a month, or be cumulative."
        hint = "See --truth-aggregate."
    elif times < 200:
        cause = "One side may be in per cent and the other a proportion."
    elif times < 2000:
        cause = "One side may be in thousands, or per 1,000."
    else:
        cause = "One side may be a count and the other a rate or a share, or be cumulative."
    rounded = float(f"{times:.2g}")
    direction = "larger" if larger else "smaller"
    return (
        f"The truth of {target} is about {rounded:,g} times {direction} than the typical forecast, "
        f"over {count(n_observations, 'observation')}. {cause} Check both before you trust the scores.",
        hint,
    )


@warning
def model_in_other_unit(
    model: str, target: str, times: float, larger: bool, n_rounds_off: int, n_rounds: int
) -> tuple[str, str]:
    direction = "larger" if larger else "smaller"
    when = f", in {n_rounds_off:,} of its {n_rounds:,} rounds" if n_rounds_off < n_rounds else ""
    return (
        f"{model} may forecast {target} in another unit, such as rates for counts or the reverse: its values are "
        f"about {times:,.0f} times {direction} than the truth{when}. They are scored as they stand.",
        f"Correct them, or leave the model out with --where 'model!={model}'.",
    )


@warning
def declared_total_not_found(column: str, total: str, values: Sequence[str]) -> tuple[str, str]:
    found = f"They have {some(values, 8)}." if values else "They have no such column."
    return (
        f"The total of {column} is declared to be {total}, which no forecast has, so none is ranked apart. {found}",
        "Check `totals:` in the layout file.",
    )


@warning
def truth_out_of_bounds(target: str, bound: float, n_observations: int, furthest: float) -> str:
    side = "above" if furthest > bound else "below"
    verb = "is" if n_observations == 1 else "are"
    cause = "Check the truth's values and units."
    if bound == 1 and 1 < furthest <= 100:
        cause = "The truth may be in per cent, or be counts."
    return (
        f"{count(n_observations, 'observation')} of {target} {verb} {side} the hub's bound of {bound:g}, "
        f"such as {furthest:g}. {cause}"
    )


@warning
def truth_lacks_task_column(targets: Sequence[str], column: str) -> tuple[str, str]:
    return (
        f"The truth of {some(targets)} has no column {column}, so forecasts that differ in that column are "
        "scored against the same observation.",
        f"Choose the value that the truth is for with --where {column}=VALUE; or if the truth has the column "
        f"under another name, ingest with --column {column}=NAME.",
    )


@warning
def share_not_forecast(target: str, column: str, n_incomplete: int, n_compositions: int) -> str:
    return (
        f"The truth of {target} has a {column} that no model forecasts, in {n_incomplete:,} of "
        f"{count(n_compositions, 'composition')}, so the other shares do not add up. "
        f"If it belongs to a {column} such as 'other', add it to that in the truth."
    )


@warning
def hub_without_submissions(source: str, folder: str) -> tuple[str, str]:
    return (
        f"{source} has no forecast files in {folder}, so only its truth was read.",
        "If the hub is new, `hubeval backtest --model flat --round next` makes its first baseline.",
    )
