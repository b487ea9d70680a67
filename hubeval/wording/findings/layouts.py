"""Findings about a hub that a layout file describes."""

from collections.abc import Sequence

from hubeval.errors import some
from hubeval.wording.templates import note, warning


@note
def end_dates_from_horizons(targets: Sequence[str], step: str, layout: str) -> tuple[str, str]:
    return (
        f"The horizons of {some(targets, 3)} are taken to count {step}s from the round's date.",
        f"To choose, give the entry in {layout} a step, and perhaps an end_offset.",
    )


@warning
def step_assumed_despite_daily_truth(targets: Sequence[str], step: str, layout: str) -> tuple[str, str]:
    return (
        f"The horizons of {some(targets, 3)} are taken to count {step}s, like the rounds, but the truth is daily.",
        f"Give the entry in {layout} step: {step} or step: day.",
    )


@note
def horizons_from_end_dates(targets: Sequence[str], step: str, layout: str) -> tuple[str, str]:
    return (
        f"The horizons of {some(targets, 3)} are counted in {step}s, from the round's date to the end date.",
        f"To choose, give the entry in {layout} a step.",
    )


@note
def source_read_in_another_layout(source: str, old: str, new: str) -> str:
    return f"The store's source {source} ({old}) is replaced: its folder is now read in another way ({new})."
