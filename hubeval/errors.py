"""The two ways in which a step fails, and their exit codes."""

from collections.abc import Iterable
from difflib import get_close_matches


class HubevalError(Exception):
    """A failure whose message is written for the user: where, what, and what to do next."""

    exit_code = 1


class DataError(HubevalError):
    """The data or the machine failed."""


class UsageError(HubevalError):
    """The call or the config is wrong."""

    exit_code = 2


def suggest(wrong: str, real: Iterable[str]) -> str:
    """A sentence that offers the real name nearest to a wrong one, or else lists the real ones."""
    folded = {name.casefold(): name for name in sorted(real)}
    wanted = wrong.casefold()
    close = get_close_matches(wanted, folded, n=1) or [name for name in folded if wanted and wanted in name]
    if close:
        return f"Did you mean {folded[close[0]]!r}?"
    return f"Choose from: {some(folded.values(), 20)}." if folded else "There are none."


def some(names: Iterable[object], most: int = 5) -> str:
    """The first few names, and how many more there are."""
    texts = [str(name) for name in names]
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest
