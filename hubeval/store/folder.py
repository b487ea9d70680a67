"""The files of a store. A `Folder` holds no lock and no state, so it can be sent to workers."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from hubeval.digests import content_digest, file_digest
from hubeval.errors import DataError
from hubeval.store.manifest import StoredFile

STAGING = "_staging"
# Holds the files that only the manifest's `previous` needs, where no reader of the tables' folders meets them.
PREVIOUS = "previous"
TABLES = (
    "forecasts",
    "scores",
    "observations",
    "versions",
    "locations",
    "anomalies",
    "sets",
    "index",
    "frames",
    "season_truth",
    "members",
)
FILE_NAME = re.compile(r"part-[0-9a-f]{32}\.(parquet|json)")


def partition(table: str, **values: str) -> str:
    """A hive-style folder. Values are percent-encoded, and shortened where a file system could not hold them."""

    def encode(value: str) -> str:
        text = quote(value, safe="")
        return text if len(text) <= 200 else f"{quote(value[:15], safe='')}-{content_digest(text.encode())[:16]}"

    return "/".join([table, *(f"{name}={encode(value)}" for name, value in values.items())])


@dataclass(frozen=True)
class Folder:
    root: Path

    def stage(self, data: bytes, folder: str, suffix: str = "parquet") -> StoredFile:
        """Write a file where no reader looks. A commit moves it to its place.

        A damaged file in that place is replaced at once, in one step. No reader uses it, because it fails its check.
        """
        digest = content_digest(data)
        file = StoredFile(f"{folder}/part-{digest}.{suffix}", len(data), digest)
        if self.holds(file):
            return file
        path = self.root / file.path
        staged = self.staged(file)
        temporary = staged.with_suffix(f".{os.urandom(6).hex()}")
        write_durably(temporary, data)
        if path.exists():
            temporary.replace(path)
            sync_folder(path.parent)
        else:
            temporary.replace(staged)
        return file

    def holds(self, file: StoredFile) -> bool:
        """Whether the file is in its place, and is what was written."""
        return file_digest(str(self.root / file.path)) == file.digest

    def staged(self, file: StoredFile) -> Path:
        return self.root / STAGING / content_digest(file.path.encode())

    def retired(self, file: StoredFile) -> Path:
        return self.root / PREVIOUS / content_digest(file.path.encode())

    def retired_files(self) -> list[Path]:
        return [path for path in self.root.glob(f"{PREVIOUS}/*") if re.fullmatch("[0-9a-f]{32}", path.name)]

    def locate(self, file: StoredFile) -> Path:
        path = self.root / file.path
        if path.exists():
            return path
        return next((other for other in (self.staged(file), self.retired(file)) if other.exists()), path)

    def check(self, file: StoredFile) -> None:
        """As `read`, without holding the content."""
        if file_digest(str(self.locate(file))) != file.digest:
            self.read(file)

    def read(self, file: StoredFile) -> bytes:
        """The file's content, if it still is what was written."""
        try:
            data = self.locate(file).read_bytes()
        except FileNotFoundError:
            raise damaged(self.root / file.path, "is missing") from None
        if content_digest(data) != file.digest:
            raise damaged(self.root / file.path, "is not what was written")
        return data


def damaged(path: Path, cause: str) -> DataError:
    return DataError(
        f"the store is damaged: {path} {cause}. Nothing was changed. "
        "Restore the store from a backup, or move it away and run `hubeval ingest` again to build a new one."
    )


def write_durably(path: Path, data: bytes) -> None:
    try:
        with path.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        cause = f"{error.strerror} while writing to the store, which is left as it was"
        raise OSError(error.errno, cause, str(path.parent)) from error


def sync_folder(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
