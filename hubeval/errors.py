"""The two ways in which a step fails, and their exit codes."""

from collections.abc import Iterable
from difflib import get_close_matches


class HubevalError(Exception):
    """A failure whose message is written for the user: where, what, and what to do next."""

    exit_code = 1


class DataError(HubevalError):
    """The data or the machine failed."""


class UnclearFolderError(DataError):
    """It cannot be told what the files of a folder are. A layout file could say."""


class UsageError(HubevalError):
    """The call or the config is wrong."""

    exit_code = 2


def suggest(wrong: str, real: Iterable[str]) -> str:
    """A sentence that offers the real name nearest to a wrong one, or else lists the real ones."""
    by_folded = {name.casefold(): name for name in sorted(real)}
    if nearest := _nearest(wrong, list(by_folded)):
        return f"Did you mean {by_folded[nearest]!r}?"
    return f"Choose from: {some(by_folded.values(), 20)}." if by_folded else "There are none."


def is_misspelt(given: str, real: Iterable[str]) -> bool:
    """Whether `suggest` has a name to offer."""
    return _nearest(given, [name.casefold() for name in real]) is not None


def _nearest(wrong: str, folded_names: list[str]) -> str | None:
    """A name that it is like, or else one that it is part of."""
    wanted = wrong.casefold()
    close = get_close_matches(wanted, folded_names, n=1) or [name for name in folded_names if wanted and wanted in name]
    return next(iter(close), None)


def some(names: Iterable[object], most: int = 5) -> str:
    """The first few names, and how many more there are."""
    texts = [str(name) for name in names]
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest
