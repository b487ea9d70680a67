"""What `validate` says beside its table."""

from collections.abc import Sequence

from hubeval.errors import some
from hubeval.notices import count
from hubeval.wording.templates import note, warning


@note
def files_validated(
    n_files: int,
    n_problems: int,
    n_notes: int,
    n_warnings: int = 0,
    n_metadata: int = 0,
    n_config: int = 0,
    n_truth: int = 0,
) -> str:
    """`n_files` are those of forecasts."""
    by_kind = {"forecasts": n_files, "model metadata": n_metadata, "config": n_config, "target data": n_truth}
    files = [f"{count(n, 'file')} of {kind}" for kind, n in by_kind.items() if n] or ["0 files of forecasts"]
    found = [count(n_problems, "problem")]
    if n_warnings:
        found.append(count(n_warnings, "warning"))
    if n_notes:
        found.append(count(n_notes, "note"))
    return f"Checked {_listed(files)}: {_listed(found)}."


def _listed(parts: Sequence[str]) -> str:
    *first, last = parts
    return f"{', '.join(first)} and {last}" if first else last


@note
def files_not_checked(names: Sequence[str]) -> str:
    return f"There is no check for {count(len(names), 'other file')}: {some(names)}."


@note
def nothing_changed(base: str) -> str:
    return f"No file has changed since this branch left {base}."


@note
def changes_elsewhere(n_files: int) -> str:
    return f"Passed over {count(n_files, 'changed file')} outside the paths given."


@note
def windows_not_checked() -> tuple[str, str]:
    return "New submissions are not checked for being late.", "Add --submitted now, or the time when they were sent."


@note
def only_latest_rounds(round_ids: Sequence[str], folder: str, timed: bool) -> tuple[str, str]:
    checks = "odd or late forecasts" if timed else "odd forecasts"
    hint = f"For others, name their files, or the folder {folder}." if folder else "For others, name their files."
    return f"Only the submissions of {_listed(round_ids)} are checked for {checks}.", hint


@note
def window_around_file_date() -> str:
    return "The hub declares no window, so the classic hubs' rule applies: a file is sent within a day of its date."


@warning
def window_in_utc(timezone: str) -> tuple[str, str]:
    cause = f"The hub's time zone {timezone!r} is not known" if timezone else "The hub declares no time zone"
    return f"{cause}, so its windows are taken to be in UTC.", "Set `timezone` in admin.json or in a layout file."
