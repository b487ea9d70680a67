"""The record of a source's input files, from which the next ingest learns what has changed."""

import json
import os
import time
from collections.abc import Iterable
from dataclasses import astuple, dataclass, field
from typing import Any

from hubeval.digests import file_digest
from hubeval.files.inputs import InputFile
from hubeval.files.problems import Problem
from hubeval.store.folder import Folder
from hubeval.store.manifest import Source, fingerprint


@dataclass
class Index:
    # By file name: the size, a stamp of its times and inode, and the digest of its content.
    files: dict[str, list[Any]] = field(default_factory=dict)
    # By group of files that are read together: their names, the digest of the rules they were read by, their shard.
    groups: dict[str, list[Any]] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    # Problems that listing the files shows. They are found anew by every run.
    listing: list[Problem] = field(default_factory=list)

    @classmethod
    def of(cls, folder: Folder, source: Source) -> "Index":
        if "index" not in source.tables:
            return cls()
        raw = json.loads(folder.read(source.tables["index"]))
        problems, listing = ([Problem(*problem) for problem in raw[key]] for key in ("problems", "listing"))
        return cls(raw["files"], raw["groups"], problems, listing)

    def save(self, folder: Folder, source: Source) -> None:
        problems = sorted(dict.fromkeys(self.problems), key=lambda p: (p.file, p.line or 0, p.kind, p.message))
        self.problems = problems
        content = vars(self) | {key: [astuple(p) for p in vars(self)[key]] for key in ("problems", "listing")}
        source.tables["index"] = folder.stage(json.dumps(content, sort_keys=True).encode(), "index", "json")

    @property
    def all_problems(self) -> list[Problem]:
        return [*self.listing, *self.problems]

    def is_current(self, group: str, files: list[InputFile], rules: str) -> bool:
        """Whether the group was last read from files of this content, by these rules."""
        if self.groups.get(group, [])[:2] != [[file.name for file in files], rules]:
            return False
        return all(self._unchanged(file) for file in files)

    def _unchanged(self, file: InputFile) -> bool:
        known = self.files.get(file.name)
        size, mark = stamp(file)
        if not known or not known[2] or known[0] != size:
            return False
        if not mark or mark != known[1]:
            if file_digest(file.path) != known[2]:
                return False
            known[1] = mark
        return True

    def forget(self, groups: Iterable[str]) -> None:
        names = {name for group in groups if group in self.groups for name in self.groups.pop(group)[0]}
        # A problem may be of a file as it was in git, COMMIT:NAME.
        self.problems = [each for each in self.problems if not names & {each.file, each.file.partition(":")[2]}]
        for name in names:
            self.files.pop(name, None)

    def expect(self, group: str, files: list[InputFile], rules: str, shard: int = 0) -> None:
        """Note a group that is about to be read. Stamps are taken first, so an edit meanwhile is seen next time."""
        self.groups[group] = [[file.name for file in files], rules, shard]
        self.files.update({file.name: [*stamp(file), ""] for file in files})

    def claim(self, group: str, files: list[InputFile], rules: str) -> bool:
        """Whether the group must be read. If so, it is expected from now on."""
        if due := not self.is_current(group, files, rules):
            self.forget([group])
            self.expect(group, files, rules)
        return due

    def digest(self, groups: Iterable[str]) -> str:
        """Of the content of these groups' files, and of the rules that they were read by."""
        read = (self.groups[name] for name in sorted(groups))
        return fingerprint([(rules, [self.files[name][2] for name in names]) for names, rules, _ in read])

    def record(self, digests: dict[str, str], problems: Iterable[Problem]) -> None:
        for name, digest in digests.items():
            self.files[name][2] = digest
        self.problems.extend(problems)


def stamp(file: InputFile) -> tuple[int, str]:
    """The file's size, and a stamp that any write changes: unlike the modification time, ctime cannot be set.

    The stamp is empty for a file so new that a further write could fall within the same tick of the clock.
    """
    status = os.stat(file.path)
    tick = 20_000_000 if status.st_ctime_ns % 1_000_000_000 else 2_000_000_000
    settled = time.time_ns() - status.st_ctime_ns > tick
    return status.st_size, f"{status.st_mtime_ns:x}-{status.st_ctime_ns:x}-{status.st_ino:x}" if settled else ""
