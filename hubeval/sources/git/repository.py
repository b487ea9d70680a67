"""Running git in the folder of a checkout. A command that fails is an error, and never an empty answer."""

import os
import re
import shutil
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from hubeval.errors import DataError
from hubeval.sources.git import versions
from hubeval.sources.git.hooks import LOCAL_SERVER_WITHOUT_HOOKS, WITHOUT_HOOKS, named_hooks_off
from hubeval.sources.git.remote import Remote

if TYPE_CHECKING:
    from git.cmd import Git

STALL_SECONDS = 120
_SETTINGS = (
    "core.autocrlf=false",
    "core.quotePath=false",
    "gc.autoDetach=false",
    "submodule.recurse=false",
    "fetch.recurseSubmodules=false",
    "http.lowSpeedLimit=1",
    f"http.lowSpeedTime={STALL_SECONDS}",
    # Whatever the user prefers, `log -m` compares a merge with its parent.
    "log.diffMerges=first-parent",
)
# With any of these set, a path could match no file, or the wrong one.
_PATHSPECS_AS_GIVEN = {f"GIT_{kind}_PATHSPECS": "0" for kind in ("LITERAL", "GLOB", "NOGLOB", "ICASE")}


class GitError(DataError):
    """A git command failed. `output` is what it printed, on one line and without credentials."""

    def __init__(self, message: str, output: str = "") -> None:
        super().__init__(message)
        self.output = output


class Repository:
    """Git is not started until something is asked of it."""

    def __init__(self, remote: Remote, folder: Path) -> None:
        self.remote = remote
        self.folder = folder
        self.dot_git = folder / ".git"
        # Named outright, so that git never finds a repository around the folder, or one from a hook's environment.
        places = {"GIT_DIR": self.dot_git, "GIT_WORK_TREE": folder, "GIT_INDEX_FILE": self.dot_git / "index"}
        self._environment = {name: str(path) for name, path in places.items()}
        self._environment |= remote.environment() | _PATHSPECS_AS_GIVEN

    @cached_property
    def version(self) -> versions.Version:
        return versions.parse_version(_text(self._checked(["version"], self._start(["version"]))))

    def require(self, feature: versions.Feature) -> None:
        versions.require(feature, self.version)

    def git(self, *arguments: str) -> str:
        return _text(self.git_bytes(*arguments))

    def git_bytes(self, *arguments: str) -> bytes:
        return self._checked(arguments, self._run(arguments))

    def ask(self, *arguments: str) -> str | None:
        """For `config` and `rev-parse --verify --quiet`, which quietly exit with 1 if there is no such thing."""
        status, output, errors = self._run(arguments)
        if status == 1 and not re.search("^(error|fatal)", errors, re.MULTILINE):
            return None
        return _text(self._checked(arguments, (status, output, errors)))

    def attempt(self, *arguments: str) -> bytes | None:
        """None if the command fails. Only for where a failure makes hubeval more careful."""
        status, output, _ = self._run(arguments)
        return None if status else output

    def unset(self, key: str) -> bool:
        """Take a key out of the checkout's config. Returns whether it was there."""
        if self.ask("config", "--local", key) is None:
            return False
        self.git("config", "--unset", key)
        return True

    @cached_property
    def _git(self) -> "Git":
        if not shutil.which("git"):
            raise GitError(f"git is needed to read {self.remote.url or self.folder}, and it is not on the PATH.")
        try:
            from git.cmd import Git
        except ImportError:
            raise GitError("the git on the PATH does not run. Check it with `git version`.") from None
        return Git(self.folder)

    @cached_property
    def _config(self) -> dict[str, str]:
        """The user's settings and the checkout's."""
        arguments = ["config", "--list", "-z"]
        entries = _text(self._checked(arguments, self._start(arguments))).split("\0")
        return {key: value for key, _, value in (entry.partition("\n") for entry in entries)}

    @cached_property
    def _overrides(self) -> dict[str, str]:
        """The variables that depend on the user's settings, or that hold credentials."""
        credentials = self.remote.credentials()
        if credentials:
            self.require(versions.CREDENTIALS)
        variables = _as_variables(credentials | named_hooks_off(self._config))
        if "GIT_TERMINAL_PROMPT" in self._environment and "GIT_SSH" not in os.environ:
            ssh = os.environ.get("GIT_SSH_COMMAND") or self._config.get("core.sshcommand") or "ssh"
            variables["GIT_SSH_COMMAND"] = f"{ssh} -o BatchMode=yes -o ConnectTimeout=60"
        return variables

    @property
    def url(self) -> str:
        """Where it fetches from, without credentials."""
        return self.remote.url or self.remote.hide(self._config.get("remote.origin.url") or str(self.folder))

    def _run(self, arguments: Sequence[str]) -> tuple[int, bytes, str]:
        options = [*WITHOUT_HOOKS, *(word for setting in _SETTINGS for word in ("-c", setting))]
        if "uploadpack.packobjectshook" in self._config and self.url.startswith(("file://", "/")):
            options += LOCAL_SERVER_WITHOUT_HOOKS
        return self._start([*options, *arguments], self._overrides)

    def _start(self, arguments: Sequence[str], variables: Mapping[str, str] | None = None) -> tuple[int, bytes, str]:
        return self._git.execute(
            ["git", *arguments],
            env={**self._environment, **(variables or {})},
            with_extended_output=True,
            with_exceptions=False,
            stdout_as_string=False,
            strip_newline_in_stdout=False,
        )

    def _checked(self, arguments: Sequence[str], result: tuple[int, bytes, str]) -> bytes:
        status, output, errors = result
        if status:
            raise self._error(arguments, status, errors)
        return output

    def _error(self, arguments: Sequence[str], status: int, errors: str) -> GitError:
        lines = [line for line in self.remote.hide(errors).splitlines() if not line.startswith("warning")]
        output = " ".join(lines).strip() or f"it exited with {status}."
        command = next(word for word in arguments if not word.startswith("-") and "=" not in word)
        # A blobless checkout asks the server, its promisor, for what any command lacks.
        if command not in ("fetch", "ls-remote") and "promisor" not in output:
            remedy = "Check that git works there, or clone or fetch the hub anew."
            return GitError(f"`git {command}` failed in {self.folder}: {output}\n{remedy}", output)
        remedy = "Check the address and --ref."
        if re.search("Username|Password|Authentication|Permission denied|403", output):
            remedy += " If the hub is private, set up a git credential helper or an ssh key."
        return GitError(f"could not fetch {self.url}: {output}\n{remedy}", output)


def _as_variables(settings: Mapping[str, str]) -> dict[str, str]:
    """Settings that are given this way are in no file and on no command line."""
    first = int(os.environ.get("GIT_CONFIG_COUNT") or 0)
    variables = {"GIT_CONFIG_COUNT": str(first + len(settings))}
    for number, (key, value) in enumerate(settings.items(), first):
        variables |= {f"GIT_CONFIG_KEY_{number}": key, f"GIT_CONFIG_VALUE_{number}": value}
    return variables


def _text(output: bytes) -> str:
    return os.fsdecode(output).removesuffix("\n")
