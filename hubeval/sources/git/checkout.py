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
from typing import Any

from hubeval.errors import DataError, UsageError, some, suggest
from hubeval.files.configs import parse_json
from hubeval.sources.git.remote import Remote
from hubeval.sources.layouts.base import ANOMALIES
from hubeval.sources.layouts.registry import UPDATING, no_markers, recognise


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


def _literal(name: str) -> str:
    """As a pattern of a sparse checkout."""
    return re.sub(r"([\\*?\[\] !#])", r"\\\1", name).replace("\n", "?")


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


class _Checkout:
    def __init__(self, remote: Remote, folder: Path) -> None:
        try:
            from git.cmd import Git
        except ImportError:
            raise DataError("fetch needs git, and it is not on the PATH. Install git 2.31 or later.") from None
        self.remote, self.folder, self.dot_git = remote, folder, folder / ".git"
        self._git = Git(folder)
        # Named outright, so that git never finds a repository around the folder, or one from a hook's environment.
        places = {"GIT_DIR": self.dot_git, "GIT_WORK_TREE": folder, "GIT_INDEX_FILE": self.dot_git / "index"}
        self._environment = remote.environment() | {name: str(path) for name, path in places.items()}
        if "GIT_TERMINAL_PROMPT" in self._environment and "GIT_SSH" not in os.environ:
            ssh = os.environ.get("GIT_SSH_COMMAND") or self.ask("config", "core.sshCommand") or "ssh"
            self._environment["GIT_SSH_COMMAND"] = f"{ssh} -o BatchMode=yes -o ConnectTimeout=60"

    def _run(self, *arguments: str) -> tuple[int, str, str]:
        return self._git.execute(
            ["git", *arguments], env=self._environment, with_extended_output=True, with_exceptions=False
        )

    def git(self, *arguments: str) -> str:
        status, output, errors = self._run(*arguments)
        if status:
            cause = " ".join(line for line in self.remote.hide(errors).splitlines() if not line.startswith("warning"))
            private = re.search("Username|Password|Authentication|Permission denied|403", cause)
            remedy = "If the hub is private, set up a git credential helper or an ssh key." if private else ""
            raise DataError(
                f"could not fetch {self.remote.url}: {cause.strip()}\nCheck the address and --ref. {remedy}"
            )
        return output

    def ask(self, *arguments: str) -> str | None:
        status, output, _ = self._run(*arguments)
        return None if status else output

    def create(self) -> None:
        self.git("init", "--quiet", "--template=")
        self.ask("config", "--unset", "core.worktree")  # The folder is about to be moved.
        self.git("remote", "add", "--", "origin", self.remote.url)
        self.git("config", "hubeval.source", self.remote.url)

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
        new = self._fetch(wanted)
        sparse = self._patterns(new, wanted)
        interrupted = (marker := self.dot_git / UPDATING).exists()
        with marker.open("a") as file:
            file.write(f"{new}\n")
        try:
            self._switch(new, sparse, interrupted)
        except DataError:
            if old and not interrupted and not self._changed_paths() and self.ask("rev-parse", "HEAD") == old:
                marker.unlink()
            raise
        self.git("config", "hubeval.commit", new)
        marker.unlink()
        after = self._files()
        files = Counter(added=len(after.keys() - before.keys()), removed=len(before.keys() - after.keys()))
        files["changed"] = sum(before.get(name, blob) != blob for name, blob in after.items())
        return Update(old, new, files)

    def _require_clean(self, head: str) -> None:
        marker = self.dot_git / UPDATING
        ours = [self.ask("config", "hubeval.commit") or "", *(marker.read_text().split() if marker.exists() else [])]
        changed = self._changed_paths()
        if marker.exists():
            changed = {name for name in changed if not self._is_half_updated(name, ours)}
        if changed or head not in ours:
            what = f"local changes ({some(sorted(changed), 3)})" if changed else "a commit that fetch did not check out"
            raise DataError(
                f"{self.folder} has {what}, so it was left alone. Copy your work out and undo it in that folder, or "
                "fetch into another folder with --into."
            )

    def _is_half_updated(self, name: str, commits: Sequence[str]) -> bool:
        """Whether the file is missing, or is all or the start of what it is in one of the commits."""
        path = self.folder / name
        if not path.is_file():
            return True
        content = path.read_bytes()
        for commit in filter(None, commits):
            blob = self.ask("cat-file", "blob", f"{commit}:{name}")
            # GitPython cuts the last line feed off what git prints.
            if blob is not None and f"{blob}\n".encode(errors="surrogateescape").startswith(content):
                return True
        return False

    def _changed_paths(self) -> set[str]:
        options = ("--porcelain", "-z", "--no-renames", "--untracked-files=all", "--ignored")
        names = {entry[3:] for entry in self.git("--no-optional-locks", "status", *options).split("\0") if entry}
        # A store in the checkout is no work of the user's, and no commit's files are in its way.
        stores = tuple(name.removesuffix(".lock") for name in names if name.endswith("/.lock"))
        return {name for name in names if not name.endswith(".DS_Store") and not name.startswith(stores)}

    def _files(self) -> dict[str, str]:
        """The blob of each file that is checked out."""
        entries = (entry.split("\t", 1) for entry in self.git("ls-files", "-z", "-t", "--stage").split("\0") if entry)
        return {name: details.split()[2] for details, name in entries if details[0] != "S"}

    def _fetch(self, wanted: Wanted) -> str:
        shallow = (self.dot_git / "shallow").exists()
        whole_history = ["--unshallow"] * shallow
        everything = ["--prune", "--force", "--tags", "origin", "+refs/heads/*:refs/remotes/origin/*"]
        was_full = self.ask("config", "hubeval.full")
        if wanted.full:
            partial = self.ask("config", "--unset", "remote.origin.partialclonefilter") is not None
            again = ["--refetch"] if partial and self._git.version_info >= (2, 36) else []
            self.git("fetch", "--quiet", *whole_history, *again, *everything)
            self.git("config", "hubeval.full", "true")
        light = [] if wanted.full or was_full else ["--filter=blob:none"]
        ref = wanted.ref or "HEAD"
        try:
            self.git("fetch", "--quiet", "--no-tags", *light, *["--depth=1"] * bool(light), "origin", ref)
        except DataError as error:
            if "dumb http" in str(error):
                self.git("fetch", "--quiet", "--no-tags", "origin", ref)
            elif re.fullmatch("[0-9a-fA-F]{4,64}", ref):
                # A server gives out a commit only by its whole name, and some not even then.
                self.git("fetch", "--quiet", *light, *whole_history * (not wanted.full), *everything)
                if commit := self.ask("rev-parse", "--verify", "--quiet", f"{ref}^{{commit}}"):
                    return commit
                raise
            else:
                raise
        return self.git("rev-parse", "--verify", "FETCH_HEAD^{commit}")

    def _patterns(self, commit: str, wanted: Wanted) -> list[str]:
        def names(folder: str) -> list[str]:
            return (self.ask("ls-tree", "-z", "--name-only", f"{commit}:{folder}") or "").split("\0")[:-1]

        def exists(path: str) -> bool:
            return os.path.basename(path) in names(os.path.dirname(path))

        def config(path: str) -> dict[str, Any]:
            text = self.git("cat-file", "blob", f"{commit}:{path}") if exists(path) else "{}"
            return parse_json(text.encode(errors="surrogateescape"), path)

        if wanted.full:
            return ["/*"]
        if not (found := recognise(exists)):
            remedy = "Check the address and --ref, or get all of it with --full."
            raise DataError(f"{self.remote.url} is not a hub at {commit[:10]}: {no_markers()}. {remedy}")
        folder = found[0].find_forecast_folder(found[1], config)
        models = names(folder)
        for model in wanted.models:
            if model not in models:
                raise UsageError(f"--model {model}: the hub has no such model. {suggest(model, models)}")
        forecasts = (f"/{_literal(folder)}/{model}/" for model in [*map(_literal, wanted.models)] or ["*"])
        return [*found[0].fetched, *(f"/{path}" for path in ANOMALIES), *forecasts]

    def _switch(self, commit: str, sparse: Sequence[str], interrupted: bool) -> None:
        (self.dot_git / "info").mkdir(exist_ok=True)
        (self.dot_git / "info/sparse-checkout").write_text("\n".join(sparse) + "\n", errors="surrogateescape")
        self.git("config", "core.sparseCheckout", "true")
        self.git("config", "core.sparseCheckoutCone", "false")
        self.git("checkout", "--quiet", "--force", "--detach", commit)
        if sparse == ["/*"]:
            self.git("config", "core.sparseCheckout", "false")
        # Only files that an interrupted update wrote can be left over by now.
        for name in self._changed_paths() - set(self._files()) if interrupted else ():
            (self.folder / name).unlink(missing_ok=True)
