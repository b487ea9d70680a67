"""Findings about a hub's round: which one is meant, and what was changed to make a submission to it."""

from collections.abc import Sequence
from datetime import date

from hubeval.errors import some
from hubeval.notices import count
from hubeval.wording.templates import choice, note, warning

# Which round


@choice
def next_round_is_open(round_id: str) -> tuple[str, str]:
    return f"The next round is {round_id}, which is open today.", "--round DATE"


@choice
def next_round_follows_submissions(round_id: str, last: date) -> tuple[str, str]:
    return f"The next round is {round_id}, since the last with submissions is {last}.", "--round DATE"


@choice
def next_round_follows_truth(round_id: str) -> tuple[str, str]:
    return f"The next round is {round_id}, going by the last observation.", "--round DATE"


@note
def round_data_ends(round_id: str, deadline: str, targets: Sequence[str], last_days: Sequence[str]) -> str:
    ends = last_days[0]
    if len(set(last_days)) > 1:
        ends = some([f"{day} for {target}" for target, day in zip(targets, last_days, strict=True)], 3)
    return f"The round {round_id} is due on {deadline}. The data known for it runs to {ends}."


@note
def round_targets_not_numeric(targets: Sequence[str]) -> str:
    return f"Left out {some(targets, 3)}: these models forecast only numbers that have an end date."


# A submission


@note
def submission_written(path: str, n_forecasts: int, model: str, round_id: str) -> str:
    return f"Wrote {path}: {count(n_forecasts, 'forecast')} of {model} for {round_id}. It passes the hub's checks."


@note
def submission_up_to_date(path: str, n_forecasts: int, model: str, round_id: str) -> str:
    return f"{path} is up to date: {count(n_forecasts, 'forecast')} of {model} for {round_id}."


@warning
def submission_needs_metadata(file: str) -> str:
    return f"The hub will also want the model's metadata. Send {file} with the submission."


@warning
def submission_tasks_not_asked(n_forecasts: int, example: str) -> str:
    return f"Left out {count(n_forecasts, 'forecast')} that fit no single task of the round, such as {example}."


@note
def submission_types_not_taken(n_forecasts: int, output_types: Sequence[str]) -> str:
    return (
        f"Left out {count(n_forecasts, 'forecast')} of an output type that the hub does not take: {some(output_types)}."
    )


@warning
def submission_lacks_levels(n_forecasts: int) -> str:
    return f"Left out {count(n_forecasts, 'forecast')} whose quantiles do not reach the levels that the hub asks for."


@warning
def submission_has_other_categories(n_forecasts: int) -> str:
    return f"Left out {count(n_forecasts, 'forecast')} whose categories or thresholds are not the round's."


@warning
def submission_has_few_samples(n_forecasts: int) -> str:
    return f"Left out {count(n_forecasts, 'forecast')} with fewer samples than the hub requires."


@warning
def submission_samples_not_joint(n_forecasts: int) -> str:
    return (
        f"Left out {count(n_forecasts, 'forecast')} whose samples are not the whole trajectories that the hub requires."
    )


@note
def submission_type_converted(n_forecasts: int, source: str, made: str) -> str:
    return f"Made {count(n_forecasts, f'{made} forecast')} from the model's {source} forecasts."


@note
def submission_levels_dropped(n_forecasts: int) -> str:
    return f"Dropped the levels that the hub does not list from {count(n_forecasts, 'forecast')}."


@warning
def submission_levels_interpolated(n_forecasts: int) -> str:
    return f"Interpolated the required levels that {count(n_forecasts, 'forecast')} lacked, along straight lines."


@note
def submission_categories_added(n_forecasts: int) -> str:
    return f"Gave a probability of 0 to the required categories that {count(n_forecasts, 'forecast')} lacked."


@note
def submission_probabilities_rescaled(n_forecasts: int) -> str:
    return f"Scaled the probabilities of {count(n_forecasts, 'forecast')} to add up to exactly 1."


@note
def submission_samples_thinned(n_forecasts: int) -> str:
    return f"Kept fewer samples of {count(n_forecasts, 'forecast')}, so that all have one number that the hub allows."


@note
def submission_samples_renumbered(n_forecasts: int) -> str:
    return f"Numbered the samples of {count(n_forecasts, 'forecast')} anew, as the hub wants. Trajectories stay whole."


@warning
def submission_samples_separated(n_forecasts: int) -> str:
    return (
        f"Numbered the samples of {count(n_forecasts, 'forecast')} anew, because their ids overlap unevenly. "
        "They are now joint only where the hub requires it."
    )


@warning
def submission_values_clipped(n_forecasts: int) -> str:
    return f"Moved values of {count(n_forecasts, 'forecast')} to the hub's minimum or maximum."


@warning
def submission_shares_rescaled(n_forecasts: int) -> str:
    return f"Scaled the shares of {count(n_forecasts, 'forecast')}, so that they add up to the whole."


@note
def submission_values_rounded(n_forecasts: int) -> str:
    return f"Rounded {count(n_forecasts, 'forecast')} to whole numbers. Quantiles go down below the median, else up."


@warning
def hub_columns_unknown(root: str) -> tuple[str, str]:
    return (
        f"The hub is no longer at {root}, so the files have the hubverse's usual columns, which may not be its own.",
        "Run `hubeval ingest` on its new place.",
    )
