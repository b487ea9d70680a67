"""A hub in git whose truth has a history, for the tests of what is read from that."""

import os
import shutil
from pathlib import Path

import pytest

from tests.builders import git, write
from tests.truth.versioned_hubs import TRUTH, hub, weekly

# The values of the second week.
KNOWN = {"2023-01-18": 20, "2023-01-25": 24}


def start(*options):
    hub()
    git("hub", "init", "--quiet", *options)
    git("hub", "config", "uploadpack.allowFilter", "true")
    git("hub", "config", "uploadpack.allowAnySHA1InWant", "true")
    return Path("hub").absolute().as_uri()


def commit(day, time="12:00:00+0000"):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GIT_COMMITTER_DATE", f"{day}T{time}")
        patch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
        git("hub", "add", "--all")
        git("hub", "commit", "--quiet", "--message", "change")


def series(value, path=TRUTH):
    """Of its four weeks, only the second is ever revised."""
    return weekly(path, 10, value, 41, 52)


def with_history(*options, path=TRUTH):
    """Gives the hub's URL."""
    url = start(*options)
    for day, value in KNOWN.items():
        series(value, path)
        commit(day)
    return url


def wrap_git(monkeypatch, lines):
    """Put a git on the PATH that runs these lines of shell, and then the real one."""
    script = write("bin/git", f'#!/bin/sh\n{lines}\nexec "{shutil.which("git")}" "$@"\n').absolute()
    script.chmod(0o755)
    monkeypatch.setenv("PATH", f"{script.parent}{os.pathsep}{os.environ['PATH']}")
