"""Telling which target a file of observations is of, where it has no column that says so."""

from collections.abc import Sequence

import polars as pl

from hubeval.schema.targets import Target, is_cumulative, words_of
from hubeval.sources.truth.spacing import series_columns

# These say nothing of which target is meant.
_PLAIN = {"latest", "current", "final", "target", "targets", "truth", "data", "time", "series", "timeseries"}
_PLAIN |= {"observed", "observations", "wk", "week", "weekly", "daily", "inc", "incident", "incidence"}
_PLAIN |= {"of", "the", "in", "to", "and", "by", "per", "for"}

# Within each family, a name that has only words of one group is not of what has only words of another.
_RIVALS = (
    ("flu influenza", "covid covid19 sars cov2", "rsv", "ili", "ari", "sari", "dengue", "measles", "mpox", "norovirus"),
    (
        "case cases infections",
        "death deaths mortality",
        "hosp hospital hospitalization hospitalizations hospitalisation hospitalisations",
        "icu",
        "ed emergency",
        "vaccinations doses",
        "wastewater",
    ),
    ("inc incident incidence admissions", "occupancy occupied beds census prevalence"),
)

# Whether a file's name has all the words of the target's, and how many of its words describe the target.
Likeness = tuple[bool, int]
NO_LIKENESS = (False, 0)


def likeliest(stem: str, rows: pl.DataFrame, targets: Sequence[Target]) -> tuple[list[str], Likeness]:
    """The targets that fit a file's name best, of those that its name and its values allow."""
    observed = rows["observed"]
    cumulative = {True} if is_cumulative(stem) else {False} if _falls_often(rows) else {True, False}
    targets = [t for t in targets if is_cumulative(_description(t)) in cumulative and not _contradicts(stem, t)]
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


def named_in(stem: str, targets: Sequence[Target]) -> tuple[list[str], Likeness]:
    """Going by a file's name alone, the targets whose whole name is in it and that fit it best."""
    fitting = (t for t in targets if is_cumulative(_description(t)) == is_cumulative(stem))
    found = {target.name: _likeness(stem, target) for target in fitting if not _contradicts(stem, target)}
    best = max(found.values(), default=NO_LIKENESS)
    return [name for name, likeness in found.items() if likeness == best and likeness[0]], best


def _description(target: Target) -> str:
    return f"{target.name} {target.display_name} {target.units}"


def _contradicts(stem: str, target: Target) -> bool:
    """Whether the name is that of another disease, outcome or quantity."""
    names = set(words_of(stem)), set(words_of(_description(target)))
    for family in _RIVALS:
        own, other = ({group for group in family if words.intersection(group.split())} for words in names)
        if own and other and not own & other:
            return True
    return False


def _falls_often(rows: pl.DataFrame) -> bool:
    """A cumulative series falls only where it is corrected."""
    series = [*series_columns(rows), *(["as_of"] if "as_of" in rows.columns else [])]
    falls = rows.sort("target_end_date").select((pl.col("observed").diff().over(series) < 0).mean()).item()
    return bool(falls and falls > 0.15)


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
