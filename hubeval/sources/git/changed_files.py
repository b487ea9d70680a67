"""What a branch has changed since it left another, as a pull request would show it, and the work not yet committed."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from hubeval.errors import DataError, UsageError
from hubeval.sources.git.local_work import blob_name
from hubeval.sources.git.remote import Remote
from hubeval.sources.git.repository import Repository

_DEEPEN = "Run `git fetch --unshallow`, or under GitHub Actions give actions/checkout `fetch-depth: 0`."
_DIFF = ("diff", "--raw", "-z", "--no-abbrev", "--no-renames", "--no-ext-diff", "--ignore-submodules=dirty")


@dataclass(frozen=True)
class ChangedFile:
    path: Path
    status: Literal["added", "edited", "deleted"]
    # Of a deleted file: the added one that has its very bytes, if any has.
    moved_to: Path | None = None


class WorkingCopy(Repository):
    """A checkout of the user's own. Nothing in it is changed."""

    def __init__(self, top: Path) -> None:
        super().__init__(Remote("", ""), top)
        # In a linked worktree or a submodule, .git is a file, and only git knows where the index is.
        if self.dot_git.is_file():
            self.dot_git = Path(self.git("rev-parse", "--absolute-git-dir"))
            self._environment["GIT_INDEX_FILE"] = str(self.dot_git / "index")

    def changed_since(self, base: str) -> list[ChangedFile]:
        """Commits that `base` has gained in the meantime are no change. Nor is a file's mode, or an ignored file."""
        fields = self._fields("-c", "diff.autoRefreshIndex=true", *_DIFF, self._merge_base(base), "--")
        untracked = self._fields("ls-files", "-z", "--others", "--exclude-standard")
        added = {self.folder / name for name in untracked}
        edited: list[Path] = []
        deleted: dict[Path, str] = {}
        for details, name in zip(fields[::2], fields[1::2], strict=True):
            path = self.folder / name
            *_, old_blob, new_blob, status = details.split()
            if status == "A":
                added.add(path)
            elif status == "D" and path not in added:
                deleted[path] = old_blob
            else:
                added.discard(path)
                if new_blob != old_blob and not _holds_blob(path, old_blob):
                    edited.append(path)
        changes = [ChangedFile(path, "added") for path in added]
        changes += [ChangedFile(path, "edited") for path in edited]
        changes += _deletions(deleted, sorted(added))
        return sorted(changes, key=lambda change: change.path)

    def _fields(self, *arguments: str) -> list[str]:
        return self.git(*arguments).split("\0")[:-1]

    def _merge_base(self, base: str) -> str:
        commit = self.ask("rev-parse", "--verify", "--quiet", f"{base}^{{commit}}")
        if not commit or not re.fullmatch("[0-9a-f]+", commit):
            remedy = f"The clone is shallow. {_DEEPEN}" if self._is_shallow() else "Check the name, or `git fetch` it."
            raise UsageError(f"--base {base}: {self.folder} has no such branch, tag or commit. {remedy}")
        if shared := self.ask("merge-base", commit, "HEAD"):
            return shared
        if self._is_shallow():
            raise DataError(f"--base {base}: the clone is too shallow to show where this branch began. {_DEEPEN}")
        raise UsageError(f"--base {base} shares no history with this branch. Name the branch that it is to join.")

    def _is_shallow(self) -> bool:
        return self.git("rev-parse", "--is-shallow-repository") == "true"


def checkout_around(path: Path) -> Path:
    """The top folder of the checkout that a real path is in."""
    for folder in (path, *path.parents):
        if os.path.lexists(folder / ".git"):
            return folder
    raise UsageError(f"--base needs a git checkout, and {path} is in none. Clone the hub, or leave out --base.")


def _deletions(blobs: dict[Path, str], added: list[Path]) -> list[ChangedFile]:
    if not blobs:
        return []
    like = next(iter(blobs.values()))
    by_blob = {blob_name(path.read_bytes(), like): path for path in added if _is_regular(path)}
    return [ChangedFile(path, "deleted", by_blob.get(blob)) for path, blob in blobs.items()]


def _holds_blob(path: Path, blob: str) -> bool:
    """Git may call a file changed only because it would now convert its line ends."""
    return _is_regular(path) and blob_name(path.read_bytes(), like=blob) == blob


def _is_regular(path: Path) -> bool:
    return path.is_file() and not path.is_symlink()
