"""A checkout that hubeval made, and alone updates. An update that is killed is finished by the next one."""

import fcntl
import os
import re
import shutil
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from hubeval.errors import DataError, some
from hubeval.files.atomic import write_atomically
from hubeval.sources.git.local_work import changed_paths, is_half_updated, turn_off_conversions
from hubeval.sources.git.remote import Remote
from hubeval.sources.git.repository import GitError, Repository
from hubeval.sources.git.sparse import EVERYTHING, Tree
from hubeval.sources.layouts.registry import UPDATING

_ALL_REFS = ("--prune", "--force", "--tags", "origin", "+refs/heads/*:refs/remotes/origin/*")


@dataclass(frozen=True)
class Wanted:
    ref: str | None
    models: Sequence[str]
    full: bool


@dataclass(frozen=True)
class Update:
    old: str | None
    new: str
    # How many files of the checkout were `added`, `changed` and `removed`.
    files: Counter[str]
    # The submodules in which ingest would look. They are not fetched.
    submodules: list[str]


def check_out(remote: Remote, folder: Path, wanted: Wanted) -> Update:
    folder = folder.resolve()
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        checkout = _Checkout(remote, folder)
        checkout.require_own()
        with _alone(folder / ".git", folder):
            return checkout.update(wanted)
    # A first checkout is made beside its place, so that a failed one leaves nothing there.
    scratch = folder.with_name(f".{folder.name}.hubeval-fetch")
    scratch.mkdir(parents=True, exist_ok=True)
    with _alone(scratch, folder):
        try:
            shutil.rmtree(scratch / "checkout", ignore_errors=True)
            (scratch / "checkout").mkdir()
            checkout = _Checkout(remote, scratch / "checkout")
            checkout.create()
            update = checkout.update(wanted)
            _move(scratch / "checkout", folder)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    return update


def _move(source: Path, folder: Path) -> None:
    if folder.exists() and folder.samefile("."):  # Replacing the folder would strand the shell that stands in it.
        for entry in source.iterdir():
            entry.rename(folder / entry.name)
    else:
        source.rename(folder)


