"""What a copy of a bucket remembers of its files, to tell the bucket's changes and the user's."""

import json
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from hubeval.digests import file_digest
from hubeval.errors import DataError
from hubeval.files.atomic import write_atomically
from hubeval.sources.fetching.folder import users_work
from hubeval.sources.layouts.registry import BUCKET_RECORDS, UPDATING

_FILES = "files.json"


class Fetched(NamedTuple):
    """A file, and the object that it was made from."""

    key: str
    size: int
    # The object's time. None if it may have been written again within that second, which a listing would not show.
    time: int | None
    tag: str
    # Of the file's content.
    digest: str


@dataclass
class Records:
    folder: Path
    url: str
    files: dict[str, Fetched] = field(default_factory=dict)
    # The digests that updates which did not finish were giving to files. An empty one stands for a removal.
    unfinished: dict[str, list[str]] = field(default_factory=dict)

    @classmethod
    def read(cls, folder: Path) -> "Records | None":
        """None if the folder is no copy of a bucket."""
        path = folder / BUCKET_RECORDS / _FILES
        marker = path.with_name(UPDATING)
        if not path.is_file():
            return None
        try:
            content = json.loads(path.read_bytes())
            files = {name: Fetched(*values) for name, values in content["files"].items()}
            return cls(folder, content["url"], files, dict(json.loads(marker.read_bytes())) if marker.exists() else {})
        except (ValueError, LookupError, TypeError, AttributeError):
            raise DataError(f"{path.parent} is damaged, so the folder was left alone. Fetch into another.") from None

    def begin(self, digests: Mapping[str, str]) -> None:
        """Mark the folder as being changed. These files are about to get these digests."""
        for name, digest in digests.items():
            self.unfinished.setdefault(name, []).append(digest)
        write_atomically(self.folder / BUCKET_RECORDS / UPDATING, json.dumps(self.unfinished))

    def finish(self, files: dict[str, Fetched]) -> None:
        self.files = files
        self.unfinished = {}
        write_atomically(self.folder / BUCKET_RECORDS / _FILES, json.dumps({"url": self.url, "files": files}))
        (self.folder / BUCKET_RECORDS / UPDATING).unlink(missing_ok=True)

    def on_disk(self) -> tuple[dict[str, str], set[str]]:
        """The digests of the fetched files that are there, and the paths that the user edited, added or deleted."""
        present = set(self._paths(""))
        ours = self.files.keys() | self.unfinished.keys()
        digests = {name: self._digest(name) for name in present & ours}
        changed = {name for name in ours if digests.get(name, "") not in self._possible_digests(name)}
        return digests, users_work(changed | (present - ours))

    def _possible_digests(self, name: str) -> list[str]:
        recorded = self.files[name].digest if name in self.files else ""
        return [recorded, *self.unfinished.get(name, [])]

    def _digest(self, name: str) -> str:
        path = self.folder / name
        is_plain_file = path.is_file() and not path.is_symlink()
        return file_digest(str(path)) if is_plain_file else "no file"

    def _paths(self, folder: str) -> Iterator[str]:
        """Of all but folders. A link to a folder is not entered."""
        with os.scandir(self.folder / folder) as entries:
            for entry in entries:
                name = os.path.join(folder, entry.name)
                if not entry.is_dir(follow_symlinks=False):
                    yield name
                elif name != BUCKET_RECORDS:
                    yield from self._paths(name)
