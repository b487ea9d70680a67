"""Telling which target a file of observations is of, where it has no column that says so."""

from collections.abc import Sequence

import polars as pl

from hubeval.schema.targets import Target, is_cumulative, words_of
from hubeval.sources.truth.spacing import series_keys

# These say nothing of which target is meant.
_PLAIN = {"latest", "current", "final", "target", "targets", "truth", "data", "time", "series", "timeseries"}
_PLAIN |= {"observed", "observations", "wk", "week", "weekly", "daily", "inc", "incident", "incidence"}
_PLAIN |= {"of", "the", "in", "to", "and", "by", "per", "for"}

_DISEASES = (
    "flu influenza",
    "covid covid19 sars cov2",
    "rsv",
    "ili",
    "ari",
    "sari",
    "dengue",
    "measles",
    "mpox",
    "norovirus",
)
_OUTCOMES = (
    "case cases infections",
    "death deaths mortality",
    "hosp hospital hospitalization hospitalizations hospitalisation hospitalisations",
    "icu",
    "ed emergency",
    "vaccinations doses",
    "wastewater",
)
_MEASURES = ("inc incident incidence admissions", "occupancy occupied beds census prevalence")
# Within each family, a name that has only words of one group is not of what has only words of another.
_RIVALS = (_DISEASES, _OUTCOMES, _MEASURES)

# In the name of a column, these add nothing to a disease or an outcome: `covid_19`, `new_cases`, `n_deaths`.
_FILLERS = {"19", "cov", "2", "n", "num", "number", "new", "count", "counts"}

# In the name of a file, these are not of the counts of an outcome, unless it names that too.
_RATES = {"rate", "rates", "100k", "100000", "capita", "percent", "percentage", "pct", "%", "prop", "proportion"}
_RATES |= {"positivity"}
_TESTS = {"test", "tests", "testing", "positive", "positives", "detections", "specimens", "virology"}

# Whether a file's name has all the words of the target's, and how many of its words describe the target.
Likeness = tuple[bool, int]
NO_LIKENESS = (False, 0)


def likeliest(stem: str, rows: pl.DataFrame, targets: Sequence[Target]) -> tuple[list[str], Likeness]:
    """The targets that fit a file's name best, of those that its name and its values allow."""
    observed = rows["observed"]
    candidates = [target for target in targets if not _contradicts(stem, target)]
    if is_cumulative(stem):
        candidates = [target for target in candidates if _is_cumulative(target)]
    elif _falls_often(rows):
        candidates = [target for target in candidates if not _is_cumulative(target)]
    likenesses = {}
    for target in candidates:
        whole_name, n_words = _likeness(stem, target)
        if whole_name or _allows(target, observed):
            likenesses[target.name] = whole_name, n_words
    best = max(likenesses.values(), default=NO_LIKENESS)
    names = [name for name, likeness in likenesses.items() if likeness == best]
    # Whole numbers are counts, and a series is cumulative only if it says so.
    counts = {target.name for target in candidates if target.units == "count" and _are_counts(observed)}
    incident = {target.name for target in candidates if not _is_cumulative(target)}
    for preferred in (counts, incident):
        names = [name for name in names if name in preferred] or names
    return names, best


def named_in(stem: str, targets: Sequence[Target]) -> tuple[list[str], Likeness]:
    """Going only by a file's name, the targets whose whole name is in it and that fit it best."""
    fitting = (target for target in targets if _is_cumulative(target) == is_cumulative(stem))
    likenesses = {target.name: _likeness(stem, target) for target in fitting if not _contradicts(stem, target)}
    best = max(likenesses.values(), default=NO_LIKENESS)
    whole_name, _ = best
    return [name for name, likeness in likenesses.items() if whole_name and likeness == best], best


def described_by(column: str, targets: Sequence[Target]) -> list[Target]:
    """The targets that each word of a column's name fits: `flu` fits `inc flu hosp`, and `flu_rate` does not."""
    words = _usual_words(column)
    fitting = []
    for target in targets:
        of_name = {_usual_word(word) for word in words_of(f"{target.name} {target.display_name}")}
        description = of_name | set(words_of(target.units))
        if any(_among(word, of_name) for word in words) and all(_among(word, description) for word in words):
            fitting.append(target)
    return fitting


def likeliest_of_column(
    stem: str, column: str, rows: pl.DataFrame, targets: Sequence[Target]
) -> tuple[list[str], Likeness]:
    """As `likeliest`, for one of a file's columns. The file's name may say the outcome, and the column the disease."""
    candidates = [
        target
        for target in described_by(column, targets)
        if not _contradicts(stem, target) and _allows(target, rows["observed"])
    ]
    return likeliest(f"{stem} {column}", rows, candidates)


def is_of_other_quantity(stem: str, target: Target) -> bool:
    """Whether the name is that of rates and the target a count, or that of tests or of capacity and the target none."""
    words = set(words_of(stem))
    foreign = words - set(words_of(_description(target)))
    of_target = _usual_words(_description(target))
    if target.units == "count" and foreign & _RATES and not words & {"count", "counts"} and not of_target & _RATES:
        return True
    outcomes = of_target.intersection(group.split()[0] for group in _OUTCOMES) - {"case"}
    if outcomes and foreign & _TESTS and not outcomes & _usual_words(stem):
        return True
    return "capacity" in foreign and target.kind == "count"


def shows_target(stem: str, column: str, target: Target) -> bool:
    """Whether a file's name says nothing else than the target does, or has all its name with the column's."""
    description = _usual_words(_description(target))
    further = {word for word in _usual_words(stem) if not word.isdigit()} - {"season", "seasons"}
    if all(_among(word, description) for word in further):
        return True
    given = _usual_words(f"{stem} {column}")
    return all(_among(word, given) for word in _usual_words(target.name))


def _usual_words(text: str) -> set[str]:
    """Those that tell targets apart."""
    return {_usual_word(word) for word in words_of(text)} - _PLAIN - _FILLERS


def _usual_word(word: str) -> str:
    """One word for each disease and outcome."""
    if word == "admissions":
        return "hosp"
    groups = (group.split() for group in (*_DISEASES, *_OUTCOMES))
    return next((group[0] for group in groups if word in group), word)


def _is_cumulative(target: Target) -> bool:
    return is_cumulative(_description(target))


def _description(target: Target) -> str:
    return f"{target.name} {target.display_name} {target.units}"


def _contradicts(stem: str, target: Target) -> bool:
    """Whether the name is that of another disease, outcome or quantity."""
    file_words = set(words_of(stem))
    target_words = set(words_of(_description(target)))
    for family in _RIVALS:
        of_file = {group for group in family if file_words.intersection(group.split())}
        of_target = {group for group in family if target_words.intersection(group.split())}
        if of_file and of_target and of_file.isdisjoint(of_target):
            return True
    return False


def _falls_often(rows: pl.DataFrame) -> bool:
    """A cumulative series falls only where it is corrected."""
    series = series_keys(rows)
    if "as_of" in rows.columns:
        series.append("as_of")
    falls = rows.sort("target_end_date").select((pl.col("observed").diff().over(series) < 0).mean()).item()
    return bool(falls and falls > 0.15)


def _likeness(stem: str, target: Target) -> Likeness:
    file_words = set(words_of(stem)) - _PLAIN
    name_words = set(words_of(target.name)) - _PLAIN
    description_words = set(words_of(_description(target))) - _PLAIN
    whole_name = bool(name_words) and all(_among(word, file_words) for word in name_words)
    return whole_name, sum(_among(word, description_words) for word in file_words)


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
