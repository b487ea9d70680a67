"""A bucket's objects as the files of a hub. Each folder at its top is listed only if it is asked for, and once."""

import os
from collections.abc import Iterable
from typing import NamedTuple

from hubeval.files.inputs import DATA_SUFFIX
from hubeval.sources.layouts.registry import BUCKET_RECORDS
from hubeval.sources.s3.client import S3Client, S3Object

# The hubverse uploads each submission to raw/model-output/, and then writes it to model-output/ as Parquet.
CONVERTED = "model-output"
RAW = "raw"
LONGEST_NAME = 255


class TopFolder(NamedTuple):
    # The objects, by the path that each gets in the folder.
    files: dict[str, S3Object]
    # The keys that can be no path in the folder.
    unsafe: list[str]


class Objects:
    def __init__(self, client: S3Client) -> None:
        self._client = client
        folders, objects = client.contents("", recursive=False)
        self.folders = [name for name in folders if _is_safe(name)]
        if RAW in self.folders and CONVERTED not in self.folders:
            self.folders.append(CONVERTED)
        self._listed = {"": _sort_out(objects, folders)}
        # Of the objects that have been listed.
        self.latest_time = max((item.time for item in objects), default=0)
        self._listed[""].unsafe.extend(f"{name}/" for name in folders if not _is_safe(name))

    def in_top(self, folder: str) -> dict[str, S3Object]:
        """The files in a folder at the top and below it. For `""`, those that are in no folder."""
        if folder not in self._listed and folder in self.folders:
            self._listed[folder] = self._list(folder)
        return self._listed[folder].files if folder in self._listed else {}

    def at(self, path: str) -> S3Object | None:
        top, slash, _ = path.partition("/")
        return self.in_top(top if slash else "").get(path)

    @property
    def unsafe(self) -> list[str]:
        """In the folders that have been listed."""
        return sorted(key for folder in self._listed.values() for key in folder.unsafe)

    def _list(self, folder: str) -> TopFolder:
        folders, objects = self._client.contents(folder, recursive=True)
        self.latest_time = max([self.latest_time, *(item.time for item in objects)])
        listed = _sort_out(objects, folders)
        if folder == CONVERTED and RAW in self.folders:
            listed.files.update(self._unconverted(listed.files))
        return listed

    def _unconverted(self, converted: Iterable[str]) -> dict[str, S3Object]:
        """The submissions that have no Parquet copy, because making it failed or is still to come."""
        stems = set(map(_stem, converted))
        originals = {path.removeprefix(f"{RAW}/"): item for path, item in self.in_top(RAW).items()}
        submissions = (path for path in originals if path.startswith(f"{CONVERTED}/") and DATA_SUFFIX.search(path))
        return {path: originals[path] for path in submissions if _stem(path) not in stems}


def _stem(path: str) -> tuple[str, str]:
    """The copy's name lacks any spaces around the original's."""
    folder, name = os.path.split(DATA_SUFFIX.sub("", path))
    return folder, name.strip()


def _sort_out(objects: Iterable[S3Object], folders: Iterable[str]) -> TopFolder:
    listed = TopFolder({}, [])
    folders = set(folders)
    for item in objects:
        if item.key not in folders and _is_safe(item.key):
            listed.files[item.key] = item
        elif item.key not in folders or item.size:  # Some tools mark each folder with an empty object of its name.
            listed.unsafe.append(item.key)
    return listed


def _is_safe(key: str) -> bool:
    """Whether it is a path that stays in the folder, and that neither git nor hubeval takes for its own."""
    steps = key.casefold().split("/")
    if "\0" in key or any(len(step.encode()) > LONGEST_NAME for step in key.split("/")):
        return False
    return {"", ".", "..", ".git", BUCKET_RECORDS}.isdisjoint(steps)
