"""Running git in the folder of a checkout."""

import os
import re
from pathlib import Path

from hubeval.errors import DataError
from hubeval.sources.git.remote import Remote


class GitError(DataError):
    """A git command failed. `output` is what it printed, on one line and without credentials."""

    def __init__(self, url: str, output: str) -> None:
        self.url = url
        self.output = output
        remedy = "Check the address and --ref."
        if re.search("Username|Password|Authentication|Permission denied|403", output):
            remedy += " If the hub is private, set up a git credential helper or an ssh key."
        super().__init__(f"could not fetch {url}: {output}\n{remedy}")

    def __reduce__(self) -> tuple[type["GitError"], tuple[str, str]]:
        return type(self), (self.url, self.output)


class Repository:
    def __init__(self, remote: Remote, folder: Path) -> None:
        try:
            from git.cmd import Git
        except ImportError:
            raise DataError("fetch needs git, and it is not on the PATH. Install git 2.31 or later.") from None
        self.remote = remote
        self.folder = folder
        self.dot_git = folder / ".git"
        self._git = Git(folder)
        # Named outright, so that git never finds a repository around the folder, or one from a hook's environment.
        places = {"GIT_DIR": self.dot_git, "GIT_WORK_TREE": folder, "GIT_INDEX_FILE": self.dot_git / "index"}
        self._environment = remote.environment() | {name: str(path) for name, path in places.items()}
        if "GIT_TERMINAL_PROMPT" in self._environment and "GIT_SSH" not in os.environ:
            ssh = os.environ.get("GIT_SSH_COMMAND") or self.ask("config", "core.sshCommand") or "ssh"
            self._environment["GIT_SSH_COMMAND"] = f"{ssh} -o BatchMode=yes -o ConnectTimeout=60"

    def _run(self, *arguments: str) -> tuple[int, bytes, str]:
        return self._git.execute(
            ["git", *arguments],
            env=self._environment,
            with_extended_output=True,
            with_exceptions=False,
            stdout_as_string=False,
            strip_newline_in_stdout=False,
        )

    def git(self, *arguments: str) -> str:
        status, output, errors = self._run(*arguments)
        if status:
            lines = [line for line in self.remote.hide(errors).splitlines() if not line.startswith("warning")]
            raise GitError(self.remote.url, " ".join(lines).strip())
        return _text(output)

    def ask(self, *arguments: str) -> str | None:
        """As `git`, but None if the command fails."""
        output = self.ask_bytes(*arguments)
        return None if output is None else _text(output)

    def ask_bytes(self, *arguments: str) -> bytes | None:
        status, output, _ = self._run(*arguments)
        return None if status else output


def _text(output: bytes) -> str:
    return os.fsdecode(output).removesuffix("\n")
