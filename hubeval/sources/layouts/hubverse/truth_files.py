"""Listing the files in which a hubverse hub keeps its truth, under the standard's names or its own."""

from hubeval.files.inputs import DATA_SUFFIX, Confined, InputFile, data_stem
from hubeval.sources.truth.snapshot_dates import without_dates
from hubeval.sources.truth.snapshot_names import is_outdated, newest

FOLDER = "target-data"
ORACLE = "oracle-output"
STANDARD = (ORACLE, "time-series")
# Two further sources: the files at the top of the folder, and the latest of each folder in it.
OWN = FOLDER
OF_SOURCES = "sources"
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
            if not by_source[stem]:
                by_source[stem] = list(folder.data_files(name)) if entry.is_dir() else [InputFile(entry.path, name)]
        elif entry.is_dir() and not is_outdated(stem):
            by_source[OF_SOURCES] += [file for file in folder.data_files(name, 0) if stem_of(file).startswith("latest")]
    others = (file for file in folder.data_files(FOLDER, 0) if not is_outdated(stem_of(file)))
    candidates = [file for file in others if without_dates(stem_of(file)) not in ("locations", "anomalies")]
    by_source[OWN] = [file for file in _current(candidates) if stem_of(file) not in STANDARD]
    by_source[OF_SOURCES] = _current(by_source[OF_SOURCES])
    if any(by_source[name] for name in STANDARD):
        del by_source[OF_SOURCES]
    return {name: files for name, files in by_source.items() if files}


def stem_of(file: InputFile) -> str:
    return data_stem(file.name.rpartition("/")[2])


def _current(files: list[InputFile]) -> list[InputFile]:
    """The files without their snapshots. Of one file in several formats, only the first is kept."""
    names = {DATA_SUFFIX.sub("", name): name for name in reversed(newest(file.name for file in files))}
    return [file for file in files if file.name in names.values()]
