"""How steps speak to the user: findings through `logging`, progress through a hook that the CLI sets."""

import logging
import re
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import TypeVar

from hubeval.schema.findings import Finding, Severity

Value = TypeVar("Value")
Advance = Callable[[int], None]
ProgressBar = Callable[[str, int], AbstractContextManager[Advance]]

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")

logger = logging.getLogger("hubeval")
# The messages that the present call has logged. Calls in other threads have their own.
_logged: ContextVar[set[str] | None] = ContextVar("logged", default=None)
# Where `recording` collects findings, and whether they are kept from the log.
_recorded: ContextVar[list[Finding] | None] = ContextVar("recorded", default=None)
_silent: ContextVar[bool] = ContextVar("silent", default=False)


def say(*findings: Finding) -> None:
    """Log each finding. A handler finds the value in the record's attribute `finding`."""
    if (recorded := _recorded.get()) is not None:
        recorded.extend(findings)
    if _silent.get():
        return
    for finding in findings:
        level = logging.WARNING if finding.severity is Severity.WARNING else logging.INFO
        logger.log(level, str(finding), extra={"finding": finding})


@contextmanager
def setting(variable: ContextVar[Value], value: Value) -> Iterator[Value]:
    """The variable has this value within the block."""
    token = variable.set(value)
    try:
        yield value
    finally:
        variable.reset(token)


@contextmanager
def recording() -> Iterator[list[Finding]]:
    """Gives all that is said in the block, also what was said before and so is not logged again."""
    findings: list[Finding] = []
    with setting(_recorded, findings):
        yield findings


@contextmanager
def silence() -> Iterator[list[Finding]]:
    """As `recording`, but nothing is logged. For work whose findings would repeat others, or be of earlier data."""
    with recording() as findings, setting(_silent, True):
        yield findings


@contextmanager
def no_bar(label: str, total: int) -> Iterator[Advance]:
    yield lambda done: None


progress_bar: ContextVar[ProgressBar] = ContextVar("progress_bar", default=no_bar)


def progress(label: str, total: int) -> AbstractContextManager[Advance]:
    """A progress bar where someone is watching. Call what it yields with each amount of work done."""
    return progress_bar.get()(label, total)


def count(n: int, noun: str, plural: str = "") -> str:
    """`count(1200, "file")` is "1,200 files"."""
    return f"{n:,} {noun if n == 1 else plural or noun + 's'}"


def printable(text: str) -> str:
    """Text from a hub with its control characters spelled out, so that it cannot steer the terminal."""
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def one_line(text: str) -> str:
    """As `printable`, with each run of white space as one space."""
    return printable(" ".join(text.split()))


@contextmanager
def each_finding_once() -> Iterator[None]:
    """For a call that asks the store several times, and would hear the same each time. Its steps share this."""
    logged = _logged.get()
    with setting(_logged, set() if logged is None else logged):
        yield


def _is_new(record: logging.LogRecord) -> bool:
    logged = _logged.get()
    if logged is None:
        return True
    message = record.getMessage()
    is_new = message not in logged
    logged.add(message)
    return is_new


logger.addFilter(_is_new)
