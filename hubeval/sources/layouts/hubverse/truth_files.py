"""Listing the files in which a hubverse hub keeps its truth, under the standard's names or its own."""

from hubeval.files.inputs import DATA_SUFFIX, Confined, InputFile, data_stem
from hubeval.sources.truth.copy_dates import without_dates
from hubeval.sources.truth.copy_names import is_outdated, newest

FOLDER = "target-data"
ORACLE = "oracle-output"
STANDARD = (ORACLE, "time-series")
# Two further sources: the files at the top of the folder, and the latest of each folder in it.
OWN, OF_SOURCES = FOLDER, "sources"
PATTERNS: tuple[str, ...] = (
    f"/{FOLDER}/*",
    f"!/{FOLDER}/*/",
    *(f"/{FOLDER}/{name}/" for name in STANDARD),
    f"/{FOLDER}/*/latest*",
)
PATTERNS += (f"!/{FOLDER}/*archive*/", f"!/{FOLDER}/*snapshot*/")


def truth_files(folder: Confined) -> dict[str, list[InputFile]]:
    """By source, in order of priority."""
    found: dict[str, list[InputFile]] = {name: [] for name in (*STANDARD, OWN, OF_SOURCES)}
    for entry in folder.entries(FOLDER):
        name, stem = f"{FOLDER}/{entry.name}", DATA_SUFFIX.sub("", entry.name)
        if stem in STANDARD:
            found[stem] = found[stem] or (
                list(folder.data_files(name)) if entry.is_dir() else [InputFile(entry.path, name)]
            )
        elif entry.is_dir() and not is_outdated(stem):
            found[OF_SOURCES] += [file for file in folder.data_files(name, 0) if stem_of(file).startswith("latest")]
    others = (file for file in folder.data_files(FOLDER, 0) if not is_outdated(stem_of(file)))
    own = [file for file in others if without_dates(stem_of(file)) not in ("locations", "anomalies")]
    found[OWN] = [file for file in _current(own) if stem_of(file) not in STANDARD]
    found[OF_SOURCES] = _current(found[OF_SOURCES])
    if any(found[name] for name in STANDARD):
        del found[OF_SOURCES]
    return {name: files for name, files in found.items() if files}


def stem_of(file: InputFile) -> str:
    return data_stem(file.name.rpartition("/")[2])


def _current(files: list[InputFile]) -> list[InputFile]:
    """Less the dated copies, and of one file in several formats the first."""
    names = {DATA_SUFFIX.sub("", name): name for name in reversed(newest(file.name for file in files))}
    return [file for file in files if file.name in names.values()]
