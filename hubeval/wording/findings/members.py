"""Findings about who is a member of an ensemble. Most are kept in the store."""

from collections.abc import Sequence
from datetime import date

from hubeval.errors import some
from hubeval.notices import count
from hubeval.wording.templates import choice, note, warning

_MOST_NAMED = 12
_WHY_TODAY = {
    "no history": "the hub has no git history",
    "late history": "the hub's git history starts after the last round",
    "open": "the chosen rounds are open, or have just closed",
    "undated": "the forecasts have no dates",
}

# Any ensemble


@note
def round_members(day: date | None, targets: Sequence[str], models: Sequence[str]) -> tuple[str, str]:
    when = f" on {day}" if day else ""
    hint = "--members-output FILE lists all." if len(models) > _MOST_NAMED else ""
    return f"{count(len(models), 'member')}{when} for {some(targets, 3)}: {some(models, _MOST_NAMED)}.", hint


@note
def hub_designates_members() -> tuple[str, str]:
    return "The hub's metadata designates the members of its own ensemble.", "To use those: --members designated."


@note
def odd_members_kept(models: Sequence[str]) -> tuple[str, str]:
    return (
        f"An odd submission stays in the ensemble: {some(models, 3)}.",
        "To leave a model out: --where 'model!=NAME'. For one round only: --members-output FILE, remove its rows, "
        "then --members FILE.",
    )


@note
def output_types_without_method(output_types: Sequence[str]) -> tuple[str, str]:
    return (
        f"Left out the {some(output_types, 8)} forecasts, for which --method names no method.",
        "A method without a type is for all the rest.",
    )


@warning
def method_without_forecasts(output_types: Sequence[str]) -> str:
    return f"--method names the output type {some(output_types, 8)}, of which no forecast is chosen."


@note
def counts_rounded(rounding: str, targets: Sequence[str]) -> str:
    how = "outward" if rounding == "outward" else "to the nearest whole number"
    return f"Rounded {some(targets)} {how}."


@note
def only_counts_rounded(targets: Sequence[str]) -> str:
    return f"Did not round {some(targets)}: only counts are rounded."


# With --members


@note
def rounds_without_members(days: Sequence[date]) -> str:
    return f"Left out {count(len(days), 'round')} with no member: {some(reversed(days), 3)}."


@note
def tasks_without_members(n_tasks: int, targets: Sequence[str]) -> str:
    return f"Left out {count(n_tasks, 'task')} of {some(targets, 3)} that no member forecast."


# --members designated


@choice
def designated_as_of_round(timezone: str) -> tuple[str, str]:
    clock = timezone or "by each committer's clock"
    return (
        "Members are as designated in git when the hub committed each round's ensemble, or else at the end of the "
        f"deadline's day ({clock}).",
        "--members FILE",
    )


@choice
def designated_today_in_new_rounds(days: Sequence[date]) -> tuple[str, str]:
    return (
        f"The ensemble of {some(map(str, days), 3)} is still to be made, so it has today's metadata.",
        "--members FILE",
    )


@choice
def designated_today(reason: str) -> tuple[str, str]:
    return f"Members are as today's metadata designates them, because {_WHY_TODAY[reason]}.", "--members FILE"


@choice
def designated_as_first_committed(n_rounds: int, first_day: date) -> tuple[str, str]:
    return (
        f"The history starts on {first_day}, and its first metadata stands in for {count(n_rounds, 'earlier round')}.",
        "--members FILE",
    )


@choice
def designated_just_after_deadline(models: Sequence[str], n_days: int) -> tuple[str, str]:
    return (
        f"The first metadata of {some(models)} was merged within {n_days} days after a deadline, and counts for it.",
        "--members FILE",
    )


@warning
def designation_history_shallow(folder: str, n_rounds: int) -> tuple[str, str]:
    return (
        f"{folder} is a shallow clone, which does not show who was designated in {count(n_rounds, 'round')}.",
        "Run `git fetch --unshallow --filter=blob:none` there, or check it out with fetch-depth: 0.",
    )


@warning
def designation_history_unreadable(cause: str) -> str:
    return f"Members are as today's metadata designates them, because the hub's git history cannot be read: {cause}"


@warning
def designation_missing(models: Sequence[str], n_submissions: int) -> tuple[str, str]:
    return (
        f"Left out {count(n_submissions, 'submission')} with no metadata to say if it is designated: {some(models)}.",
        "Add a model with --include MODEL.",
    )


@warning
def designated_target_unknown(model: str, name: str) -> str:
    return f"The designated_targets of {model} has {name!r}, which is none of the hub's targets."


@note
def designated_hub_models(models: Sequence[str]) -> tuple[str, str]:
    return (
        f"These of the hub's own models are not members, even if designated: {some(models, 10)}.",
        "Add one with --include MODEL.",
    )


# --members FILE


@choice
def member_rounds_from_names(n_files: int) -> tuple[str, str]:
    which = "The list of members" if n_files == 1 else "Each list of members"
    return f"{which} is for the round whose date is in its name, as it has no column of dates.", "--members FILE"


@warning
def member_columns_unused(name: str, columns: Sequence[str]) -> tuple[str, str]:
    return (
        f"These columns of {name} are not used: {some(columns)}.",
        "A list goes by model, weight, designated, output_type and the columns of the forecast unit.",
    )


@warning
def member_rows_repeated(n_rows: int, first_place: str) -> str:
    return f"Passed over {count(n_rows, 'row')} that an earlier row already covers, from {first_place}."


@warning
def listed_models_unknown(name: str, models: Sequence[str], advice: str) -> tuple[str, str]:
    return f"{name} lists {count(len(models), 'member')} that the store does not know: {some(models)}.", advice


@note
def listed_members_absent(models: Sequence[str], n_rows: int, first_place: str) -> str:
    return f"There is no forecast for {count(n_rows, 'listed row')}, from {first_place}: {some(models)}."


@warning
def listed_rounds_unknown(name: str, days: Sequence[date]) -> str:
    return f"{name} lists members for {count(len(days), 'date')} on which the store has no round: {some(days, 3)}."
