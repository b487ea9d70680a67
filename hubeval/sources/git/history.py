"""The earlier states of files in a git checkout. What a checkout lacks is fetched, but no other file's content."""

import os
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from hubeval.errors import DataError
from hubeval.sources.git.remote import Remote, hide_credentials
from hubeval.sources.git.repository import GitError, Repository

# As many names of blobs as a command line holds on any system.
BATCH = 4000
_FETCH = ("fetch", "--quiet", "--no-tags", "--no-write-fetch-head", "--filter=blob:none")
_LOG = ("log", "--first-parent", "--diff-merges=first-parent", "--no-follow", "--no-show-signature", "--no-color")
_RAW = ("--raw", "--root", "--no-abbrev", "--no-renames")


@dataclass(frozen=True)
class Revision:
    commit: str
    day: date
    blob: str


class GitHistory(Repository):
    @classmethod
    def around(cls, path: str) -> "GitHistory | None":
        """That of the checkout that holds the file, if any does."""
        top = next((folder for folder in Path(path).resolve().parents if (folder / ".git").exists()), None)
        if top is None or not shutil.which("git"):
            return None
        url = Repository(Remote("", ""), top).ask("config", "remote.origin.url") or str(top)
        return cls(Remote(hide_credentials(url), hide_credentials(url)), top)

    def state(self, paths: Sequence[str]) -> list[str | None]:
        """What changes when the history of these files does."""
        last = self.ask("rev-list", "-1", "--first-parent", "HEAD", "--", *map(self._spec, paths))
        return [last, self.ask("rev-parse", "--is-shallow-repository")]

    def deepen(self) -> None:
        """Fetch the commits and their lists of files."""
        if self.ask("rev-parse", "--is-shallow-repository") != "true":
            return
        if not self.ask("config", "--local", "hubeval.source"):
            raise DataError(
                f"{self.folder} is a shallow clone, which lacks the history of the truth. "
                "Run `git fetch --unshallow --filter=blob:none` there."
            )
        self._download("--unshallow", "origin", self.git("rev-parse", "HEAD"))

    def revisions(self, path: str) -> list[Revision]:
        """The file at the end of each day on which it changed on the main line of commits, oldest first."""
        self.deepen()
        days: dict[date, Revision] = {}
        day = date.min
        for change in reversed(list(self._changes(self._spec(path), "HEAD"))):
            day = max(day, change.day)  # A commit is not older than its parent, whatever its maker's clock said.
            days[day] = Revision(change.commit, day, change.blob)
        return list(days.values())

    def _changes(self, spec: str, start: str) -> Iterator[Revision]:
        """Newest first, and on through a move that left the content as it was."""
        log = self.ask(*_LOG, *_RAW, "--format=%H %cs", start, "--", spec) or ""
        commit = day = blob = ""
        for line in filter(None, log.splitlines()):
            if not line.startswith(":"):
                commit, day = line.split()
                continue
            _, mode, _, new_blob, *_ = line.split()
            if mode in ("100644", "100755"):
                blob = new_blob
                yield Revision(commit, date.fromisoformat(day), blob)
        if not blob:
            return
        if old_path := self._moved_from(commit, blob):
            yield from self._changes(f":(top,literal){old_path}", f"{commit}^")

    def _moved_from(self, commit: str, blob: str) -> str | None:
        """The path of a file with this content that the commit deleted."""
        deleted = self.ask("diff-tree", "-r", "-z", *_RAW, "--diff-filter=D", f"{commit}^", commit) or ""
        fields = deleted.split("\0")[:-1]
        for details, path in zip(fields[::2], fields[1::2], strict=True):
            _, _, old_blob, *_ = details.split()
            if old_blob == blob:
                return path
        return None

    def fetch(self, blobs: Sequence[str]) -> None:
        """All that are missing at once. By itself, git would ask the server for each in turn."""
        if not blobs or self.ask("config", "remote.origin.promisor") != "true":
            return
        present = self.git("cat-file", "--batch-all-objects", "--unordered", "--batch-check=%(objectname)").split()
        missing = sorted(set(blobs).difference(present))
        for start in range(0, len(missing), BATCH):
            self._download("origin", *missing[start : start + BATCH])

    def content(self, blob: str) -> bytes:
        data = self.ask_bytes("cat-file", "blob", blob)
        if data is None:
            raise DataError(f"git cannot read the object {blob} in {self.folder}. Clone or fetch the hub anew.")
        return data

    def _download(self, *arguments: str) -> None:
        try:
            # If it named the commits that it has, the server would take it to have their files too.
            self.git("-c", "fetch.negotiationAlgorithm=noop", *_FETCH, *arguments)
        except GitError as error:
            raise DataError(
                f"{self.folder} lacks the history of the truth, and git could not fetch {error.url}: {error.output}\n"
                "Get it with `hubeval fetch SOURCE --truth-history`."
            ) from None

    def _spec(self, path: str) -> str:
        return f":(top,literal){os.path.relpath(os.path.realpath(path), self.folder)}"
