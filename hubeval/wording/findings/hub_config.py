"""Findings about a hub's config and its list of locations. A store may keep them."""

from collections.abc import Sequence

from hubeval.errors import some
from hubeval.notices import count
from hubeval.wording.templates import detail, note, warning


@warning
def category_order_guessed(target: str, order: Sequence[str]) -> tuple[str, str]:
    return (
        f"The config splits the categories of {target} between required and optional, so their order is a guess: "
        f"{some(order, 12)}. The RPS depends on it.",
        "List them from low to high with `ingest --categories A,B,C`.",
    )


@warning
def categories_fit_no_target(given: Sequence[str]) -> tuple[str, str]:
    return (
        f"The order {some(given, 12)} is not used for the hub, because it lacks some category of each target.",
        "Give --categories all of a target's, as hub-config/tasks.json spells them.",
    )


@detail
def locations_without_codes(file: str) -> str:
    return f"No names or populations are taken from {file}, because it has no column location."


@note
def locations_unreadable(problem: str) -> str:
    return f"No names or populations are taken from {problem}"


@note
def populations_unclear(file: str, locations: Sequence[str]) -> str:
    return (
        f"{file} gives no single number as the population of {count(len(locations), 'location')}: {some(locations)}. "
        "There are no scores per 100,000 for these."
    )
