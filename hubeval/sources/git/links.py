"""Following symbolic links within a commit, as the file system would in a checkout of it."""

from collections.abc import Callable
from typing import NamedTuple

LINK_MODE = "120000"
FILE_MODES = ("100644", "100755")
# As on Linux.
MOST_LINKS = 40


class Route(NamedTuple):
    # The links on the way.
    links: list[str]
    # Where they lead, whether or not anything is there. None if that is outside the repository, or in a circle.
    end: str | None


def follow(path: str, target_of: Callable[[str], str | None]) -> Route:
    """`target_of` gives what a link points to, and None for any other path."""
    links: list[str] = []
    reached: list[str] = []
    ahead = path.split("/")
    while ahead:
        step = ahead.pop(0)
        if step in ("", "."):
            continue
        if step == "..":
            if not reached:
                return Route(links, None)
            reached.pop()
            continue
        here = "/".join([*reached, step])
        target = target_of(here)
        if target is None:
            reached.append(step)
            continue
        links.append(here)
        if target.startswith("/") or "\0" in target or len(links) > MOST_LINKS:
            return Route(links, None)
        ahead = target.split("/") + ahead
    return Route(links, "/".join(reached))
