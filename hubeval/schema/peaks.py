"""Which targets are of a season's peak, and which of them belong together."""

from collections.abc import Collection

from hubeval.schema.targets import Description, words_of

# Columns of a source's table of season truth. They say which season a task is of, and when its series peaked.
SEASON = "_season"
PEAK_WEEK = "_peak_week"
# Whether the observation beats one that a merged table's forecast came with.
BEFORE_OWN = "_before_own"
# The `truth_source` of a derived peak starts with this.
DERIVED_FROM = "peak of "

_PEAK = {"peak", "peaks"}
# These say which side of a peak is forecast, and not what peaks.
_ASPECTS = {"season", "week", "wk", "date", "time", "timing", "size", "height", "intensity", "magnitude", "value", "of"}


def is_declared_peak(about: Description, target: str) -> bool:
    return any(target in (peak.size, peak.week) for peak in about.peaks)


def is_peak(about: Description, target: str) -> bool:
    """By a layout's `peaks`, or by its name."""
    return is_declared_peak(about, target) or bool(_PEAK.intersection(words_of(target)))


def week_target_of(about: Description, target: str, week_targets: Collection[str]) -> str | None:
    """Of the targets whose observations are dates, the one that says when this target's peak was."""
    if target in week_targets:
        return target
    for peak in about.peaks:
        if target == peak.size and peak.week:
            return peak.week if peak.week in week_targets else None
    alike = [name for name in week_targets if _subject(name) <= _subject(target)]
    return alike[0] if len(alike) == 1 else None


def _subject(target: str) -> set[str]:
    return set(words_of(target)) - _PEAK - _ASPECTS
