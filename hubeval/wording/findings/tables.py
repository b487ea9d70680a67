"""Findings on what was guessed of a user's table. A store may keep them."""

from collections.abc import Sequence

from hubeval.errors import some
from hubeval.notices import count
from hubeval.wording.templates import choice, warning


@choice
def cut_levels_restored(headings: Sequence[str], levels: Sequence[float], column: str) -> tuple[str, str]:
    """`headings` are as written. `column` is the first as `--column` takes it."""
    meant = some((f"{level:g}" for level in levels), 4)
    return f"The columns {some(headings, 4)} are read as the levels {meant}.", f"--column {column}.0={column}"


@choice
def end_dates_from_rounds(step: str) -> tuple[str, str]:
    """`step` is `week` or `month`."""
    return f"The horizon is read as {step}s from the end of the round's {step}.", "--end-offset DAYS"


@warning
def observations_in_no_category(
    target: str, n_forecasts: int, example: str, categories: Sequence[str]
) -> tuple[str, str]:
    """`categories` are the first few."""
    listed = ", ".join(categories[:5]) + (" and more" if len(categories) > 5 else "")
    return (
        f"For {count(n_forecasts, 'forecast')} of {target}, the observation matches no category, such as {example} "
        f"beside {listed}.",
        "Check its spelling, or list all categories with --categories.",
    )
