"""The patterns of a sparse checkout, for where git does not apply them itself. Each starts at the top, with a slash."""

import glob
import re
from collections.abc import Sequence
from fnmatch import fnmatchcase

EVERYTHING = ["/*"]
_TOKEN = re.compile(r"\\.|(?<=/)\*\*/|(?<=/)\*\*$|\[[!^]?[^\]/]+\]|.", re.DOTALL)
_WILDCARDS = {"**/": "(?:[^/]+/)*", "**": "[^/]+(?:/[^/]+)*", "*": "[^/]*", "?": "[^/]"}


class Patterns:
    def __init__(self, patterns: Sequence[str]) -> None:
        self._last_first = list(reversed(patterns))
        # One expression, because a hub may have hundreds of patterns and tens of thousands of files.
        self._any = re.compile("|".join(f"({_expression(pattern)})" for pattern in self._last_first))

    def select(self, file: str) -> bool:
        """The last pattern that matches the file decides. If none does, its folder decides, and so on upwards."""
        folders = [file[: slash.end()] for slash in re.finditer("/", file)]
        for path in (file, *reversed(folders)):
            match = self._any.fullmatch(f"/{path}")
            if match and match.lastindex:
                return not self._last_first[match.lastindex - 1].startswith("!")
        return False

    def may_select_in(self, folder: str) -> bool:
        """If not, nothing in the folder is selected."""
        return any(_leads_to(pattern, folder) for pattern in self._last_first if not pattern.startswith("!"))

    def reach(self, folder: str) -> bool:
        """As `may_select_in`, but not for a folder that a later pattern excludes as a whole."""
        for pattern in self._last_first:
            if not _leads_to(pattern, folder):
                continue
            if not pattern.startswith("!"):
                return True
            if "/**" not in pattern and len(_steps(pattern)) <= len(folder.split("/")):
                return False
        return False


def _leads_to(pattern: str, folder: str) -> bool:
    """Whether the pattern may match the folder, something in it, or a folder above it."""
    return all(map(fnmatchcase, folder.split("/"), _steps(pattern)))


def _steps(pattern: str) -> list[str]:
    """As `fnmatch` takes them, up to any `**`."""
    start = pattern.removeprefix("!").partition("/**")[0]
    plain = re.sub(r"\\(.)", lambda match: glob.escape(match[1]), start)
    return [step for step in plain.split("/") if step]


def literal(path: str) -> str:
    """The path with nothing in it that a pattern takes for a wildcard."""
    return re.sub(r"([\\*?\[\] !#])", r"\\\1", path).replace("\n", "?")


def _expression(pattern: str) -> str:
    """It matches a path that starts with a slash, and ends with one if it is a folder's."""
    tokens = _TOKEN.findall(pattern.removeprefix("!").removesuffix("/"))
    ending = "/" if pattern.endswith("/") else "/?"
    return "".join(map(_token_expression, tokens)) + "(?<!/)" + ending


def _token_expression(token: str) -> str:
    if token in _WILDCARDS:
        return _WILDCARDS[token]
    if token.startswith(("[!", "[^")):
        return f"[^/{token[2:]}"
    if token.startswith("[") and token.endswith("]"):
        return token
    return re.escape(token[-1])
