"""Running under GitHub Actions, whose runner reads commands in whatever a step prints."""

import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from hubeval.notices import printable
from hubeval.output.result import Review
from hubeval.schema.findings import Finding

# A command starts with :: at the start of a line, or with ##[ anywhere in one. The runner may overlook white space and
# invisible characters, so only what is visible in ASCII is trusted to keep these apart.
_UNSEEN = r"[^!-~\r\n]*+"
_AT_START = re.compile(rf"((?:^|\r){_UNSEEN}):(?={_UNSEEN}:)", re.MULTILINE)
_ANYWHERE = re.compile(rf"(#{_UNSEEN}#{_UNSEEN})\[")


def is_in_actions() -> bool:
    return os.environ.get("GITHUB_ACTIONS") == "true"


def without_commands(text: str) -> str:
    """Under GitHub Actions, one character of each command is spelled as JSON would, so that JSON keeps its meaning."""
    if not is_in_actions():
        return text
    return _without_old_commands(_AT_START.sub(r"\1\\u003a", text))


def _without_old_commands(text: str) -> str:
    return _ANYWHERE.sub(r"\1\\u005b", text)


def publish(review: Review, findings: Sequence[Finding]) -> None:
    """The annotations go to standard error, which the runner reads too, so that standard output stays a table."""
    from hubeval.output.github import annotations, summary

    workspace = Path(os.environ.get("GITHUB_WORKSPACE") or ".").resolve()
    for command in annotations(review, workspace):
        print(_without_old_commands(printable(command)), file=sys.stderr)
    if path := os.environ.get("GITHUB_STEP_SUMMARY"):
        try:
            with open(path, "a", encoding="utf-8") as file:
                file.write(summary(review, findings))
        except OSError as error:
            # As in a container that was given the variable and not the file. The verdict stands.
            print(f"::warning::The summary could not be written: {error.strerror}.", file=sys.stderr)
