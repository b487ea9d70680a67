"""Findings about layout files, and the hubs that they describe."""

from collections.abc import Sequence
from datetime import date

from hubeval.errors import some
from hubeval.notices import count
from hubeval.wording.templates import choice, note, warning

_STEP_KEY = "step in the layout file"


@choice
def end_dates_from_horizons(targets: Sequence[str], step: str) -> tuple[str, str]:
    return f"The horizons of {some(targets, 3)} are taken to count {step}s from the round's date.", _STEP_KEY


@warning
def step_assumed_despite_daily_truth(targets: Sequence[str], step: str) -> tuple[str, str]:
    return (
        f"The horizons of {some(targets, 3)} are taken to count {step}s, like the rounds, but the truth is daily.",
        f"In the layout file, give the forecasts `step: {step}` or `step: day`.",
    )


@choice
def horizons_from_end_dates(targets: Sequence[str], step: str) -> tuple[str, str]:
    return f"The horizons of {some(targets, 3)} are the {step}s from the round's date to the end date.", _STEP_KEY


@warning
def rounds_may_be_split(n_times: int, first: date, second: date, weekday: str) -> tuple[str, str]:
    return (
        f"Models that date their forecasts {first} are not compared with those that date them {second}. Rounds are "
        f"split like this {count(n_times, 'time')}.",
        f"If each week is one round, give the forecasts `round_day: {weekday}` in the layout file.",
    )


@note
def source_read_in_another_layout(source: str, old: str, new: str) -> str:
    return f"The store's source {source} ({old}) is replaced: its folder is now read in another way ({new})."


@note
def layout_drafted(folder: str, draft: str) -> str:
    return (
        f"A layout file can say what {folder} holds. Save this draft as layout.yaml, fill in each ?, and add "
        f"--layout layout.yaml.\n\n{draft}\n"
    )
