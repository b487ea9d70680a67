"""A checkout that hubeval made, and alone updates. An update that is killed is finished by the next one."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from hubeval.errors import DataError, some
from hubeval.files.atomic import write_atomically
from hubeval.sources.fetching.folder import alone, count_changes, has_local_work, is_free, made_beside, not_ours
from hubeval.sources.fetching.patterns import EVERYTHING
from hubeval.sources.fetching.wanted import Wanted
from hubeval.sources.git import versions
from hubeval.sources.git.commits import Commits
from hubeval.sources.git.local_work import changed_paths, is_half_updated, turn_off_conversions
from hubeval.sources.git.remote import Remote
from hubeval.sources.git.repository import GitError
from hubeval.sources.git.sparse import Tree
from hubeval.sources.layouts.registry import UPDATING

# What git says, in each of its protocols, when the server names its objects by another hash.
_OTHER_HASH = re.compile("mismatched algorithms|object.format")
_ALL_REFS = ("--prune", "--force", "--tags", "origin", "+refs/heads/*:refs/remotes/origin/*")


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
    if not is_free(folder):
        checkout = _Checkout(remote, folder)
        checkout.require_own()
        with alone(folder / ".git", folder):
            return checkout.update(wanted)
    try:
        return _first_checkout(remote, folder, wanted, "sha1")
    except GitError as error:
        if not _OTHER_HASH.search(error.output):
            raise
    return _first_checkout(remote, folder, wanted, "sha256")


def _first_checkout(remote: Remote, folder: Path, wanted: Wanted, algorithm: str) -> Update:
    with made_beside(folder) as new:
        _Checkout(remote, new).create(algorithm)
        # A new instance, since some of the user's settings may apply only now that there is a repository.
        return _Checkout(remote, new).update(wanted)


class _Checkout(Commits):
    def create(self, algorithm: str) -> None:
        """Its formats do not depend on what the user prefers for new repositories."""
        if algorithm == "sha256":
            self.require(versions.SHA256)
        self._environment |= {"GIT_DEFAULT_HASH": algorithm, "GIT_DEFAULT_REF_FORMAT": "files"}
        self.git("init", "--quiet", "--template=")
        self.unset("core.worktree")  # The folder is about to be moved.
        self.git("remote", "add", "--", "origin", self.remote.url)
        self.git("config", "hubeval.source", self.remote.url)
        turn_off_conversions(self)

    def require_own(self) -> None:
        config = self.dot_git / "config"
        source = self.ask("config", "--file", str(config), "hubeval.source") if config.is_file() else None
        if not source or not self.remote.is_at(source):
            what = f"a checkout of {source}" if source else "not a checkout that hubeval fetch made"
            raise not_ours(self.folder, what)

    def update(self, wanted: Wanted) -> Update:
        self.require(versions.FETCH if wanted.full else versions.FETCH_PART)
        for pattern in ("*.lock", "refs/**/*.lock", "info/*.lock", "objects/pack/tmp_*"):
            for left_over in self.dot_git.glob(pattern):
                if (self.dot_git / UPDATING).exists() or left_over.name != "index.lock":
                    left_over.unlink()
        old = self.head()
        before = self._files() if old else {}
        if old:
            self._require_clean(old)
        self.git("config", "remote.origin.url", self.remote.url)
        new = self._fetch(wanted, bool(old))
        tree = Tree(self, new)
        sparse = tree.patterns(wanted)
        marker = self.dot_git / UPDATING
        interrupted = marker.exists()
        # It lists every commit that an unfinished update may have written files of.
        unfinished = marker.read_text() if interrupted else ""
        write_atomically(marker, f"{unfinished}{new}\n")
        try:
            self._switch(new, sparse, interrupted)
        except DataError:
            if old and not interrupted and not changed_paths(self) and self.git("rev-parse", "HEAD") == old:
                marker.unlink()
            raise
        self.git("config", "hubeval.commit", new)
        marker.unlink()
        return Update(old, new, count_changes(before, self._files()), tree.needed_submodules(wanted))

    def _require_clean(self, head: str) -> None:
        marker = self.dot_git / UPDATING
        ours = [self.ask("config", "hubeval.commit") or ""]
        changed = changed_paths(self)
        if marker.exists():
            ours += marker.read_text().split()
            changed = {name for name in changed if not is_half_updated(self, name, ours)}
        if changed or head not in ours:
            what = f"local changes ({some(sorted(changed), 3)})" if changed else "a commit that fetch did not check out"
            raise has_local_work(self.folder, what)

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
        was_partial = self.unset("remote.origin.partialclonefilter")
        if was_partial and self.version >= versions.REFETCH:
            options.append("--refetch")
        self.git("fetch", "--quiet", *options, *_ALL_REFS)
        self.git("config", "hubeval.full", "true")

    def _switch(self, commit: str, sparse: Sequence[str], interrupted: bool) -> None:
        write_atomically(self.dot_git / "info/sparse-checkout", "\n".join(sparse) + "\n")
        self.git("config", "core.sparseCheckout", "true")
        self.git("config", "core.sparseCheckoutCone", "false")
        self.git("checkout", "--quiet", "--force", "--detach", commit)
        # Some versions of git exit with 0 although they could not get a file from the server.
        lacking = self.git("ls-files", "-z", "--deleted").split("\0")[:-1]
        if lacking:
            raise DataError(f"could not fetch {some(lacking, 3)} from {self.url}. Fetch again.")
        if sparse == EVERYTHING:
            self.git("config", "core.sparseCheckout", "false")
        if interrupted:  # Only files that the interrupted update wrote can be left over by now.
            for name in changed_paths(self) - set(self._files()):
                (self.folder / name).unlink(missing_ok=True)
