"""Listing the files in which a hubverse hub keeps its truth, under the standard's names or its own."""

from collections.abc import Iterable

from hubeval.files.inputs import DATA_SUFFIX, Confined, InputFile, data_stem
from hubeval.sources.truth.season_names import season_in
from hubeval.sources.truth.snapshot_dates import without_dates
from hubeval.sources.truth.snapshot_names import is_outdated, newest

FOLDER = "target-data"
ORACLE = "oracle-output"
STANDARD = (ORACLE, "time-series")
# Two further sources: the files at the top of the folder, and those in its folders.
OWN = FOLDER
OF_SOURCES = "sources"
# How many folders deep the second may lie.
_DEPTH = 2
# All but `in_folders`, which no pattern can tell from an archive.
PATTERNS: tuple[str, ...] = (
    f"/{FOLDER}/*",
    f"!/{FOLDER}/*/",
    *(f"/{FOLDER}/{name}/" for name in STANDARD),
    f"/{FOLDER}/*/latest*",
    f"!/{FOLDER}/*archive*/",
    f"!/{FOLDER}/*snapshot*/",
)


def truth_files(folder: Confined) -> dict[str, list[InputFile]]:
    """By source, in order of priority."""
    by_source: dict[str, list[InputFile]] = {name: [] for name in (*STANDARD, OWN, OF_SOURCES)}
    for entry in folder.entries(FOLDER):
        name = f"{FOLDER}/{entry.name}"
        stem = DATA_SUFFIX.sub("", entry.name)
        if stem in STANDARD:
            by_source[stem] += folder.data_files(name) if entry.is_dir() else [InputFile(entry.path, name)]
    has_standard = any(by_source.values())
    files = {file.name: file for file in folder.data_files(FOLDER, 0 if has_standard else _DEPTH)}
    by_source[OWN] = [files[name] for name in _at_top(files)]
    for name in in_folders(files):
        is_standard = _stem(name) in STANDARD and not by_source[OWN]
        by_source[_stem(name) if is_standard else OF_SOURCES].append(files[name])
    return {name: files for name, files in by_source.items() if files}


def in_folders(paths: Iterable[str]) -> list[str]:
    """Of the paths of a hub's data files, those in the folders of `target-data/` that may be its truth.

    They are the files named `latest…`. Failing those, any are; but beside files at the top, only those of a season.
    """
    paths = [path for path in paths if path.startswith(f"{FOLDER}/")]
    if any(DATA_SUFFIX.sub("", path.split("/")[1]) in STANDARD for path in paths):
        return []
    current = [path for path in paths if 1 < path.count("/") <= _DEPTH + 1 and _may_be_truth(path)]
    latest = [path for path in current if is_in_usual_place(path)]
    if _at_top(paths):
        current = [path for path in current if season_in(path.rpartition("/")[0])]
    return newest(latest or current)


def is_in_usual_place(path: str) -> bool:
    """At the top of `target-data/`, or named `latest…` in one of its folders."""
    return path.count("/") == 1 or (path.count("/") == 2 and _stem(path).startswith("latest"))


def stem_of(file: InputFile) -> str:
    return _stem(file.name)


def _stem(path: str) -> str:
    return data_stem(path.rpartition("/")[2])


def _at_top(paths: Iterable[str]) -> list[str]:
    """Those under names of the hub's own, without their snapshots."""
    current = newest(path for path in paths if path.count("/") == 1 and _may_be_truth(path))
    return [path for path in current if _stem(path) not in STANDARD]


def _may_be_truth(path: str) -> bool:
    return not is_outdated(path) and without_dates(_stem(path)) not in ("locations", "anomalies")
