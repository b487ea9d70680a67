"""What makes a submission look odd before its truth is in."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple

from hubeval.errors import some
from hubeval.notices import count
from hubeval.wording import labels
from hubeval.wording.templates import note, warning

Rule = Literal["level", "order", "summed", "repeat", "no width"]


class Example(NamedTuple):
    """One series that shows what a rule found."""

    # In words. Empty where the forecasts name none.
    series: str
    # Its last observation.
    day: date
    observed: float
    # The medians of the first two forecast weeks after that.
    first: float
    second: float | None


@dataclass(frozen=True)
class Oddity:
    rule: Rule
    # A factor, a correlation, or a share of `n_forecasts`.
    figure: float
    example: Example | None = None
    n_forecasts: int = 0
    # Of a repeat: the round that it repeats.
    last_round: date | None = None


@dataclass(frozen=True)
class OddSubmission:
    model: str
    day: date
    target: str
    output_type: str
    oddities: tuple[Oddity, ...]


@warning
def odd_submission(model: str, target: str, odd: OddSubmission, command: str = "") -> tuple[str, str]:
    return f"{model} of {odd.day} looks odd for {_subject(odd)}: {reasons(odd)}.", _to_draw(command)


def odd_file(odd: OddSubmission, command: str) -> str:
    """The message of a `Problem`, which names the file itself."""
    advice = _to_draw(command) or "Once it is in the hub, `hubeval validate` gives the command that draws it."
    return f"{_subject(odd)} looks odd: {reasons(odd)}. {advice}"


@note
def more_odd_submissions(n_more: int) -> str:
    return f"For {n_more:,} more, see the whole list."


@note
def not_screened(targets: Sequence[str], days: Sequence[date]) -> str:
    rounds = f"the round of {days[0]}" if len(days) == 1 else count(len(days), "round")
    return f"Not checked for odd forecasts: {some(targets)}, in {rounds}. That needs recent truth, and a week after it."


def reasons(odd: OddSubmission) -> str:
    return "; ".join(map(_reason, odd.oddities))


def _subject(odd: OddSubmission) -> str:
    return odd.target if odd.output_type == "quantile" else f"{odd.target} ({odd.output_type})"


def _to_draw(command: str) -> str:
    """Nothing follows the command, so that it can be copied."""
    return f"To draw it: {command}" if command else ""


def _reason(oddity: Oddity) -> str:
    figure = oddity.figure
    forecasts = f"{labels.percent(figure)} of its {count(oddity.n_forecasts, 'forecast')}"
    match oddity.rule:
        case "level":
            text = f"its level differs from the last observation by a median factor of {_value(figure)}"
        case "order":
            text = (
                f"its locations are not in the order of the last observations, with a rank correlation of {figure:z.2f}"
            )
        case "summed":
            text = f"its second week is typically {_value(figure)} times its first, as if weeks were summed"
        case "repeat":
            return f"{forecasts} repeat those of {oddity.last_round}"
        case "no width":
            return f"{forecasts} have no width"
    assert oddity.example
    return f"{text} ({_example(oddity.example, with_second=oddity.rule == 'summed')})"


def _example(example: Example, with_second: bool) -> str:
    text = f"observed {_value(example.observed)} on {example.day}, forecast {_value(example.first)}"
    if with_second and example.second is not None:
        text += f" and then {_value(example.second)}"
    return f"{example.series}: {text}" if example.series else text


def _value(value: float) -> str:
    return f"{value:,.0f}" if 100 <= abs(value) < 1e15 else f"{value:.3g}"
