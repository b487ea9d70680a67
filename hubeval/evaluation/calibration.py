"""Whether a model's prediction intervals were too narrow or too wide."""

from collections.abc import Mapping, Sequence
from typing import Any

from hubeval.schema.columns import coverage_name
from hubeval.wording.findings.verdicts import Width

INNER = 50
# Of these, the first that most of the models have is the one to quote.
OUTER = (95, 90)
# Coverage may miss its aim by so much, for the outer interval and for the inner one.
OUTER_TOLERANCE = 0.05
INNER_TOLERANCE = 0.1
# With fewer forecasts, coverage is given but not judged.
FEWEST_FORECASTS = 30


def inner_and_outer(rows: Sequence[Mapping[str, Any]]) -> list[int]:
    """The central intervals to speak of, in per cent, from models' mean scores. The outer one is last."""

    def is_usual(percent: int) -> bool:
        name = coverage_name(percent)
        return 2 * sum(row.get(name) is not None for row in rows) > len(rows)

    outer = [percent for percent in OUTER if is_usual(percent)]
    return [*filter(is_usual, [INNER]), *outer[:1]]


def width_of(held: Mapping[int, float], n_forecasts: int) -> Width | None:
    """`held` is the share of the observations in each central interval.

    A wide outer interval can hardly hold more than it should, so it takes the inner one to show that.
    """
    if n_forecasts < FEWEST_FORECASTS:
        return None
    excess = {percent: round(share - percent / 100, 9) for percent, share in held.items()}
    outer = max(held)
    if excess[outer] < -(INNER_TOLERANCE if outer == INNER else OUTER_TOLERANCE):
        return Width.NARROW
    if excess.get(INNER, 0) < -INNER_TOLERANCE:
        return Width.NARROW
    if excess[outer] >= 0 and excess.get(INNER, 0) > INNER_TOLERANCE:
        return Width.WIDE
    return Width.RIGHT
