"""Telling which target a file of observations is of, where it has no column that says so."""

from collections.abc import Sequence

import polars as pl

from hubeval.schema.targets import Target, is_cumulative, words_of

# These say nothing of which target is meant.
_PLAIN = {"latest", "current", "final", "target", "targets", "truth", "data", "time", "series", "timeseries"}
_PLAIN |= {"observed", "observations", "wk", "week", "weekly", "daily", "inc", "incident", "incidence"}
_PLAIN |= {"of", "the", "in", "to", "and", "by", "per", "for"}

# Whether a file's name has all the words of the target's, and how many of its words describe the target.
Likeness = tuple[bool, int]
NO_LIKENESS = (False, 0)


def likeliest(stem: str, observed: pl.Series, targets: Sequence[Target]) -> tuple[list[str], Likeness]:
    """The targets that fit a file's name best, of those that its values allow."""
    targets = [target for target in targets if is_cumulative(stem) <= is_cumulative(_description(target))]
    found = {target.name: _likeness(stem, target) for target in targets}
    found = {t.name: found[t.name] for t in targets if found[t.name][0] or _allows(t, observed)}
    best = max(found.values(), default=NO_LIKENESS)
    names = [name for name, likeness in found.items() if likeness == best]
    # Whole numbers are counts, and a series is cumulative only if it says so.
    for preferred in (
        {t.name for t in targets if t.units == "count" and _are_counts(observed)},
        {t.name for t in targets if not is_cumulative(_description(t))},
    ):
        names = [name for name in names if name in preferred] or names
    return names, best


def _description(target: Target) -> str:
    return f"{target.name} {target.display_name} {target.units}"


def _likeness(stem: str, target: Target) -> Likeness:
    own, name, described = (set(words_of(text)) - _PLAIN for text in (stem, target.name, _description(target)))
    return bool(name) and all(_among(word, own) for word in name), sum(_among(word, described) for word in own)


def _among(word: str, words: set[str]) -> bool:
    """`hosp` is `hospital`."""
    pairs = (sorted((word, other), key=len) for other in words)
    return any(short == long or (len(short) > 2 and long.startswith(short)) for short, long in pairs)


def _are_counts(observed: pl.Series) -> bool:
    return bool(2 * (observed == observed.floor()).sum() > observed.count() and (observed > 1).any())


def _allows(target: Target, observed: pl.Series) -> bool:
    ceiling = target.maximum or (100 if target.kind == "share" and not target.members else None)
    if ceiling and 10 * (observed > ceiling).sum() > observed.count():
        return False
    return target.units != "count" or 2 * (observed == observed.floor()).sum() >= observed.count()
