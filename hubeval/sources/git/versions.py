"""The oldest git that can do each thing that hubeval asks of it."""

import re
from typing import NamedTuple

from hubeval.errors import DataError

Version = tuple[int, ...]


class Feature(NamedTuple):
    # It completes "git is too old to ...".
    purpose: str
    since: Version


# For --negotiation-tip.
FETCH = Feature("fetch a hub", (2, 20))
# Earlier versions take --filter only in a repository that was cloned with it.
FETCH_PART = Feature("fetch a hub without --full", (2, 28))
# For --is-shallow-repository. This is the oldest version that has been tried.
READ_HISTORY = Feature("read the history of the truth", (2, 17))
# For --no-write-fetch-head, and the negotiation algorithm `noop`.
FETCH_HISTORY = Feature("fetch the history of the truth", (2, 29))
SHA256 = Feature("fetch a SHA-256 repository", (2, 29))
# For GIT_CONFIG_COUNT.
CREDENTIALS = Feature("take credentials from a URL without storing them", (2, 31))
# Before this, `--full` leaves the earlier states of files on the server, from where git gets them when asked.
REFETCH = (2, 36)


def parse_version(output: str) -> Version:
    """From what `git version` prints, such as `git version 2.39.5 (Apple Git-154)`."""
    match = re.search(r"git version (\d+(?:\.\d+)+)", output)
    if not match:
        raise DataError(f"`git version` printed {output.strip()!r}, which is no version. Check the git on the PATH.")
    return tuple(map(int, match[1].split(".")))


def require(feature: Feature, version: Version) -> None:
    if version < feature.since:
        raise DataError(
            f"git {_text(version)} is too old to {feature.purpose}. Install git {_text(feature.since)} or later."
        )


def _text(version: Version) -> str:
    return ".".join(map(str, version))
