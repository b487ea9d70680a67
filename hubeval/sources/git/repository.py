"""Running git in the folder of a checkout."""

import os
import re
from pathlib import Path

from hubeval.errors import DataError
from hubeval.sources.git.remote import Remote


class Repository:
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
            cause = " ".join(line for line in self.remote.hide(errors).splitlines() if not line.startswith("warning"))
            private = re.search("Username|Password|Authentication|Permission denied|403", cause)
            remedy = "If the hub is private, set up a git credential helper or an ssh key." if private else ""
            raise DataError(
                f"could not fetch {self.remote.url}: {cause.strip()}\nCheck the address and --ref. {remedy}"
            )
        return _text(output)

    def ask(self, *arguments: str) -> str | None:
        output = self.ask_bytes(*arguments)
        return None if output is None else _text(output)

    def ask_bytes(self, *arguments: str) -> bytes | None:
        status, output, _ = self._run(*arguments)
        return None if status else output


def _text(output: bytes) -> str:
    return os.fsdecode(output).removesuffix("\n")
