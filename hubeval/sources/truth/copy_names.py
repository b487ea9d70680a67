"""Telling from their paths which files are dated copies of a truth file."""

import re
from collections.abc import Collection, Iterable
from typing import NamedTuple

from hubeval.files.inputs import DATA_SUFFIX
from hubeval.sources.truth.copy_dates import Stamp, stamps, without_dates

_OUTDATED = re.compile("snapshot|archive|history|backup|deprecated|(?<![a-z])old(?![a-z])", re.IGNORECASE)
# These words say that a file is a copy, or that it is none, and not what it is of.
_OF_COPIES = re.compile(
    r"latest|current|snapshots?|archive[ds]?|history|historical|backups?|old|vintages?|versions?|v|copy|copies|"
    r"asof|releases?|past|previous"
)
_OF_FOLDERS = re.compile(r"target|truth|data|auxiliary|season|\d+")
# Of a folder that has no truth file of its own, these say how often a copy is made.
_HOW_OFTEN = frozenset({"daily", "nightly", "weekly", "monthly"})
# Where a hub may keep copies.
COPY_FOLDERS = ("target-data", "data-truth", "auxiliary-data")
AS_OF = "as_of="


class SeriesName(NamedTuple):
    """What a file and its copies have in common."""

    # Of their names.
    words: tuple[str, ...]
    # The further words of their folders.
    place: frozenset[str]


def is_outdated(name: str) -> bool:
    """Whether a file's or a folder's name says that it is of the past."""
    return bool(_OUTDATED.search(name))


def may_be_copy(path: str) -> bool:
    """Hive partitions are none, but for those by `as_of` alone."""
    return "=" not in path.replace(f"/{AS_OF}", "/")


def dated_copies(originals: Iterable[str], paths: Iterable[str]) -> dict[str, dict[str, Stamp]]:
    """For each original that has any, its copies among the paths, oldest first. It may itself be one of them.

    An original with a date is only a copy, if there is a newer one or one without a date.
    """
    heads, found = _by_series(originals := list(originals)), dict[str, dict[str, Stamp]]()
    # Outside the truth itself, a folder `as_of=DATE` dates a copy as any other folder does.
    plain = {path if path in originals else path.replace(AS_OF, "as_of_"): path for path in paths}
    families: dict[SeriesName, list[str]] = {}
    for series, names in _by_series(plain).items():
        owner = series if series in heads else _owner(series, names, heads)
        if owner:
            families.setdefault(owner, []).extend(names)
    for series, names in families.items():
        if copies := {plain[name]: stamp for name, stamp in _in_order(names).items()}:
            undated = [name for name in heads[series] if name not in copies]
            found |= dict.fromkeys(undated or [name for name in copies if name in heads[series]][-1:], copies)
    return found


def strays(originals: Collection[str], paths: Iterable[str]) -> list[str]:
    """Of paths that are no copies, those with a date that a user may think are: by their name, or for lack of one."""
    names = [set(series.words) for series in _by_series(originals) if series.words]
    return sorted(
        path
        for path in paths
        for plain in [path.replace(AS_OF, "as_of_")]
        for words in [set(_series(plain).words)]
        if stamps([plain]) and (any(name <= words for name in names) or (not words and is_outdated(path)))
    )


def newest(paths: Iterable[str]) -> list[str]:
    """The paths less the copies that are named for a day. Where the file itself is not there, the newest stays."""
    older = set[str]()
    for names in _by_series(paths := list(paths)).values():
        copies = _in_order(names)
        dated = [name for name, stamp in copies.items() if not stamp.doubt]
        older.update(dated if len(copies) < len(names) else dated[:-1])
    return [path for path in paths if path not in older]


def _owner(series: SeriesName, names: Collection[str], heads: dict[SeriesName, list[str]]) -> SeriesName | None:
    """For files whose folder or name differs from every truth file's: the one that they can only be copies of."""
    place = series.place - _HOW_OFTEN
    if series.words:
        return owner if (owner := SeriesName(series.words, place)) in heads else None
    # A file that is named by its date alone goes by its folder: one named for the truth file, or one beside it.
    named = [head for head in heads if place and place == {*_telling(head.words), *head.place}]
    beside = [
        head
        for head, own in heads.items()
        if head.place == place and all(name.startswith(own[0].rpartition("/")[0] + "/") for name in names)
    ]
    return owners[0] if len(owners := named or beside) == 1 else None


def _in_order(paths: Iterable[str]) -> dict[str, Stamp]:
    """Those with a date, oldest first. On one day, `v10` comes after `v9`."""

    def position(item: tuple[str, Stamp]) -> tuple[object, ...]:
        return item[1].day, re.sub(r"\d+", lambda digits: digits[0].zfill(20), DATA_SUFFIX.sub("", item[0])), item[0]

    return dict(sorted(stamps(paths).items(), key=position))


def _by_series(paths: Iterable[str]) -> dict[SeriesName, list[str]]:
    found: dict[SeriesName, list[str]] = {}
    for path in dict.fromkeys(paths):
        found.setdefault(_series(path), []).append(path)
    return found


def _series(path: str) -> SeriesName:
    *folders, name = DATA_SUFFIX.sub("", path).split("/")
    partitions = {step for step in folders if "=" in step}
    named = "/".join([*(step for step in folders if step not in partitions), name])
    folder, _, name = without_dates(named, " ").rpartition("/")
    words = _words(name)
    return SeriesName(tuple(words), frozenset(partitions | _telling(_words(folder)) - set(words)))


def _telling(words: Iterable[str]) -> set[str]:
    return {word for word in words if not _OF_FOLDERS.fullmatch(word)}


def _words(text: str) -> list[str]:
    plain = re.sub(r"(?<![a-z])as[-_ ]of(?![a-z])", " ", text.lower())
    return [word for word in re.findall(r"[^\W_]+", plain) if not _OF_COPIES.fullmatch(word)]
