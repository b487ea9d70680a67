"""Where the earlier states of truth files are kept: in dated copies, or in git."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import takewhile
from pathlib import Path
from tempfile import TemporaryDirectory

from hubeval.files.inputs import Confined, InputFile
from hubeval.schema.findings import Finding
from hubeval.sources.git.history import GitHistory
from hubeval.sources.truth.copy_dates import Stamp
from hubeval.sources.truth.copy_names import COPY_FOLDERS, dated_copies, may_be_copy, newest, strays
from hubeval.wording.findings import truth as findings


@dataclass(frozen=True)
class Copy:
    """A truth file as it once was."""

    file: InputFile
    # The date in its name, or that of its commit.
    day: date
    # Of one in git. Its `file` then has the path of today's file.
    history: GitHistory | None = None
    blob: str = ""
    # Why its name does not tell the day, so that it gives no version.
    doubt: str = ""


@dataclass(frozen=True)
class Archive:
    # By the name of a truth file, oldest first.
    dated: Mapping[str, list[Copy]] = field(default_factory=dict)
    # Whether the user gave the copies as truth.
    given: bool = False
    # The hub, if it is the top of a git checkout.
    checkout: str = ""
    # The names of the truth's own files, of which some may be copies.
    listed: frozenset[str] = frozenset()
    # The names of dated files that look like copies, but not surely of any one truth file.
    strays: Sequence[str] = ()

    @classmethod
    def of_hub(cls, root: str, truth: Sequence[InputFile]) -> "Archive":
        # A folder of its own, because what is wrong with files that are not read is no problem of the hub's.
        folder = Confined(Path(root))
        listed = frozenset(file.name for file in truth)
        originals = [file.name for file in truth if not file.constants]
        files = {file.name: file for name in COPY_FOLDERS for file in _unpartitioned(folder, name)}
        files = {name: file for name, file in files.items() if not (file.constants and name in listed)}
        found = dated_copies(originals, files)
        return cls(
            {name: _copies(paths, files) for name, paths in found.items()},
            checkout=root if os.path.exists(os.path.join(root, ".git")) else "",
            listed=listed,
            strays=strays(originals, set(files).difference(listed, *found.values())),
        )

    @classmethod
    def of_given(cls, truth: Sequence[InputFile]) -> "Archive":
        """Among the files that a user gave. The folder that holds them all says nothing, even if it has a date."""
        top = os.path.commonpath([os.path.dirname(file.path) for file in truth]) if truth else ""
        files = {os.path.relpath(file.path, top): file for file in truth}
        found = dated_copies(newest(files), files)
        dated = {files[name].name: _copies(paths, files) for name, paths in found.items()}
        return cls(dated, given=True, listed=frozenset(file.name for file in truth))

    @property
    def files(self) -> list[InputFile]:
        return [copy.file for copies in self.dated.values() for copy in copies]

    @property
    def superseded(self) -> set[str]:
        """The names of the copies, less those that stand for a file that is not there."""
        return {file.name for file in self.files} - set(self.dated)

    def copies(self, file: InputFile, from_git: bool) -> list[Copy]:
        """Commits come first if the file has several, because their dates are certain."""
        committed = in_git(file) if from_git else []
        dated = [copy for copy in self.dated.get(file.name, []) if not copy.doubt]
        return committed if len(committed) > 1 else dated or committed

    def is_copy(self, file: InputFile) -> bool:
        """Whether a truth file has a date itself, and so stands for a file that is not there."""
        return any(copy.file.name == file.name for copy in self.dated.get(file.name, []))

    def filling(self, file: InputFile) -> list[Copy]:
        """The older files that may each hold a part of the truth, oldest first."""
        copies = self.dated.get(file.name, [])
        if not self.is_copy(file):
            return [copy for copy in copies if copy.file.name in self.listed]
        older = takewhile(lambda copy: copy.file.name != file.name, copies)
        return [copy for copy in older if copy.file.name in self.listed or not copy.doubt]

    def findings(self) -> Iterator[Finding]:
        """Of the dated files that are not read."""
        for name, copies in self.dated.items():
            skipped = [copy for copy in copies if copy.doubt and copy.file.name not in self.listed]
            if skipped:
                first = skipped[0]
                yield findings.snapshot_dates_unclear(name, len(skipped), len(copies), first.file.name, first.doubt)
        if self.strays:
            yield findings.dated_files_unmatched(len(self.strays), self.strays[0])


def _copies(stamps: Mapping[str, Stamp], files: Mapping[str, InputFile]) -> list[Copy]:
    return [Copy(files[path], stamp.day, doubt=stamp.doubt) for path, stamp in stamps.items()]


def _unpartitioned(folder: Confined, name: str, depth: int = 8) -> Iterator[InputFile]:
    """The data files in a folder and below it, but for hive partitions, of which there may be thousands."""
    yield from folder.data_files(name, 0)
    for entry in folder.entries(name) if depth else ():
        if may_be_copy(f"/{entry.name}") and entry.is_dir(follow_symlinks=False):
            yield from _unpartitioned(folder, f"{name}/{entry.name}", depth - 1)


def in_git(file: InputFile, history: GitHistory | None = None) -> list[Copy]:
    """Each is named as git names it, COMMIT:PATH."""
    if "as_of" in file.constants or not (history := history or GitHistory.around(file.path)):
        return []
    return [
        Copy(replace(file, name=f"{each.commit[:10]}:{file.name}"), each.day, history, each.blob)
        for each in history.revisions(file.path)
    ]


def fetch_copies(copies: Sequence[Copy]) -> None:
    """Of one checkout, those that it lacks."""
    if copies and (history := copies[0].history):
        history.fetch([copy.blob for copy in copies])


@contextmanager
def as_files(copies: Sequence[Copy]) -> Iterator[list[InputFile]]:
    """Those in git are files only for so long."""
    with TemporaryDirectory(prefix="hubeval-") as folder:
        files = []
        for copy in copies:
            if copy.history:
                (path := Path(folder, copy.blob)).write_bytes(copy.history.content(copy.blob))
            files.append(replace(copy.file, path=str(path)) if copy.history else copy.file)
        yield files
