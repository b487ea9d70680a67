"""What metrics, scales and columns are called, and how numbers are written."""

import math
import re
from collections.abc import Sequence

from hubeval.compare.verdicts import Comparison
from hubeval.schema.columns import coverage_percent
from hubeval.scoring.registry import find_metric


def label(name: str) -> str:
    """A metric or a column, as a heading."""
    return metric.label if (metric := find_metric(name)) else name.replace("_", " ").capitalize()


def phrase(metric: str) -> str:
    """A metric within a sentence."""
    text = label(metric)
    return text if text.isupper() or metric == "brier_score" else text[0].lower() + text[1:]


def mean_label(metric: str) -> str:
    return label(metric) if nominal(metric) else f"Mean {phrase(metric)}"


def explanation(name: str) -> str:
    return metric.sentence if (metric := find_metric(name)) else ""


def nominal(metric: str) -> float | None:
    """The ideal value of a coverage."""
    percent = coverage_percent(metric)
    return None if percent is None else percent / 100


def scale_label(scale: str, offset: float) -> str:
    return {"log": f"log(x + {offset:g})", "sqrt": "square root", "per_100k": "per 100,000"}.get(scale, scale)


def number(value: float | None) -> str:
    """Three digits at most: 0.0123, 45.6, 7.89k."""
    if value is None or math.isnan(value):
        return ""
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    rounded = float(f"{value:.3g}")
    for size, letter in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if size <= abs(rounded) < 1000 * size:
            return f"{rounded / size:g}{letter}"
    return f"{rounded:g}"


def ratio(value: float | None) -> str:
    return f"{value:.2f}" if value is not None and 0.005 <= value < 9.995 else number(value)


def bound(value: float | None) -> str:
    """A bound of a ratio. A verdict turns on which side of 1 it is, so it gets the digits that show this."""
    if value is None or value == 1 or not 0.99 < value < 1.01:
        return ratio(value)
    decimals = 2
    while round(value, decimals) == 1:
        decimals += 1
    return f"{value:.{decimals}f}"


def change(value: float) -> str:
    """A ratio in per cent: 0.69 is "31% lower"."""
    if math.isclose(value, 1, rel_tol=1e-11):
        return "the same"
    return f"{_size_of_change(value)} {'lower' if value < 1 else 'higher'}"


def error_against(value: float, reference: str = "") -> str:
    """A ratio of scores: "31% less error than the baseline"."""
    if math.isclose(value, 1, rel_tol=1e-11):
        return f"the same error as {reference}" if reference else "the same error"
    text = f"{_size_of_change(value)} {'less' if value < 1 else 'more'} error"
    return f"{text} than {reference}" if reference else text


def change_with_interval(comparison: Comparison, interval_level: float | None = None) -> str:
    """The level is left out where an earlier figure has given it."""
    interval = change_interval(comparison, interval_level)
    return f"{change(comparison.skill)} ({interval})" if interval else change(comparison.skill)


def change_interval(comparison: Comparison, interval_level: float | None = None) -> str:
    """Empty if there is no interval, or if two models are the same in every round."""
    _, lower, upper, _ = comparison
    if lower is None or upper is None or change(lower) == change(upper) == change(1):
        return ""
    if upper < 1:
        text = f"{_size_of_change(upper)} to {_size_of_change(lower)}"
    elif lower > 1:
        text = f"{_size_of_change(lower)} to {_size_of_change(upper)}"
    else:
        text = f"{change(lower)} to {change(upper)}"
    return f"{level(interval_level)} interval: {text}" if interval_level else text


def _size_of_change(value: float) -> str:
    """No change is written as 0%, and no positive ratio as 100% lower."""
    size = abs(value - 1)
    if math.isinf(size):
        return "infinitely"
    if size < 0.005:
        return f"{100 * size:.1g}%"
    return percent(size) if value < 1 else f"{100 * size:,.0f}%"


def listed(items: Sequence[object]) -> str:
    """One or more, within a sentence: a, b and c."""
    *first, last = map(str, items)
    return f"{', '.join(first)} and {last}" if first else last


def reading_order(name: str) -> list[str | int]:
    """A key to sort names as a reader would: Region 2 comes before Region 10."""
    parts = re.split(r"([0-9]{1,18})", name.casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)]


def ordinal(number: int) -> str:
    ending = "th" if number % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number}{ending}"


def short_ratio(value: float | None) -> str:
    """Four characters at most."""
    if value is None or 0.005 <= value < 999.5:
        return ratio(value)
    return "<.01" if value < 1 else ">999"


def percent(value: float | None) -> str:
    """Neither a few nor nearly all may look like none or all."""
    if value is None:
        return ""
    if 0 < value < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= value < 1 else f"{value:.0%}"


def level(value: float | None) -> str:
    """The level of an interval, with all its digits: 90%, 97.5%."""
    return "" if value is None else f"{100 * value:g}%"


def written(metric: str, value: float | None) -> str:
    if nominal(metric):
        return percent(value)
    if metric == "bias" and value is not None:
        return f"{value:+z.2f}"
    return ratio(value) if metric.endswith(("_skill", "_ratio")) else number(value)
