"""The main line of a checkout's commits, and their files. What the checkout lacks is fetched when it is needed."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from typing import NamedTuple

from hubeval.errors import DataError
from hubeval.sources.git import versions
from hubeval.sources.git.links import FILE_MODES, LINK_MODE, Route, follow
from hubeval.sources.git.repository import GitError, Repository

# As many names of blobs as a command line holds on any system.
BATCH = 4000
_FETCH = ("fetch", "--quiet", "--no-tags", "--no-write-fetch-head", "--filter=blob:none")
_LOG = ("log", "--first-parent", "-m", "--no-follow", "--no-show-signature", "--no-color", "--encoding=UTF-8", "-z")
_RAW = ("--raw", "--root", "--no-abbrev", "--no-renames", "--date=raw", "--format=%H %cd %P")


@dataclass(frozen=True)
class Commit:
    name: str
    # On its committer's clock.
    time: datetime
    # Its first parent. Empty for the first commit.
    parent: str


class TreeEntry(NamedTuple):
    """What a commit has at a path. The mode of nothing is all zeros."""

    path: str
    mode: str
    blob: str

    @property
    def is_file(self) -> bool:
        return self.mode in FILE_MODES


class PathChange(NamedTuple):
    commit: Commit
    old: TreeEntry
    new: TreeEntry


class Commits(Repository):
    def is_shallow(self) -> bool:
        self.require(versions.READ_HISTORY)
        return self.git("rev-parse", "--is-shallow-repository") == "true"

    def head(self) -> str | None:
        """None in a repository without commits."""
        return self.ask("rev-parse", "--verify", "--quiet", "HEAD")

    def deepen(self) -> None:
        """Fetch the commits and their lists of files."""
        if not self.is_shallow():
            return
        if not self.ask("config", "--local", "hubeval.source"):
            raise DataError(
                f"{self.folder} is a shallow clone, which lacks the history of the truth. "
                "Run `git fetch --unshallow --filter=blob:none` there."
            )
        with self._fetching_history():
            self._download("--unshallow", "origin", self.git("rev-parse", "HEAD"))

    def changes(self, commits: str, specs: Sequence[str], *options: str) -> list[PathChange]:
        """To the paths that fit the pathspecs, newest first. A merge makes the changes of its branch."""
        fields = iter(self.git(*_LOG, *_RAW, *options, commits, "--", *specs).split("\0"))
        changes = []
        for field in filter(None, (field.strip() for field in fields)):
            if not field.startswith(":"):
                commit = _commit(field)
                continue
            old_mode, mode, old_blob, blob, _ = field.removeprefix(":").split()
            path = next(fields)
            changes.append(PathChange(commit, TreeEntry(path, old_mode, old_blob), TreeEntry(path, mode, blob)))
        return changes

    def entries(self, commit: str, spec: str) -> list[TreeEntry]:
        """What is at a path, or with a slash at its end, in that folder."""
        entries = []
        for line in self.git("ls-tree", "-z", commit, "--", spec).split("\0")[:-1]:
            details, path = line.split("\t", 1)
            mode, _, blob = details.split()
            entries.append(TreeEntry(path, mode, blob))
        return entries

    def entry(self, commit: str, path: str) -> TreeEntry | None:
        return next(iter(self.entries(commit, exactly(path))), None) if path else None

    def route(self, commit: str, path: str) -> Route:
        def target_of(step: str) -> str | None:
            entry = self.entry(commit, step)
            return os.fsdecode(self.content(entry.blob)) if entry and entry.mode == LINK_MODE else None

        return follow(path, target_of)

    def fetch(self, blobs: Sequence[str]) -> None:
        """Earlier states of the truth."""
        with self._fetching_history():
            self.fetch_at_once(blobs)

    def fetch_at_once(self, blobs: Sequence[str]) -> None:
        """Those that are missing. By itself, git would ask the server for each in turn."""
        if not blobs or self.ask("config", "remote.origin.promisor") != "true":
            return
        present = self.git("cat-file", "--batch-all-objects", "--unordered", "--batch-check=%(objectname)").split()
        missing = sorted(set(blobs).difference(present))
        for start in range(0, len(missing), BATCH):
            self._download("origin", *missing[start : start + BATCH])

    def content(self, blob: str) -> bytes:
        return self.git_bytes("cat-file", "blob", blob)

    def _download(self, *arguments: str) -> None:
        self.require(versions.FETCH_HISTORY)
        # If it named the commits that it has, the server would take it to have their files too.
        self.git("-c", "fetch.negotiationAlgorithm=noop", *_FETCH, *arguments)

    @contextmanager
    def _fetching_history(self) -> Iterator[None]:
        try:
            yield
        except GitError as error:
            raise DataError(
                f"{self.folder} lacks the history of the truth, and git could not fetch {self.url}: {error.output}\n"
                "Get it with `hubeval fetch SOURCE --truth-history`."
            ) from None


def exactly(path: str) -> str:
    """The pathspec of a path from the top of the repository."""
    return f":(top,literal){path}"


def _commit(line: str) -> Commit:
    name, seconds, offset, *parents = line.split()
    hours_and_minutes = abs(int(offset))
    ahead = timedelta(hours=hours_and_minutes // 100 % 24, minutes=hours_and_minutes % 100 % 60)
    clock = timezone(-ahead if offset.startswith("-") else ahead)
    return Commit(name, datetime.fromtimestamp(int(seconds), clock), parents[0] if parents else "")
