"""The earlier states of a file in a git checkout, through its links, moves and changes of format."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, tzinfo
from pathlib import Path

from hubeval.errors import DataError
from hubeval.sources.git.commits import Commit, Commits, TreeEntry, exactly
from hubeval.sources.git.links import LINK_MODE, follow
from hubeval.sources.git.moves import PathAt, deleted_soon_after, earlier_place, renamed
from hubeval.sources.git.remote import Remote


@dataclass(frozen=True)
class Revision:
    commit: str
    day: date
    blob: str
    # Where the content was in that commit.
    path: Path


class GitHistory(Commits):
    @classmethod
    def around(cls, path: str) -> "GitHistory | None":
        """That of the checkout that holds the file, if any does."""
        top = next((folder for folder in Path(path).resolve().parents if (folder / ".git").exists()), None)
        return cls(Remote("", ""), top) if top else None

    def state(self, paths: Sequence[str]) -> list[object]:
        """What changes when the history of these files does."""
        try:
            last = self._last_change("HEAD", [name for path in paths for name in self._names_on_the_way(path)])
            if not last:
                return [self.is_shallow()]
            # Deleting another file may show that one of these took its place.
            return [self.is_shallow(), last.name, [change.old.path for change in deleted_soon_after(self, last)]]
        except DataError:
            # The history may not be needed. If it is, `revisions` meets the same error, and raises it.
            return []

    def revisions(self, path: str, zone: tzinfo | None = None, hub: str = "") -> list[Revision]:
        """The file at the end of each day on which it changed on the main line of commits, oldest first.

        Days are those of the `zone`, or else of each committer's clock. No link is followed out of the folder `hub`.
        """
        self.deepen()
        head = self.head()
        if not head:
            return []
        inside = os.path.relpath(hub, self.folder) + "/" if self.folder in Path(hub).parents else ""
        days: dict[date, Revision] = {}
        day = date.min
        for commit, file in reversed(list(self._states(PathAt(self._committed_name(path, head), head), inside))):
            time = commit.time.astimezone(zone) if zone else commit.time
            day = max(day, time.date())  # A commit is not older than its parent, whatever its maker's clock said.
            days[day] = Revision(commit.name, day, file.blob, self.folder / file.path)
        return list(days.values())

    def _states(self, place: PathAt | None, inside: str) -> Iterator[tuple[Commit, TreeEntry]]:
        """Each commit that changed what is read at the place, with the file that is then read. Newest first."""
        if place:
            self._fetch_links(place)
        while place:
            links, file = self._file_at(place, inside)
            if not file:
                place = self._before_broken_link(place, links)
                continue
            # Back to the commit that set a link or added the file, only the file's content changes.
            relinked = self._last_change(place.commit, links)
            commits = f"{relinked.name}..{place.commit}" if relinked else place.commit
            changes = self.changes(commits, [exactly(file.path)])
            for commit, old, new in (change for change in changes if change.new.path == file.path):
                yield commit, new
                if not old.is_file:
                    break
            else:
                assert relinked
                commit = relinked
                new = self.entry(commit.name, file.path) or file
                yield commit, new
            place = self._before(commit, place.path, new, inside)

    def _before(self, commit: Commit, path: str, file: TreeEntry, inside: str) -> PathAt | None:
        """Where to go on from a commit that set a link on the way from the path to the file, or added the file."""
        if not commit.parent:
            return None
        same_path = PathAt(path, commit.parent)
        if self._file_at(same_path, inside)[1]:
            return same_path
        link = self.entry(commit.name, path) if path != file.path else None
        entries = [link, file] if link else [file]
        same_file = PathAt(file.path, commit.parent)
        if self._file_at(same_file, inside)[1]:
            return renamed(self, commit, entries[:1]) or same_file
        return earlier_place(self, commit, entries)

    def _before_broken_link(self, place: PathAt, links: Sequence[str]) -> PathAt | None:
        relinked = self._last_change(place.commit, links)
        return PathAt(place.path, relinked.parent) if relinked and relinked.parent else None

    def _file_at(self, place: PathAt, inside: str) -> tuple[list[str], TreeEntry | None]:
        """The links on the way, and the file at their end. None if there is no file, or they leave the hub."""
        links, end = self.route(place.commit, place.path)
        if end is None or (links and place.path.startswith(inside) and not end.startswith(inside)):
            return links, None
        entry = self.entry(place.commit, end)
        return links, entry if entry and entry.is_file else None

    def _last_change(self, start: str, paths: Sequence[str]) -> Commit | None:
        changes = self.changes(start, list(map(exactly, paths)), "--max-count=1") if paths else []
        return changes[0].commit if changes else None

    def _fetch_links(self, place: PathAt) -> None:
        """A link that is pointed at a new file each week has many earlier states."""
        links = self.route(place.commit, place.path).links
        changes = self.changes(place.commit, list(map(exactly, links))) if links else []
        self.fetch([change.new.blob for change in changes if change.new.mode == LINK_MODE])

    def _committed_name(self, path: str, head: str) -> str:
        """The file's path in the repository. A link on the way to it stays in the path only if it is committed."""
        real = os.path.relpath(os.path.realpath(path), self.folder)
        name = self._name(path)
        return name if name != real and self.route(head, name).end == real else real

    def _name(self, path: str) -> str:
        absolute = Path(os.path.abspath(path))
        top = next((folder for folder in absolute.parents if folder.resolve() == self.folder), None)
        return str(absolute.relative_to(top)) if top else os.path.relpath(absolute.resolve(), self.folder)

    def _names_on_the_way(self, path: str) -> list[str]:
        """Of the file, and of the links that lead to it in the checkout."""

        def target_of(name: str) -> str | None:
            return os.readlink(self.folder / name) if (self.folder / name).is_symlink() else None

        return [*follow(self._name(path), target_of).links, os.path.relpath(os.path.realpath(path), self.folder)]
