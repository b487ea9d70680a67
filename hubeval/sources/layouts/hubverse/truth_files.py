"""Listing the files in which a hubverse hub keeps its truth, under the standard's names or its own."""

import re

from hubeval.files.inputs import DATA_SUFFIX, Confined, InputFile, data_stem

FOLDER = "target-data"
STANDARD = ("oracle-output", "time-series")
# Two further sources: the files at the top of the folder, and the latest of each folder in it.
OWN, OF_SOURCES = FOLDER, "sources"
PATTERNS: tuple[str, ...] = (
    f"/{FOLDER}/*",
    f"!/{FOLDER}/*/",
    *(f"/{FOLDER}/{name}/" for name in STANDARD),
    f"/{FOLDER}/*/latest*",
)
PATTERNS += (f"!/{FOLDER}/*archive*/", f"!/{FOLDER}/*snapshot*/")
_DATE = re.compile(r"[-_. ]*(?<!\d)((?:19|20)\d\d)[-_]?([01]\d)[-_]?([0-3]\d)(?!\d)[-_. ]*")
_OUTDATED = re.compile("snapshot|archive|history|backup|deprecated|(?<![a-z])old(?![a-z])", re.IGNORECASE)


def truth_files(folder: Confined) -> dict[str, list[InputFile]]:
    """By source, in order of priority."""
    found: dict[str, list[InputFile]] = {name: [] for name in (*STANDARD, OWN, OF_SOURCES)}
    for entry in folder.entries(FOLDER):
        name, stem = f"{FOLDER}/{entry.name}", DATA_SUFFIX.sub("", entry.name)
        if stem in STANDARD:
            found[stem] = found[stem] or (
                list(folder.data_files(name)) if entry.is_dir() else [InputFile(entry.path, name)]
            )
        elif entry.is_dir() and not _OUTDATED.search(stem):
            found[OF_SOURCES] += [file for file in folder.data_files(name, 0) if stem_of(file).startswith("latest")]
    others = (file for file in folder.data_files(FOLDER, 0) if not _OUTDATED.search(stem_of(file)))
    found[OWN] = _current([file for file in others if stem_of(file) not in (*STANDARD, "locations", "anomalies")])
    if any(found[name] for name in STANDARD):
        del found[OF_SOURCES]
    return {name: files for name, files in found.items() if files}


def stem_of(file: InputFile) -> str:
    return data_stem(file.name.rpartition("/")[2])


def is_dated(file: InputFile) -> bool:
    return bool(_DATE.search(stem_of(file)))


def _current(files: list[InputFile]) -> list[InputFile]:
    """Of the dated copies of a file, only the newest; and none, if the file itself is there."""
    newest: dict[str, tuple[str, InputFile]] = {}
    for file in files:
        date = _DATE.search(stem_of(file))
        name, day = _DATE.sub("", stem_of(file)), "".join(date.groups()) if date else "undated"
        if name not in newest or day > newest[name][0]:
            newest[name] = day, file
    return [file for _, file in newest.values()]
