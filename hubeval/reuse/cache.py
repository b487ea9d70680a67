"""The files of kept results. They are no part of the store's data: one that is lost or damaged only costs time."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from hubeval.digests import content_digest
from hubeval.files.atomic import write_atomically

CACHE = "cache"


@dataclass(frozen=True)
class Cache:
    """A folder with a file for each key. A key is a digest of all that its result depends on."""

    folder: Path

    def within(self, name: str) -> "Cache":
        return Cache(self.folder / name)

    def beside(self, name: str) -> "Cache":
        return Cache(self.folder.with_name(name))

    def read(self, key: str) -> bytes | None:
        try:
            digest, _, content = (self.folder / key).read_bytes().partition(b"\n")
        except OSError:
            return None
        return content if digest == _digest(key, content) else None

    def write(self, key: str, content: bytes) -> None:
        """A read-only store, or a full disk, is no reason to fail."""
        with suppress(OSError):
            write_atomically(self.folder / key, b"\n".join([_digest(key, content), content]))

    def keep_only(self, keys: Collection[str]) -> None:
        """Delete its other files. Folders within it stay."""
        with suppress(OSError):
            for path in self.folder.iterdir():
                if path.is_file() and path.name not in keys:
                    path.unlink()


def _digest(key: str, content: bytes) -> bytes:
    return content_digest(key.encode() + content).encode()
