"""Telling from their paths which files are snapshots of a truth file."""

import re
from collections.abc import Collection, Iterable
from typing import NamedTuple

from hubeval.files.inputs import DATA_SUFFIX
from hubeval.sources.truth.snapshot_dates import Stamp, stamps, without_dates

_OUTDATED = re.compile("snapshot|archive|history|backup|deprecated|(?<![a-z])old(?![a-z])", re.IGNORECASE)
# These words say that a file is a snapshot, or that it is none, and not what it is of.
_OF_SNAPSHOTS = re.compile(
    r"latest|current|snapshots?|archive[ds]?|history|historical|backups?|old|vintages?|versions?|v|copy|copies|"
    r"asof|releases?|past|previous"
)
_OF_FOLDERS = re.compile(r"target|truth|data|auxiliary|season|\d+")
# Of a folder that has no truth file of its own, these say how often a snapshot is made.
_HOW_OFTEN = frozenset({"daily", "nightly", "weekly", "monthly"})
# Where a hub may keep snapshots.
SNAPSHOT_FOLDERS = ("target-data", "data-truth", "auxiliary-data")
AS_OF = "as_of="


class SeriesName(NamedTuple):
    """What a file and its snapshots have in common."""

    # The words of their names.
    words: tuple[str, ...]
    # The further words of their folders.
    place: frozenset[str]


def is_outdated(name: str) -> bool:
    """Whether a file's or a folder's name says that it is of the past."""
    return bool(_OUTDATED.search(name))


def may_be_snapshot(path: str) -> bool:
    """Hive partitions are no snapshots, unless `as_of` is their only column."""
    return "=" not in path.replace(f"/{AS_OF}", "/")


def snapshots_among(originals: Iterable[str], paths: Iterable[str]) -> dict[str, dict[str, Stamp]]:
    """For each original that has any, its snapshots among the paths, oldest first. It may itself be one of them.

    An original with a date is only a snapshot, if there is a newer one or one without a date.
    """
    originals = list(originals)
    truth_files = _by_series(originals)
    # Outside the truth itself, a folder `as_of=DATE` dates a snapshot as any other folder does.
    real_paths = {path if path in originals else _as_plain_folder(path): path for path in paths}
    families: dict[SeriesName, list[str]] = {}
    for series, names in _by_series(real_paths).items():
        owner = series if series in truth_files else _owner(series, names, truth_files)
        if owner:
            families.setdefault(owner, []).extend(names)
    by_original = {}
    for series, names in families.items():
        snapshots = {real_paths[name]: stamp for name, stamp in _in_order(names).items()}
        if not snapshots:
            continue
        undated = [name for name in truth_files[series] if name not in snapshots]
        dated = [name for name in snapshots if name in truth_files[series]]
        for original in undated or dated[-1:]:
            by_original[original] = snapshots
    return by_original


def strays(originals: Collection[str], paths: Iterable[str]) -> list[str]:
    """Of paths that are no snapshots, the dated ones that a user may take for snapshots.

    Either the name has all the words of a truth file's, or it is only a date and the path says that it is old.
    """
    truth_names = [set(series.words) for series in _by_series(originals) if series.words]

    def is_stray(path: str) -> bool:
        plain = _as_plain_folder(path)
        if not stamps([plain]):
            return False
        words = set(series_of(plain).words)
        return any(name <= words for name in truth_names) if words else is_outdated(path)

    return sorted(filter(is_stray, paths))


def newest(paths: Iterable[str]) -> list[str]:
    """The paths without the snapshots that are named for a day. Where no file is undated, the newest stays."""
    paths = list(paths)
    older: set[str] = set()
    for names in _by_series(paths).values():
        snapshots = _in_order(names)
        dated = [name for name, stamp in snapshots.items() if not stamp.problem]
        has_undated = len(snapshots) < len(names)
        older.update(dated if has_undated else dated[:-1])
    return [path for path in paths if path not in older]


def _as_plain_folder(path: str) -> str:
    return path.replace(AS_OF, "as_of_")


def _owner(series: SeriesName, names: Collection[str], truth_files: dict[SeriesName, list[str]]) -> SeriesName | None:
    """For files whose folder or name differs from every truth file's: the only one that they can be snapshots of."""
    place = series.place - _HOW_OFTEN
    if series.words:
        owner = SeriesName(series.words, place)
        return owner if owner in truth_files else None
    # A file that is named only by its date goes by its folder: one named for the truth file, or one beside it.
    named = [truth for truth in truth_files if place and place == {*_telling(truth.words), *truth.place}]
    beside = []
    for truth, paths in truth_files.items():
        folder = paths[0].rpartition("/")[0] + "/"
        if truth.place == place and all(name.startswith(folder) for name in names):
            beside.append(truth)
    owners = named or beside
    return owners[0] if len(owners) == 1 else None


def _in_order(paths: Iterable[str]) -> dict[str, Stamp]:
    """Those with a date, oldest first. On one day, `v10` comes after `v9`."""

    def position(item: tuple[str, Stamp]) -> tuple[object, ...]:
        path, stamp = item
        padded = re.sub(r"\d+", lambda digits: digits[0].zfill(20), DATA_SUFFIX.sub("", path))
        return stamp.day, padded, path

    return dict(sorted(stamps(paths).items(), key=position))


def _by_series(paths: Iterable[str]) -> dict[SeriesName, list[str]]:
    by_series: dict[SeriesName, list[str]] = {}
    for path in dict.fromkeys(paths):
        by_series.setdefault(series_of(path), []).append(path)
    return by_series


def series_of(path: str) -> SeriesName:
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
    return [word for word in re.findall(r"[^\W_]+", plain) if not _OF_SNAPSHOTS.fullmatch(word)]
