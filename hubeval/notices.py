"""How steps speak to the user: notes and warnings through `logging`, progress through a hook that the CLI sets."""

import logging
import re
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

from hubeval.schema.findings import Finding, Severity

Advance = Callable[[int], None]
ProgressBar = Callable[[str, int], AbstractContextManager[Advance]]

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")

logger = logging.getLogger("hubeval")
note = logger.info
warn = logger.warning


def say(*findings: Finding) -> None:
    """Log each finding. A handler finds the value in the record's attribute `finding`."""
    for finding in findings:
        level = logging.WARNING if finding.severity is Severity.WARNING else logging.INFO
        logger.log(level, str(finding), extra={"finding": finding})


@contextmanager
def _no_bar(label: str, total: int) -> Iterator[Advance]:
    yield lambda done: None


progress_bar: ContextVar[ProgressBar] = ContextVar("progress_bar", default=_no_bar)


def progress(label: str, total: int) -> AbstractContextManager[Advance]:
    """A progress bar where someone is watching. Call what it yields with each amount of work done."""
    return progress_bar.get()(label, total)


def count(n: int, noun: str, plural: str = "") -> str:
    """`count(1200, "file")` is "1,200 files"."""
    return f"{n:,} {noun if n == 1 else plural or noun + 's'}"


def printable(text: str) -> str:
    """Text from a hub with its control characters spelled out, so that it cannot steer the terminal."""
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


@contextmanager
def each_notice_once() -> Iterator[None]:
    """For a step that asks the store several times, and would hear the same each time."""
    said: set[str] = set()

    def is_new(record: logging.LogRecord) -> bool:
        new = record.getMessage() not in said
        said.add(record.getMessage())
        return new

    logger.addFilter(is_new)
    try:
        yield
    finally:
        logger.removeFilter(is_new)
