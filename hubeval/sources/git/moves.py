"""Where a truth file was before the commit that added it: under another name, or in another format."""

import os
from collections.abc import Sequence
from datetime import timedelta
from difflib import SequenceMatcher
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from hubeval.files.inputs import DATA_SUFFIX, InputFile, split_name
from hubeval.sources.fetching.patterns import literal
from hubeval.sources.git.commits import Commit, Commits, PathChange, TreeEntry, exactly

# A move may take two commits, one that adds the new file and one that deletes the old, so far apart.
MOVE_TAKES = timedelta(days=7)
# Of the files that were deleted at that time, only so many are downloaded: those with the most similar paths.
MOST_COMPARED = 8
# As for git's own renames, so much of two files must be the same.
SAME_SHARE = 0.5


class PathAt(NamedTuple):
    """A path, and the last commit in which the file is there."""

    path: str
    commit: str


def earlier_place(commits: Commits, commit: Commit, entries: Sequence[TreeEntry]) -> PathAt | None:
    """`entries` are the file that is new in the commit, after any link that leads to it. The surest clue decides."""
    paths = [entry.path for entry in entries]
    return (
        renamed(commits, commit, entries)
        or _in_other_format(commits, commit, paths)
        or _with_same_rows(commits, commit, entries[-1])
        or _before_gap(commits, commit, paths)
    )


def renamed(commits: Commits, commit: Commit, entries: Sequence[TreeEntry]) -> PathAt | None:
    """What the commit deleted that has the very content of one of the entries."""
    deleted = _deleted_in(commits, commit)
    for entry in entries:
        unchanged = [old.path for old in deleted if old.blob == entry.blob]
        if unchanged:
            return PathAt(_by_likeness(unchanged, entry.path)[0], commit.parent)
    return None


def _deleted_in(commits: Commits, commit: Commit) -> list[TreeEntry]:
    return [change.old for change in commits.changes(f"{commit.parent}..{commit.name}", [], "--diff-filter=D")]


def _in_other_format(commits: Commits, commit: Commit, paths: Sequence[str]) -> PathAt | None:
    """A file whose path differs only in its ending. The commit may have kept it."""
    for path in paths:
        folder = os.path.dirname(path)
        beside = commits.entries(commit.parent, exactly(f"{folder}/") if folder else ".")
        formats = [other.path for other in beside if other.path != path and _has_same_stem(other.path, path)]
        if formats:
            deleted = [old.path for old in _deleted_in(commits, commit) if old.path in formats]
            return PathAt((deleted or formats)[0], commit.parent)
    return None


def _has_same_stem(path: str, other: str) -> bool:
    return bool(DATA_SUFFIX.search(path)) and DATA_SUFFIX.sub("", path) == DATA_SUFFIX.sub("", other)


def _by_likeness(paths: Sequence[str], new_path: str) -> list[str]:
    """The most similar first."""
    return sorted(paths, key=lambda path: (-SequenceMatcher(None, path, new_path).ratio(), path))


def _deleted_around(commits: Commits, commit: Commit, new_path: str) -> dict[PathAt, TreeEntry]:
    """The data files that were there before the commit, and were deleted in it or within days of it."""
    first = int((commit.time - MOVE_TAKES).timestamp())
    earlier = commits.changes(commit.parent, [], "--diff-filter=D", f"--max-age={max(first, 0)}")
    last_seen = {change.old.path: change.commit.parent for change in reversed(earlier)}
    last_seen |= {change.old.path: commit.parent for change in deleted_soon_after(commits, commit)}
    last_seen |= {old.path: commit.parent for old in _deleted_in(commits, commit)}
    paths = [path for path in last_seen if DATA_SUFFIX.search(path) and not _is_submission(path)]
    places = [PathAt(path, last_seen[path]) for path in _by_likeness(paths, new_path)[:MOST_COMPARED]]
    entries = {place: commits.entry(place.commit, place.path) for place in places}
    return {place: entry for place, entry in entries.items() if entry and entry.is_file}


def deleted_soon_after(commits: Commits, commit: Commit) -> list[PathChange]:
    last = int((commit.time + MOVE_TAKES).timestamp())
    return commits.changes(f"{commit.name}..HEAD", [], "--diff-filter=D", f"--min-age={last}")


def _is_submission(path: str) -> bool:
    """Whether it is named for a date and its folder."""
    folder, name = os.path.split(path)
    day, rest = split_name(name)
    return bool(day and folder) and os.path.basename(folder) in rest


def _with_same_rows(commits: Commits, commit: Commit, file: TreeEntry) -> PathAt | None:
    """The deleted file that has the most rows in common with the new one, if it has enough."""
    candidates = _deleted_around(commits, commit, file.path)
    if not candidates:
        return None
    from hubeval.files.likeness import cells_of, shared_rows

    commits.fetch([entry.blob for entry in (file, *candidates.values())])
    with TemporaryDirectory(prefix="hubeval-") as folder:

        def written(entry: TreeEntry) -> InputFile:
            path = Path(folder, "blob")
            path.write_bytes(commits.content(entry.blob))
            return InputFile(str(path), entry.path)

        new = cells_of(written(file))
        shares = {place: shared_rows(cells_of(written(entry)), new) for place, entry in candidates.items()}
    best = max(shares, key=shares.__getitem__)
    return best if shares[best] >= SAME_SHARE else None


def _before_gap(commits: Commits, commit: Commit, paths: Sequence[str]) -> PathAt | None:
    """Where the file was when it was last deleted, in any format."""
    specs = [f":(top,glob){literal(DATA_SUFFIX.sub('', path))}*" for path in paths]
    for deletion, old, _ in commits.changes(commit.parent, specs, "--diff-filter=D"):
        if any(old.path == path or _has_same_stem(old.path, path) for path in paths):
            return PathAt(old.path, deletion.parent)
    return None
