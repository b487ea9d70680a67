"""The part of a commit that ingest reads: its patterns for a sparse checkout, and the submodules in its way."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace

from hubeval.errors import DataError, UsageError, some
from hubeval.sources.fetching.patterns import Patterns, literal
from hubeval.sources.fetching.wanted import Listing, Wanted, wanted_patterns
from hubeval.sources.git import versions
from hubeval.sources.git.commits import Commits
from hubeval.sources.git.links import FILE_MODES, LINK_MODE, Route, follow
from hubeval.sources.git.repository import GitError
from hubeval.sources.layouts.registry import LAYOUTS, no_markers

_SUBMODULE_MODE = "160000"


class Tree(Listing):
    """The paths of one commit, as they would be seen in a checkout: through its links."""

    def __init__(self, repository: Commits, commit: str) -> None:
        self.repository = repository
        self.commit = commit
        self.submodules: list[str] = []
        # The blob of each file, and of each link.
        self._files: dict[str, str] = {}
        self._links: dict[str, str] = {}
        # The names in each folder.
        self._names: dict[str, list[str]] = {}
        self._targets: dict[str, str] = {}
        for entry in repository.git("ls-tree", "-r", "-t", "-z", commit).split("\0")[:-1]:
            details, path = entry.split("\t", 1)
            mode, _, blob = details.split()
            folder, _, name = path.rpartition("/")
            self._names.setdefault(folder, []).append(name)
            if mode in FILE_MODES:
                self._files[path] = blob
            elif mode == LINK_MODE:
                self._links[path] = blob
            elif mode == _SUBMODULE_MODE:
                self.submodules.append(path)

    def names(self, folder: str) -> list[str]:
        end = self._route(folder).end
        return [] if end is None else self._names.get(end, [])

    def files(self, folder: str) -> list[str]:
        """A link below the folder counts as a file."""
        return [os.path.join(folder, path) for path in self._below(self._route(folder).end)]

    def read(self, path: str) -> bytes | None:
        blob = self._files.get(self._route(path).end or "")
        return self.repository.content(blob) if blob else None

    def not_a_hub(self) -> DataError:
        submodules = self._submodules_in([f"/{marker}" for layout in LAYOUTS for marker in layout.markers])
        if submodules:
            cause = _submodule_advice(submodules)
        else:
            cause = f"{no_markers()}. Check the address and --ref, or get all of it with --full."
        return DataError(f"{self.repository.remote.url} is not a hub at {self.commit[:10]}: {cause}")

    def no_such_model(self, model: str, folder: str) -> DataError | UsageError:
        submodules = self._submodules_in([f"/{literal(folder)}/"])
        if submodules and not self.names(folder):
            return DataError(f"--model {model} cannot be found: {_submodule_advice(submodules)}")
        return super().no_such_model(model, folder)

    def patterns(self, wanted: Wanted) -> list[str]:
        """Those of the wanted files, and of what the links among them lead to."""
        patterns = wanted_patterns(self, wanted)
        if wanted.full:
            return patterns
        return [*patterns, *(f"/{literal(path)}" for path in sorted(set(self._linked(Patterns(patterns)))))]

    def needed_submodules(self, wanted: Wanted) -> list[str]:
        """Those in which ingest would look. Where the layout is not known, that may be any."""
        if not self.submodules:
            return []
        try:
            return self._submodules_in(self.patterns(replace(wanted, full=False)))
        except GitError:
            raise
        except DataError:
            return self.submodules

    def _linked(self, patterns: Patterns) -> Iterator[str]:
        """The links through which ingest would read, and the files that it would find there.

        A link that leads nowhere, or out of the hub, is among them, so that ingest reports it.
        """
        paths = [path for path in self._links if patterns.select(path) or patterns.reach(path)]
        if self.repository.version >= versions.FETCH_HISTORY.since:
            self.repository.fetch_at_once([self._links[path] for path in paths])
        # The links to folders that have been entered. None is entered twice, since they may form a circle.
        entered = set()
        while paths:
            path = paths.pop()
            selected = patterns.select(path)
            if not selected and not patterns.reach(path):
                continue
            links, end = self._route(path)
            yield from links
            if end is None:
                continue
            if end in self._names:
                if links[-1] not in entered:
                    entered.add(links[-1])
                    paths += self.files(path)
            elif selected or end not in self._files:
                yield end

    def _route(self, path: str) -> Route:
        return follow(path, self._target_of)

    def _target_of(self, path: str) -> str | None:
        if path in self._links and path not in self._targets:
            self._targets[path] = os.fsdecode(self.repository.content(self._links[path]))
        return self._targets.get(path)

    def _below(self, folder: str | None) -> list[str]:
        """The files and links, by their paths from the folder."""
        if folder is None:
            return []
        start = os.path.join(folder, "")
        return [path.removeprefix(start) for path in (*self._files, *self._links) if path.startswith(start)]

    def _submodules_in(self, patterns: Sequence[str]) -> list[str]:
        return list(filter(Patterns(patterns).reach, self.submodules))


def _submodule_advice(paths: Sequence[str]) -> str:
    return (
        f"fetch does not download git submodules, so ingest will find nothing in {some(paths, 20)}. "
        "Clone the hub with `git clone --recurse-submodules`, and ingest that folder."
    )
