"""Input files, and finding them without leaving the folder that they should be in."""

import os
import re
import stat
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote

from hubeval.errors import DataError
from hubeval.files.limits import HUB_FILE_BYTES, TABLE_FILE_BYTES
from hubeval.files.problems import Problem

DATA_SUFFIX = re.compile(
    r"(\.(gz|gzip|snappy|zstd|brotli|lz4))?\.(csv|tsv|parquet|arrow|feather|xlsx)(\.gz)?$", re.IGNORECASE
)
_LONGEST_SUFFIX = len(".snappy.parquet.gz")
# What `evaluate` leaves in its folder.
EVALUATION_CONFIG = "hubeval.yaml"
EVALUATION_TABLE = "leaderboard.csv"
_DATED = re.compile(r"(\d{4}-\d\d-\d\d)[-_]?(.*)", re.DOTALL)


@dataclass(frozen=True)
class InputFile:
    path: str
    # What messages call it: in a hub, its path from the hub's root.
    name: str
    model: str = ""
    # The date or other round id that its name starts with.
    round: str = ""
    # Columns that a hive-partitioned path gives it.
    constants: dict[str, str] = field(default_factory=dict)
    most_bytes: int = HUB_FILE_BYTES
    # Of a workbook, if it is known which one is meant.
    sheet: str = ""
    # By the number of each entry of a layout file that reads it: the fields that its path gives.
    matches: dict[int, dict[str, str]] = field(default_factory=dict)


def data_stem(file_name: str) -> str:
    """A data file's name without its ending; empty for any other file."""
    ending = DATA_SUFFIX.search(file_name, max(0, len(file_name) - _LONGEST_SUFFIX))
    return file_name[: ending.start()] if ending else ""


def split_name(file_name: str) -> tuple[str, str]:
    """The date that a file's name starts with, if any, and the rest of its stem."""
    stem = data_stem(file_name) or file_name
    match = _DATED.fullmatch(stem)
    return (match[1], match[2]) if match else ("", stem)


def is_ignored(name: str) -> bool:
    """Hidden files, and the lock files of office programs."""
    return name.startswith((".", "~$"))


def is_inside(name: str) -> bool:
    """Whether a path from a hub's config stays in the hub, as far as its text shows."""
    steps = os.path.normpath(name).split(os.sep)
    return name.isprintable() and steps[0] not in ("", ".", "..") and ".git" not in steps


def shown(name: str) -> str:
    """A file's name as valid text, whatever its bytes are."""
    return name if name.isascii() else os.fsencode(name).decode(errors="backslashreplace")


class Confined:
    """A folder written by strangers. Nothing is found through a link that leads out of it, or into its `.git`."""

    def __init__(self, root: Path) -> None:
        self.root = os.path.realpath(root)
        self.problems: list[Problem] = []

    def find(self, name: str) -> str | None:
        """The path of a file or folder in it, if there is one that may be read."""
        path = os.path.join(self.root, name)
        if not os.path.lexists(path):
            return None
        real = os.path.realpath(path)
        steps = os.path.relpath(real, self.root).split(os.sep)
        if steps[0] == ".." or ".git" in steps:
            cause = "leads outside the hub, so it is not read. Put the file itself there."
        elif not os.path.exists(real):
            cause = "is a broken link. Put the file itself there."
        elif stat.S_IFMT(os.stat(real).st_mode) not in (stat.S_IFREG, stat.S_IFDIR):
            cause = "is neither a file nor a folder. Remove it."
        else:
            return path
        problem = Problem(shown(name), None, "unsafe path", cause, "file")
        if problem not in self.problems:
            self.problems.append(problem)
        return None

    def entries(self, folder: str) -> list[os.DirEntry[str]]:
        path = self.find(folder)
        if not path or not os.path.isdir(path):
            return []
        with os.scandir(path) as entries:
            visible = sorted((entry for entry in entries if not is_ignored(entry.name)), key=lambda entry: entry.name)
        return [
            entry
            for entry in visible
            if entry.is_file(follow_symlinks=False)
            or entry.is_dir(follow_symlinks=False)
            or self.find(os.path.join(folder, entry.name))
        ]

    def data_files(self, folder: str, depth: int = 8) -> Iterator[InputFile]:
        """The data files in a folder and below it. Folders named `column=value` give their files that column."""
        for entry in self.entries(folder):
            name = os.path.join(folder, entry.name)
            if entry.is_dir():
                if depth and not entry.is_symlink():
                    yield from self.data_files(name, depth - 1)
            elif DATA_SUFFIX.search(entry.name):
                pairs = (step.split("=", 1) for step in shown(folder).split(os.sep) if "=" in step)
                yield InputFile(entry.path, shown(name), constants={key: unquote(value) for key, value in pairs})


def users_files(paths: tuple[Path, ...] | list[Path], outputs: Collection[Path] = ()) -> list[InputFile]:
    """The files that a user named, and the data files in the folders that they named.

    In a folder, what hubeval itself wrote is passed over: stores, the table of `evaluate`, and these `outputs`.
    """
    files: dict[str, InputFile] = {}
    for path in paths:
        for file in _files_at(path, outputs):
            files.setdefault(file.path, file)
    return list(files.values())


def _files_at(path: Path, outputs: Collection[Path]) -> list[InputFile]:
    if path.is_file():
        return [_users_file(path, str(path), {})]
    if not path.is_dir():
        cause = "is not a regular file. Save it as one" if path.exists() else "does not exist. Check the path"
        raise DataError(f"{path} {cause}; a hub's URL needs `hubeval fetch` first.")
    folder = Confined(path)
    found = [file for file in folder.data_files("") if not _is_own(Path(file.path), Path(folder.root), outputs)]
    files = [_users_file(path / file.name, file.path, file.constants) for file in found]
    if folder.problems:
        raise DataError(f"{path}/{folder.problems[0]}")
    if not files:
        raise DataError(
            f"{path} is not a hub in a known layout, and it holds no CSV, Parquet, Arrow or xlsx files. "
            "Name a hub's top folder, or files of forecasts."
        )
    return files


def is_read_from(folder: Path, file: Path) -> bool:
    """Whether `users_files` finds the file in that folder."""
    return folder in file.parents and bool(data_stem(file.name)) and not _is_own(file, folder, outputs=())


def _is_own(file: Path, root: Path, outputs: Collection[Path]) -> bool:
    if file.name == EVALUATION_TABLE and file.with_name(EVALUATION_CONFIG).exists():
        return True
    folders = [folder for folder in file.parents if root in folder.parents]
    return any(path in outputs for path in (file, *folders)) or any(map(_is_store, folders))


def _is_store(folder: Path) -> bool:
    return (folder / "manifest.json").exists() and ((folder / ".lock").exists() or (folder / "index").is_dir())


def _users_file(name: Path, path: str, constants: dict[str, str]) -> InputFile:
    day, model = split_name(shown(name.name))
    return InputFile(os.path.abspath(path), shown(str(name)), model, day, constants, TABLE_FILE_BYTES)
