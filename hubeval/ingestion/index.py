"""The record of a source's input files, from which the next ingest learns what has changed."""

import json
import os
import time
from collections.abc import Iterable
from dataclasses import astuple, dataclass, field
from typing import Any, NamedTuple

from hubeval.digests import file_digest
from hubeval.files.inputs import InputFile
from hubeval.files.problems import Problem
from hubeval.store.folder import Folder
from hubeval.store.manifest import Source, fingerprint

_SECOND = 1_000_000_000


class IndexedFile(NamedTuple):
    size: int
    # See `size_and_stamp`.
    stamp: str
    # Of its content. Empty until it has been read.
    digest: str


class IndexedGroup(NamedTuple):
    """Files that are read together: a submission, a table, the truth, or one of a hub's lists."""

    file_names: list[str]
    # A digest of the rules that they were read by.
    rules: str
    shard: int


@dataclass
class Index:
    files: dict[str, IndexedFile] = field(default_factory=dict)
    # A submission is named ROUND/MODEL. No other group's name has a slash.
    groups: dict[str, IndexedGroup] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    # Problems that listing the files shows. They are found anew by every run.
    listing: list[Problem] = field(default_factory=list)
    # By the name of a file that was surveyed: a digest of its content and of the rules, and the `Survey` as JSON.
    surveys: dict[str, list[Any]] = field(default_factory=dict)

    @classmethod
    def of(cls, folder: Folder, source: Source) -> "Index":
        if "index" not in source.tables:
            return cls()
        saved = json.loads(folder.read(source.tables["index"]))
        return cls(
            files={name: IndexedFile(*file) for name, file in saved["files"].items()},
            groups={name: IndexedGroup(*group) for name, group in saved["groups"].items()},
            problems=[Problem(*problem) for problem in saved["problems"]],
            listing=[Problem(*problem) for problem in saved["listing"]],
            surveys=saved.get("surveys", {}),
        )

    def save(self, folder: Folder, source: Source) -> None:
        self.problems = sorted(dict.fromkeys(self.problems), key=_by_place)
        saved = {
            "files": self.files,
            "groups": self.groups,
            "problems": [astuple(problem) for problem in self.problems],
            "listing": [astuple(problem) for problem in self.listing],
        }
        if self.surveys:
            saved["surveys"] = self.surveys
        source.tables["index"] = folder.stage(json.dumps(saved, sort_keys=True).encode(), "index", "json")

    @property
    def all_problems(self) -> list[Problem]:
        return [*self.listing, *self.problems]

    @property
    def submissions(self) -> list[str]:
        return [name for name in self.groups if "/" in name]

    def is_current(self, group: str, files: list[InputFile], rules: str) -> bool:
        """Whether the group was last read from files of this content, by these rules."""
        return group in self.groups and self.groups[group].rules == rules and self.has_same_files(group, files)

    def has_same_files(self, group: str, files: list[InputFile]) -> bool:
        if group not in self.groups or self.groups[group].file_names != [file.name for file in files]:
            return False
        return all(self.is_unchanged(file) for file in files)

    def is_unchanged(self, file: InputFile) -> bool:
        indexed = self.files.get(file.name)
        size, stamp = size_and_stamp(file)
        if not indexed or not indexed.digest or indexed.size != size:
            return False
        if stamp and stamp == indexed.stamp:
            return True
        if file_digest(file.path) != indexed.digest:
            return False
        self.files[file.name] = indexed._replace(stamp=stamp)
        return True

    def forget(self, groups: Iterable[str]) -> None:
        file_names: set[str] = set()
        for group in groups:
            if group in self.groups:
                file_names.update(self.groups.pop(group).file_names)
        # A problem may be of a file as it was in git, COMMIT:NAME.
        self.problems = [
            problem
            for problem in self.problems
            if problem.file not in file_names and problem.file.partition(":")[2] not in file_names
        ]
        for name in file_names:
            self.files.pop(name, None)

    def expire(self) -> None:
        """Make every group due. Submissions stay listed, because their old forecasts must be found to be replaced."""
        self.forget(self.groups.keys() - self.submissions)
        self.problems = []
        for name in self.submissions:
            self.set_rules(name, "")

    def expect(self, group: str, files: list[InputFile], rules: str, shard: int = 0) -> None:
        """Note a group that is about to be read. Stamps are taken first, so an edit meanwhile is seen next time."""
        self.groups[group] = IndexedGroup([file.name for file in files], rules, shard)
        for file in files:
            self.files[file.name] = IndexedFile(*size_and_stamp(file), digest="")

    def claim(self, group: str, files: list[InputFile], rules: str) -> bool:
        """Whether the group must be read. If so, it is expected from now on."""
        if self.is_current(group, files, rules):
            return False
        self.forget([group])
        self.expect(group, files, rules)
        return True

    def set_rules(self, group: str, rules: str) -> None:
        self.groups[group] = self.groups[group]._replace(rules=rules)

    def set_shard(self, group: str, shard: int) -> None:
        self.groups[group] = self.groups[group]._replace(shard=shard)

    def digest(self, groups: Iterable[str]) -> str:
        """Of the content of these groups' files, and of the rules that they were read by."""
        indexed = [self.groups[name] for name in sorted(groups)]
        return fingerprint([(group.rules, [self.files[name].digest for name in group.file_names]) for group in indexed])

    def record(self, digests: dict[str, str], problems: Iterable[Problem]) -> None:
        for name, digest in digests.items():
            self.files[name] = self.files[name]._replace(digest=digest)
        self.problems.extend(problems)


def _by_place(problem: Problem) -> tuple[str, int, str, str]:
    return problem.file, problem.line or 0, problem.kind, problem.message


def size_and_stamp(file: InputFile) -> tuple[int, str]:
    """The file's size, and a stamp that any write changes: unlike the modification time, ctime cannot be set.

    The stamp is empty for a file so new that a further write could fall within the same tick of the clock.
    """
    status = os.stat(file.path)
    has_fine_clock = status.st_ctime_ns % _SECOND != 0
    tick = _SECOND // 50 if has_fine_clock else 2 * _SECOND
    if time.time_ns() - status.st_ctime_ns <= tick:
        return status.st_size, ""
    return status.st_size, f"{status.st_mtime_ns:x}-{status.st_ctime_ns:x}-{status.st_ino:x}"
