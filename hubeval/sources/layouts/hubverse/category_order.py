"""The order of a target's categories. Before schema v4, a config may split them over `required` and `optional`."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise

from hubeval.sources.layouts.hubverse.tasks import Output

# A category's lowest and highest value.
Span = tuple[float, float]

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|[-+]?inf"
# Without a leading zero, so that a month and day, such as 01-07, is no range.
_BOUND = r"-?(?:0|[1-9]\d*)(?:\.\d+)?"
_SPANS = (
    rf"(?P<low>(?P<high>{_NUMBER}))",
    rf"[\[(]\s*(?P<low>{_NUMBER})\s*,\s*(?P<high>{_NUMBER})\s*[\])]",
    rf"(?P<low>{_BOUND})\s*(?:-|\u2013|to)\s*(?P<high>{_BOUND})",
    rf"(?:<=?|\u2264)\s*(?P<high>{_NUMBER})",
    rf"(?:>=?|\u2265)\s*(?P<low>{_NUMBER})",
    rf"(?P<low>{_NUMBER})\s*\+",
)
# Labels that all have one of these forms sort as text.
_PERIODS = (r"\d{4}-\d\d-\d\d", r"\d{4}-\d\d", r"EW\d{6}", r"\d{4}-W\d\d", r"\d{4}W\d\d")


def ordered_ids(output: Output, target_kind: str, given: Sequence[str]) -> list[str]:
    """From low to high. `target_kind` is the config's `target_type`, and `given` is the user's order."""
    if is_given(output, given):
        return sorted(output.ids, key=given.index)
    if _is_split(output) or target_kind in ("discrete", "date"):
        return _by_value(output.ids) or output.ids
    return output.ids


def is_given(output: Output, given: Sequence[str]) -> bool:
    return bool(output.ids) and set(output.ids) <= set(given)


def is_guessed(output: Output, given: Sequence[str]) -> bool:
    """Two categories score the same in either order."""
    return _is_split(output) and len(set(output.ids)) > 2 and not is_given(output, given) and not _by_value(output.ids)


def _is_split(output: Output) -> bool:
    return 0 < len(output.required) < len(output.ids)


def _by_value(ids: Sequence[str]) -> list[str] | None:
    """None unless they order themselves: as dates, weeks, numbers, or ranges that do not overlap."""
    if any(all(re.fullmatch(form, label) for label in ids) for form in _PERIODS):
        return sorted(ids)
    spans = {label: span for label in ids if (span := _span(label))}
    if len(spans) < len(ids):
        return None
    in_order = sorted(spans.values())
    if any(lower == higher or lower[1] > higher[0] for lower, higher in pairwise(in_order)):
        return None
    return sorted(ids, key=spans.__getitem__)


def _span(label: str) -> Span | None:
    for form in _SPANS:
        if match := re.fullmatch(form, label.strip(), re.IGNORECASE):
            low = float(match.groupdict().get("low", -math.inf))
            high = float(match.groupdict().get("high", math.inf))
            return (low, high) if low <= high else None
    return None
