"""Where things are printed: results on standard output; findings and progress on standard error."""

import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Self

from hubeval.cli.github import is_in_actions, publish, without_commands
from hubeval.cli.messages import labelled, lines_of
from hubeval.notices import Advance, logger, printable, progress_bar
from hubeval.output.result import Result
from hubeval.schema.findings import Finding, Severity
from hubeval.wording.findings.foreign import logged_note, logged_warning


class Terminal(logging.Handler):
    """Prints for one command. It holds findings until the command ends, so that they can be put in order.

    When `quiet`, it prints them only if the command fails. Details are printed only when `verbose`.
    """

    def __init__(self, quiet: bool, verbose: bool, from_config: bool) -> None:
        super().__init__()
        self.quiet = quiet
        self.verbose = verbose
        self.from_config = from_config
        self._held: list[Finding] = []

    def __enter__(self) -> Self:
        self._level = logger.level
        logger.setLevel(logging.INFO)
        logger.addHandler(self)
        watched = sys.stderr.isatty() and not self.quiet
        self._token = progress_bar.set(_bar if watched else progress_bar.get())
        return self

    def __exit__(self, interruption: object, *_: object) -> None:
        logger.removeHandler(self)
        logger.setLevel(self._level)
        progress_bar.reset(self._token)
        # Findings are left if the command was interrupted, or if they came up while its table was being printed.
        self._print_held(failed=interruption is not None)

    def emit(self, record: logging.LogRecord) -> None:
        # Other code, such as a user's metric, may log plain text here.
        finding = getattr(record, "finding", None) or _plain_text(record)
        if finding.severity is not Severity.PROGRESS:
            self._held.append(finding)
        elif not self.quiet:
            _to_stderr(printable(str(finding)))

    def fail(self, message: str) -> None:
        self._print_held(failed=True)
        _to_stderr(labelled("error", message))

    def show(self, result: Result) -> None:
        if is_in_actions():
            self._publish_reviews(result)
        failed = result.exit_code != 0
        needs_gap = self._print_held(failed) and sys.stdout.isatty() and sys.stderr.isatty()
        if self.quiet and result.account and not failed:
            return
        results = [replace(result, children=()), *result.children]
        if not self.quiet:
            _print_undrawn_sentences(results)
        shown = [part for part in results if part.show and (part.text or part.rows is not None)]
        for number, part in enumerate(shown):
            if number or needs_gap:
                print()
            _print_result(part)

    def _publish_reviews(self, result: Result) -> None:
        if result.review:
            said = [finding for finding in self._held if finding.severity in (Severity.WARNING, Severity.NOTE)]
            publish(result.review, list(dict.fromkeys(said)))
        # In a config's run, the findings are those of every step.
        for child in result.children:
            if child.review:
                publish(child.review, [])

    def _print_held(self, failed: bool) -> bool:
        """Returns whether anything was printed."""
        # A finding from a worker's thread may have come more than once.
        findings = list(dict.fromkeys(self._held))
        self._held = []
        if self.quiet and not failed:
            return False
        lines = lines_of(findings, self.verbose, _width_of_stderr(), self.from_config)
        for line in lines:
            _to_stderr(line)
        return bool(lines)


def _plain_text(record: logging.LogRecord) -> Finding:
    template = logged_warning if record.levelno >= logging.WARNING else logged_note
    return template(record.getMessage())


def _to_stderr(line: str) -> None:
    print(without_commands(line), file=sys.stderr)


def _width_of_stderr() -> int | None:
    """None for a file or a pipe, where a message stays on one line."""
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns or None
    except OSError:
        return None


def _print_undrawn_sentences(results: list[Result]) -> None:
    """A leaderboard's sentences stand under its table on a terminal. CSV has no place for them."""
    for result in results:
        is_drawn = result.show and result.draws_panels and sys.stdout.isatty()
        if not is_drawn:
            for text in result.sentences():
                _to_stderr(printable(text))


def _print_result(result: Result) -> None:
    if result.panels and result.draws_panels and sys.stdout.isatty():
        from hubeval.cli.panels import draw_panels

        draw_panels(result.panels, result.display.caption)
    elif result.text:
        print(without_commands(printable(result.text)), flush=True)
    elif result.rows is not None:
        from hubeval.cli.tables import print_table

        print_table(result.rows, result.display)


@contextmanager
def _bar(label: str, total: int) -> Iterator[Advance]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(printable(label), total=total or None)
        yield lambda done: bar.advance(task, done)