@contextmanager
def _alone(lock: Path, folder: Path) -> Iterator[None]:
    descriptor = os.open(lock, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise DataError(f"another hubeval run is fetching into {folder}. Try again when it has ended.") from None
        yield
    finally:
        os.close(descriptor)


class _Checkout(Repository):
    def create(self) -> None:
        self.git("init", "--quiet", "--template=")
        self.ask("config", "--unset", "core.worktree")  # The folder is about to be moved.
        self.git("remote", "add", "--", "origin", self.remote.url)
        self.git("config", "hubeval.source", self.remote.url)
        turn_off_conversions(self)

    def require_own(self) -> None:
        source = self.ask("config", "--local", "hubeval.source") if self.dot_git.is_dir() else None
        if not source or not self.remote.is_at(source):
            what = f"a checkout of {source}" if source else "not a checkout that hubeval fetch made"
            raise DataError(f"{self.folder} is {what}, so it was left alone. Name another folder with --into.")

    def update(self, wanted: Wanted) -> Update:
        for pattern in ("*.lock", "refs/**/*.lock", "info/*.lock", "objects/pack/tmp_*"):
            for left_over in self.dot_git.glob(pattern):
                if (self.dot_git / UPDATING).exists() or left_over.name != "index.lock":
                    left_over.unlink()
        old = self.ask("rev-parse", "--verify", "--quiet", "HEAD")
        before = self._files() if old else {}
        if old:
            self._require_clean(old)
        self.git("config", "remote.origin.url", self.remote.url)
        new = self._fetch(wanted, bool(old))
        tree = Tree(self, new)
        sparse = EVERYTHING if wanted.full else tree.patterns(wanted.models)
        marker = self.dot_git / UPDATING
        interrupted = marker.exists()
        # It lists every commit that an unfinished update may have written files of.
        unfinished = marker.read_text() if interrupted else ""
        write_atomically(marker, f"{unfinished}{new}\n")
        try:
            self._switch(new, sparse, interrupted)
        except DataError:
            if old and not interrupted and not changed_paths(self) and self.ask("rev-parse", "HEAD") == old:
                marker.unlink()
            raise
        self.git("config", "hubeval.commit", new)
        marker.unlink()
        after = self._files()
        files = Counter(added=len(after.keys() - before.keys()), removed=len(before.keys() - after.keys()))
        files["changed"] = sum(before.get(name, blob) != blob for name, blob in after.items())
        return Update(old, new, files, tree.needed_submodules(wanted.models))

    def _require_clean(self, head: str) -> None:
        marker = self.dot_git / UPDATING
        ours = [self.ask("config", "hubeval.commit") or ""]
        changed = changed_paths(self)
        if marker.exists():
            ours += marker.read_text().split()
            changed = {name for name in changed if not is_half_updated(self, name, ours)}
        if changed or head not in ours:
            what = f"local changes ({some(sorted(changed), 3)})" if changed else "a commit that fetch did not check out"
            raise DataError(
                f"{self.folder} has {what}, so it was left alone. Copy your work out and undo it in that folder, or "
                "fetch into another folder with --into."
            )

    def _files(self) -> dict[str, str]:
        """The blob of each file that is checked out."""
        entries = (entry.split("\t", 1) for entry in self.git("ls-files", "-z", "-t", "--stage").split("\0") if entry)
        return {name: details.split()[2] for details, name in entries if details[0] != "S"}

    def _fetch(self, wanted: Wanted, again: bool) -> str:
        """Fetch the wanted commit, and return its name. `again` says that the checkout already has one."""
        shallow = (self.dot_git / "shallow").exists()
        full = wanted.full or self.ask("config", "hubeval.full")
        if wanted.full:
            self._fetch_everything(shallow)
        no_blobs = [] if full else ["--filter=blob:none"]
        if again and not shallow:  # A history that has been fetched is kept, and only added to.
            depth = ["--negotiation-tip=HEAD"]
        elif full:
            depth = []
        else:
            depth = ["--depth=1"]
        ref = wanted.ref or "HEAD"
        try:
            self.git("fetch", "--quiet", "--no-tags", *no_blobs, *depth, "origin", ref)
        except GitError as error:
            if "dumb http" in error.output:
                self.git("fetch", "--quiet", "--no-tags", "origin", ref)
            elif re.fullmatch("[0-9a-fA-F]{4,64}", ref):
                # A server gives out a commit only by its whole name, and some not even then.
                unshallow = ["--unshallow"] if shallow and not wanted.full else []
                self.git("fetch", "--quiet", *no_blobs, *unshallow, *_ALL_REFS)
                if commit := self.ask("rev-parse", "--verify", "--quiet", f"{ref}^{{commit}}"):
                    return commit
                raise
            else:
                raise
        return self.git("rev-parse", "--verify", "FETCH_HEAD^{commit}")

    def _fetch_everything(self, shallow: bool) -> None:
        options = ["--unshallow"] if shallow else []
        was_partial = self.ask("config", "--unset", "remote.origin.partialclonefilter") is not None
        if was_partial and self._git.version_info >= (2, 36):
            options.append("--refetch")
        self.git("fetch", "--quiet", *options, *_ALL_REFS)
        self.git("config", "hubeval.full", "true")

    def _switch(self, commit: str, sparse: Sequence[str], interrupted: bool) -> None:
        write_atomically(self.dot_git / "info/sparse-checkout", "\n".join(sparse) + "\n")
        self.git("config", "core.sparseCheckout", "true")
        self.git("config", "core.sparseCheckoutCone", "false")
        self.git("checkout", "--quiet", "--force", "--detach", commit)
        if sparse == EVERYTHING:
            self.git("config", "core.sparseCheckout", "false")
        if interrupted:  # Only files that the interrupted update wrote can be left over by now.
            for name in changed_paths(self) - set(self._files()):
                (self.folder / name).unlink(missing_ok=True)
