"""Where the snapshots of truth files are kept: in dated files, or in git."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import takewhile
from pathlib import Path
from tempfile import TemporaryDirectory

from hubeval.files.inputs import Confined, InputFile, shown
from hubeval.schema.findings import Finding
from hubeval.schema.zones import zone_named
from hubeval.sources.git.history import GitHistory
from hubeval.sources.truth.season_names import seasons_among
from hubeval.sources.truth.snapshot_dates import Stamp
from hubeval.sources.truth.snapshot_names import SNAPSHOT_FOLDERS, may_be_snapshot, newest, snapshots_among, strays
from hubeval.wording.findings import truth as findings


@dataclass(frozen=True)
class Snapshot:
    """A truth file as it once was."""

    file: InputFile
    # The date in its name, or that of its commit.
    day: date
    # For a snapshot in git. Its `file` then has the path of today's file.
    history: GitHistory | None = None
    blob: str = ""
    # Why its name does not tell the day, so that it gives no version.
    date_problem: str = ""
    # For a snapshot in git: the hub's time zone, and the file's name in that commit if it had another.
    timezone: str = ""
    earlier_name: str = ""


@dataclass(frozen=True)
class Archive:
    # The dated snapshots of each truth file, by its name, oldest first.
    dated: Mapping[str, list[Snapshot]] = field(default_factory=dict)
    # Whether the user gave the snapshots as truth.
    given: bool = False
    # The hub, if it is the top of a git checkout.
    checkout: str = ""
    # The names of the files that were listed as truth, of which some may be snapshots.
    listed: frozenset[str] = frozenset()
    # The names of dated files that look like snapshots, but not clearly of one truth file.
    strays: Sequence[str] = ()
    # The files that hold the earlier seasons of each truth file, by its name, oldest first. They are no snapshots.
    seasons: Mapping[str, list[InputFile]] = field(default_factory=dict)
    # The hub, if the truth is its own.
    root: str = ""
    # The hub's time zone, in which commits are dated.
    timezone: str = ""

    @classmethod
    def of_hub(cls, root: str, truth: Sequence[InputFile], timezone: str = "") -> "Archive":
        # A separate `Confined`, because what is wrong with files that are not read is no problem of the hub's.
        folder = Confined(Path(root))
        listed = frozenset(file.name for file in truth)
        originals = [file.name for file in truth if not file.constants and not file.matches]
        files = {file.name: file for name in SNAPSHOT_FOLDERS for file in _unpartitioned(folder, name)}
        files = {name: file for name, file in files.items() if not (file.constants and name in listed)}
        stamps_by_original = snapshots_among(originals, files)
        seasons = seasons_among(originals, files)
        return cls(
            {name: _snapshots(stamps, files) for name, stamps in stamps_by_original.items()},
            checkout=root if os.path.exists(os.path.join(root, ".git")) else "",
            listed=listed,
            strays=strays(originals, set(files).difference(listed, *stamps_by_original.values())),
            seasons={name: [files[path] for path in paths] for name, paths in seasons.items()},
            root=root,
            timezone=timezone,
        )

    @classmethod
    def of_given(cls, truth: Sequence[InputFile], timezone: str = "") -> "Archive":
        """Among the files that a user gave. A date in the name of the folder that holds them all is ignored."""
        top = os.path.commonpath([os.path.dirname(file.path) for file in truth]) if truth else ""
        files = {os.path.relpath(file.path, top): file for file in truth}
        stamps_by_original = snapshots_among(newest(files), files)
        dated = {files[name].name: _snapshots(stamps, files) for name, stamps in stamps_by_original.items()}
        return cls(dated, given=True, listed=frozenset(file.name for file in truth), timezone=timezone)

    @property
    def files(self) -> list[InputFile]:
        return [snapshot.file for snapshots in self.dated.values() for snapshot in snapshots]

    @property
    def all_files(self) -> list[InputFile]:
        """The snapshots and the earlier seasons."""
        return [*self.files, *(file for files in self.seasons.values() for file in files)]

    @property
    def superseded(self) -> set[str]:
        """The names of the snapshots, except those that stand in for a truth file that is not there."""
        return {file.name for file in self.files} - set(self.dated)

    def around(self, first: date, last: date) -> "Archive":
        """With only the snapshots that are named for these days, and the nearest one on either side."""
        dated = {}
        for name, snapshots in self.dated.items():
            usable = [snapshot for snapshot in snapshots if not snapshot.date_problem]
            before = [snapshot for snapshot in usable if snapshot.day < first]
            after = [snapshot for snapshot in usable if snapshot.day > last]
            far = [*before[:-1], *after[1:]]
            # A file that is listed as truth must still be known for a snapshot.
            dated[name] = [
                snapshot for snapshot in snapshots if snapshot not in far or snapshot.file.name in self.listed
            ]
        return replace(self, dated=dated)

    def snapshots(self, file: InputFile, from_git: bool) -> list[Snapshot]:
        """Commits are preferred if the file has several, because their dates are certain."""
        committed = in_git(file, self.root, self.timezone) if from_git else []
        if len(committed) > 1:
            return committed
        return [snapshot for snapshot in self.dated.get(file.name, []) if not snapshot.date_problem] or committed

    def is_snapshot(self, file: InputFile) -> bool:
        """Whether a truth file has a date itself, and so stands in for a file that is not there."""
        return any(snapshot.file.name == file.name for snapshot in self.dated.get(file.name, []))

    def filling(self, file: InputFile) -> list[Snapshot]:
        """The older files that may fill the gaps of this one, oldest first."""
        snapshots = self.dated.get(file.name, [])
        if not self.is_snapshot(file):
            return [snapshot for snapshot in snapshots if snapshot.file.name in self.listed]
        older = takewhile(lambda snapshot: snapshot.file.name != file.name, snapshots)
        return [snapshot for snapshot in older if snapshot.file.name in self.listed or not snapshot.date_problem]

    def findings(self) -> Iterator[Finding]:
        """About the dated files that are not read."""
        for name, snapshots in self.dated.items():
            unlisted = (snapshot for snapshot in snapshots if snapshot.file.name not in self.listed)
            skipped = [snapshot for snapshot in unlisted if snapshot.date_problem]
            if skipped:
                first = skipped[0]
                yield findings.snapshot_dates_unclear(
                    name, len(skipped), len(snapshots), first.file.name, first.date_problem
                )
        if self.strays:
            yield findings.dated_files_unmatched(len(self.strays), self.strays[0])


def _snapshots(stamps: Mapping[str, Stamp], files: Mapping[str, InputFile]) -> list[Snapshot]:
    return [Snapshot(files[path], stamp.day, date_problem=stamp.problem) for path, stamp in stamps.items()]


def _unpartitioned(folder: Confined, name: str, depth: int = 8) -> Iterator[InputFile]:
    """The data files in a folder and below it, except in hive partitions, of which there may be thousands."""
    yield from folder.data_files(name, 0)
    if not depth:
        return
    for entry in folder.entries(name):
        if may_be_snapshot(f"/{entry.name}") and entry.is_dir(follow_symlinks=False):
            yield from _unpartitioned(folder, f"{name}/{entry.name}", depth - 1)


def in_git(file: InputFile, root: str, timezone: str, history: GitHistory | None = None) -> list[Snapshot]:
    """The file's commits. Each is named as git names it, COMMIT:PATH. `root` is the hub, if the file is a hub's."""
    if "as_of" in file.constants:
        return []
    history = history or GitHistory.around(file.path)
    if not history:
        return []
    today = Path(file.path).resolve()
    snapshots = []
    for revision in history.revisions(file.path, zone_named(timezone), root):
        earlier_name = "" if revision.path == today else shown(os.path.relpath(revision.path, root or history.folder))
        committed = replace(file, name=f"{revision.commit[:10]}:{earlier_name or file.name}")
        snapshots.append(
            Snapshot(committed, revision.day, history, revision.blob, timezone=timezone, earlier_name=earlier_name)
        )
    return snapshots


def fetch_snapshots(snapshots: Sequence[Snapshot]) -> None:
    """Download those that their checkout lacks. They must all be of one checkout."""
    if snapshots and snapshots[0].history:
        snapshots[0].history.fetch([snapshot.blob for snapshot in snapshots])


@contextmanager
def as_files(snapshots: Sequence[Snapshot]) -> Iterator[list[InputFile]]:
    """Those in git are written to temporary files, which last until the block ends."""
    with TemporaryDirectory(prefix="hubeval-") as folder:
        files = []
        for snapshot in snapshots:
            if snapshot.history:
                path = Path(folder, snapshot.blob)
                path.write_bytes(snapshot.history.content(snapshot.blob))
                files.append(replace(snapshot.file, path=str(path)))
            else:
                files.append(snapshot.file)
        yield files
