"""Telling from their paths which files are dated copies of a truth file."""

import re
from collections.abc import Iterable
from datetime import date

from hubeval.files.inputs import data_stem

_TIME = r"T\d\d(?:[-_:]?\d\d){1,2}Z?|[-_ ][0-2]\d(?:[0-5]\d[0-5]\d|[-:][0-5]\d[-:][0-5]\d)"
_DATE = re.compile(rf"[-_. ]*(?<!\d)((?:19|20)\d\d)[-_.]?(0[1-9]|1[0-2])[-_.]?([0-3]\d)(?:{_TIME})?(?!\d)")
_OUTDATED = re.compile("snapshot|archive|history|backup|deprecated|(?<![a-z])old(?![a-z])", re.IGNORECASE)
# These words say that a file is a copy, or that it is none, and not what it is of.
_OF_COPIES = re.compile(
    r"latest|current|snapshots?|archive[ds]?|history|historical|backups?|old|vintages?|versions?|v|copy|copies|"
    r"asof|releases?|past|previous"
)
_OF_FOLDERS = re.compile(r"target|truth|data|auxiliary|season|\d+")
# Where a hub may keep copies.
COPY_FOLDERS = ("target-data", "data-truth", "auxiliary-data")


def without_dates(text: str) -> str:
    return _DATE.sub("", text).strip("-_. ")


def is_outdated(name: str) -> bool:
    """Whether a file's or a folder's name says that it is of the past."""
    return bool(_OUTDATED.search(name))


def day_in(path: str) -> date | None:
    """The last date in the file's name, or else in its folders'. A folder `column=value` is data, and no date."""
    named = "/".join(step for step in path.split("/") if "=" not in step)
    for parts in reversed(_DATE.findall(named)):
        try:
            return date(*map(int, parts))
        except ValueError:
            continue
    return None


def family_of(path: str) -> tuple[tuple[str, ...], frozenset[str]]:
    """What a file and its copies have in common: words of their names, and the further words of their folders."""
    folder, _, name = path.rpartition("/")
    words = _words(data_stem(name))
    partitions = {step for step in folder.split("/") if "=" in step}
    place = _words("/".join(step for step in folder.split("/") if step not in partitions))
    return tuple(words), frozenset(partitions | {w for w in place if w not in words and not _OF_FOLDERS.fullmatch(w)})


def _words(text: str) -> list[str]:
    plain = re.sub(r"(?<![a-z])as[-_ ]of(?![a-z])", " ", _DATE.sub(" ", text).lower())
    return [word for word in re.findall(r"[^\W_]+", plain) if not _OF_COPIES.fullmatch(word)]


def dated_copies(originals: Iterable[str], paths: Iterable[str]) -> dict[str, list[str]]:
    """For each original that has any, its copies among the paths, oldest first. It may itself be the last."""
    families: dict[object, list[tuple[date, str]]] = {}
    for path in paths:
        if day := day_in(path):
            families.setdefault(family_of(path), []).append((day, path))
    found = {name: [path for _, path in sorted(families.get(family_of(name), []))] for name in originals if families}
    return {name: copies for name, copies in found.items() if copies}


def newest(paths: Iterable[str]) -> list[str]:
    """The paths less the dated copies. Where the file itself is not there, its newest copy stands for it."""
    days = {path: day_in(path) for path in paths}
    if not any(days.values()):
        return list(days)
    last = {family_of(path): path for path in sorted(days, key=lambda path: (days[path] or date.max, path))}
    return [path for path, day in days.items() if not day or last[family_of(path)] == path]
